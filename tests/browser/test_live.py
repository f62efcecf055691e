"""The live monitor in a real browser, against a real server that is killed midway."""

import re
import signal
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.readers import read_signal
from benchmarks.live_load import study_with_model
from tests.classifier.streaming.watched import ecg
from tests.server import wait_for

COUNT_TONES = """
window.tones = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...when) { window.tones++; start.apply(this, when); };
"""
# The share of the strip's columns with ink between the beat marks and the clock. Only a trace fills them.
INK = """(canvas) => {
  const pen = canvas.getContext("2d");
  const inked = Array.from({ length: canvas.width }, (_, x) => pen.getImageData(x, 14, 1, canvas.height - 34).data);
  return inked.filter((column) => column.some(Boolean)).length / canvas.width;
}"""


@pytest.fixture(scope="module")
def lab(server, tmp_path_factory):
    researcher = server.join("researcher")
    return researcher, study_with_model(server, researcher, tmp_path_factory.mktemp("study"), people=4)


def test_a_real_ecg_is_replayed_from_its_baseline_to_its_end(lab, open_page, real_data):
    researcher, study_id = lab
    drive_id = researcher.add_drive(study_id, "Real", signal=real_data / "study-arithmetic" / "P01-rest.edf")
    researcher.wait_for_jobs(study_id)
    page = open_page(researcher, f"/studies/{study_id}/live/")
    page.locator("#replay [name=replays]").select_option(str(drive_id))
    page.get_by_role("button", name="Replay").click()
    expect(page.get_by_text("not a safety device")).to_be_visible()
    expect(page.locator("#headline")).to_have_text("Taking the baseline")
    expect(page.locator("#baseline")).to_be_visible()
    page.get_by_label("Speed").select_option("30")
    page.wait_for_function("() => document.getElementById('baseline').value > 0.6")
    page.get_by_label("Speed").select_option("10")
    expect(page.locator("#detail")).to_contain_text("Probability")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#quality")).to_contain_text("Good signal")
    expect(page.locator("#legend")).to_contain_text(re.compile(r"mean IBI (0\.9|1\.0)"))
    assert page.locator("#strip").evaluate(INK) > 0.9
    page.get_by_label("Speed").select_option("30")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#headline")).to_have_text("Finished")


def test_a_device_is_watched_through_a_killed_server_and_becomes_a_drive(lab, server, open_page):
    researcher, study_id = lab
    researcher.post(f"studies/{study_id}/participants/", name="<b>New</b>")
    page = open_page(researcher, f"/studies/{study_id}/live/")
    page.add_init_script(COUNT_TONES)
    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("#start [name=participant]").select_option(label="<b>New</b>")
    page.get_by_role("button", name="Start a live drive").click()
    expect(page.locator("#headline")).to_have_text("Waiting for the signal")
    page.get_by_label("Sound").check()
    page.get_by_role("button", name="Connect a device").click()
    page.get_by_role("button", name="Make a token").click()
    expect(page.locator(".secret")).to_be_visible()
    address = re.search(r"http\S+", page.locator("#connect pre").first.inner_text())[0]
    command = [sys.executable, "-m", "wakemark", "stream", "--to", address, "--rate", "100"]
    token = f"--token={page.locator('.secret').input_value()}"
    page.get_by_role("button", name="Close").click()
    samples, sent = ecg(200, 140, 100.0), 0

    with subprocess.Popen([*command, token], stdin=subprocess.PIPE, text=True, stderr=subprocess.PIPE) as device:

        def record(seconds):
            nonlocal sent
            piece = samples[sent : sent + round(100 * seconds)]
            sent += len(piece)
            device.stdin.write("".join(f"{value!r}\n" for value in piece.tolist()))
            device.stdin.flush()

        def record_until(headline):
            wait_for(lambda: record(0.1) or page.locator("#headline").inner_text() == headline)

        try:
            record(124)
            record_until("Normal")
            page.keyboard.press("1")
            expect(page.locator("#saved")).to_have_text("Saved")
            expect(page.locator("#headline")).to_have_text("No signal")

            workers = server.workers()
            server.stop(signal.SIGKILL)
            record(155 - sent / 100)
            expect(page.locator("#headline")).to_have_text("No connection")
            page.keyboard.press("k")
            page.keyboard.press("7")
            expect(page.get_by_text("Not saved yet")).to_be_visible()
            wait_for(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
            server.start()

            record_until("Overload")
            expect(page.locator("#warning")).to_have_text("⚠ Warning: Overload")
            expect(page.locator("#saved")).to_have_text("Saved")
            assert page.evaluate("window.tones") == 1 + 3
            told = device.communicate(timeout=60)[1]
        finally:
            device.kill()
    assert (device.returncode, "The server answers again." in told) == (0, True)

    page.get_by_role("button", name="Finish").click()
    page.get_by_role("link", name="Open the drive").click()
    page.wait_for_url(re.compile(r"/drives/\d+/"))
    researcher.wait_for_jobs(study_id)
    reports = researcher.get(f"drives/{page.url.split('/')[-2]}/self-reports/")
    assert [(report["state"], report["kss"]) for report in reports] == [("normal", None), ("", 7)]
    (kept,) = server.data.glob("media/originals/*/live-ecg.h5")
    np.testing.assert_array_equal(read_signal(kept).samples, samples[:sent])
