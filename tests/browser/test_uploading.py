"""The upload page: recordings as devices write them, and uploads that are cut off."""

import hashlib
import os
import re
from types import SimpleNamespace
from urllib.parse import urlparse

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.rating import ready, shows
from tests.clips import ntsc_times, numbered_clip

CHUNK_BYTES = 8 << 20
DRIVE_PAGE = re.compile(r":\d+/drives/\d+/$")
NO_BEATS = "has no heartbeats"

# Channel, rate in Hz, length in seconds, and what else the page must say.
DEVICES = {
    "faros.EdF": ("ECG", 1000, 1540, r"Usable\s+8[0-6]%"),
    "faros-hum.EDF": ("ECG", 500, 78, NO_BEATS),
    "plux.edf": ("ECG", 1000, 60, ""),
    "opensignals.h5": ("channel_1", 1000, 300, ""),
    "opensignals.txt": ("A2", 1000, 22.35, ""),
    "biopac.acq": ("EKG - ERS100C", 1000, 61.9, r"Markers\s+10"),
    "biopac-noise.acq": ("ECG - ECG100C", 2000, 65.7, NO_BEATS),
    "polar-h10.xdf": (None, 130.238, 1873.2, r"Markers\s+68"),
    "apple-watch.csv": (None, 513.625, 30, ""),
    "a103l.hea a103l.mat": ("II", 250, 330, ""),
    "shimmer-hum.csv.gz": (None, pytest.approx(512, abs=8), 9.2, NO_BEATS),
    "commented-column.txt": (None, 1000, 15, ""),
    "iso-timestamps.csv": ("ecg", 1000, 10, ""),
    "polar.hrm": (None, None, 9512.1, r"Beats\s+19002"),
}
FRAMES = {
    "eye-closures.mp4": 203,
    "head-drops.mp4": 318,
    "variable-rate-hevc.mov": 169,
    "interlaced.mts": 13,
    "rotated-gps.mov": 120,
    "mjpeg.AVI": 41,
}
OTHERS = ("empatica-IBI.csv", "bare-column.csv", "a103l.mat", "labchart-no-ecg.txt")


@pytest.fixture
def page(lab, open_page):
    """The upload page. The drive's page that follows goes without its HRV charts, which take a second to draw."""
    opened = open_page(lab.owner, lab.new)
    opened.route("**/static/js/results/hrv.js", lambda route: route.fulfill(content_type="text/javascript"))
    return opened


@pytest.fixture(scope="module")
def lab(server):
    owner = server.join("owner")
    study = owner.post("studies/", name="Uploads")["id"]
    return SimpleNamespace(owner=owner, study=study, new=f"/studies/{study}/drives/new/")


def send(page, participant, signals, videos=()):
    page.get_by_label("Participant").fill(participant)
    page.get_by_label("ECG or beats").set_input_files(signals)
    page.get_by_label("Face video").set_input_files(videos)
    page.get_by_role("button", name="Upload").click()


def arrived(page):
    page.wait_for_url(DRIVE_PAGE)
    return int(page.url.split("/")[-2])


def figures(page, card):
    cells = page.locator(f"#{card} .figures").locator("dt, dd").all_inner_texts()
    return dict(zip(cells[::2], cells[1::2], strict=True))


def answer(page):
    with page.expect_navigation():
        page.locator("#signal").get_by_role("button", name="Apply").click()


def test_every_device_s_file_gives_its_facts_through_the_upload_page(lab, page, real_data):
    listed = {name for names in (*DEVICES, *OTHERS) for name in names.split()}
    assert listed == {path.name for path in (real_data / "devices").iterdir()}
    drives, videos = {}, dict(zip(DEVICES, FRAMES, strict=False))
    # "No content" keeps the browser on the form, which is then used again.
    page.route(DRIVE_PAGE, lambda route: route.fulfill(status=204))
    for names in (*DEVICES, *OTHERS):
        video = [real_data / "video" / videos[names]] if names in videos else []
        with page.expect_request(DRIVE_PAGE) as leaving:
            send(page, names, [real_data / "devices" / name for name in names.split()], video)
        drives[names] = urlparse(leaving.value.url).path
    page.unroute(DRIVE_PAGE)
    lab.owner.wait_for_jobs(lab.study)

    for names, (channel, rate_hz, duration_s, words) in DEVICES.items():
        page.goto(drives[names])
        expect(page.locator("ecg-preview output")).to_contain_text("no beats" if words == NO_BEATS else "a minute")
        shown = figures(page, "signal")
        assert re.search(words, page.locator("#signal").inner_text()), (names, shown)
        assert channel in (None, shown.get("Channel")), names
        found_hz = float(shown["Rate"].split()[0]) if "Rate" in shown else None
        assert found_hz == (pytest.approx(rate_hz, abs=0.002) if isinstance(rate_hz, float) else rate_hz), names
        assert float(re.search(r"\((.*) s\)", shown["Length"])[1]) == pytest.approx(duration_s, abs=0.1), names
        if names in videos:
            assert figures(page, "video")["Frames"] == str(FRAMES[videos[names]])
        if videos.get(names) == "rotated-gps.mov":
            width, height = map(int, re.findall(r"\d+", figures(page, "video")["Playable copy"]))
            assert height > width

    signal = lab.owner.get(drives["empatica-IBI.csv"][1:])["streams"][0]["id"]
    intervals = lab.owner.get(f"streams/{signal}/heart/?start_s=0&end_s=9999")["ibi"]
    assert intervals["time_s"][0] == pytest.approx(145.63, abs=0.01)
    assert len(intervals["time_s"]) >= 49 >= sum(intervals["kept"])

    for name, rate_hz in (("a103l.mat", "250"), ("bare-column.csv", "256")):
        page.goto(drives[name])
        expect(page.locator("#signal")).to_contain_text("At what rate was this recorded?")
        page.get_by_label("Rate in Hz").fill(rate_hz)
        answer(page)
    expect(page.locator("#signal")).to_contain_text(", pointing down")
    page.get_by_label("Polarity").select_option(label="Beats point up")
    answer(page)
    expect(page.locator("ecg-preview output")).to_contain_text("to 0:")
    assert "pointing" not in figures(page, "signal")["Beats"]

    page.goto(drives["labchart-no-ecg.txt"])
    expect(page.locator("#signal")).to_contain_text("Which channel holds the ECG?")
    assert "--channel" not in page.locator("#signal").inner_text()
    assert page.get_by_label("Channel").locator("option").count() == 1 + 9
    page.get_by_label("Channel").select_option("Flow")
    answer(page)
    expect(page.locator("ecg-preview output")).to_contain_text("no beats")
    assert figures(page, "signal")["Rate"] == "100 Hz"


def test_a_camcorder_s_parts_join_in_the_order_of_their_names(lab, page, tmp_path):
    parts = [numbered_clip(tmp_path / f"clip{n}.mp4", ntsc_times(30), first_number=30 * (n - 9)) for n in (10, 9)]
    (tmp_path / "beats.csv").write_text("beat_s\n1\n2\n3\n")
    send(page, "parts", [tmp_path / "beats.csv"], parts)
    drive = arrived(page)
    expect(page.locator("#video .figures")).to_contain_text("60")
    page.goto(f"/drives/{drive}/player/?t={45 * 1001 / 30000}")
    assert shows(ready(page), 45)


def test_an_upload_outlives_a_dropped_connection_a_restart_and_a_reload(lab, server, open_page, tmp_path):
    content = np.random.default_rng(0).bytes(3 * CHUNK_BYTES + 5)
    (tmp_path / "long.edf").write_bytes(content)
    page, taken = open_page(lab.owner, lab.new), []
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("response", lambda got: got.status == 204 and taken.append(int(got.headers["upload-offset"])))
    # The network is pulled as soon as the server has taken a chunk, so that each cut falls inside the upload.
    page.evaluate("""() => {
      const real = fetch;
      window.fetch = async (url, init) => {
        if (init?.method === "PATCH" && window.cut) await new Promise((resolve) => (window.release = resolve));
        const answer = await real(url, init);
        if (init?.method === "PATCH") window.cut = true;
        return answer;
      };
    }""")

    def interrupt(cut, mend):
        page.wait_for_function("() => window.release")
        cut()
        page.evaluate("() => { window.release(); window.release = window.cut = undefined }")
        expect(page.get_by_role("status")).to_contain_text("will carry on by itself")
        mend()

    send(page, "cut off", [tmp_path / "long.edf"])
    interrupt(lambda: page.context.set_offline(True), lambda: page.context.set_offline(False))
    interrupt(server.stop, server.start)
    page.wait_for_function("() => window.release")
    assert len(taken) == 3
    page.reload()
    expect(page.get_by_text("Not finished: long.edf")).to_be_visible()
    send(page, "cut off", [tmp_path / "long.edf"])

    [file] = lab.owner.get(f"drives/{arrived(page)}/")["streams"][0]["files"]
    assert file["sha256"] == hashlib.sha256(content).hexdigest()
    assert taken == sorted(set(taken)), "a part was sent twice"


def test_another_file_of_the_same_name_size_and_date_does_not_continue_the_upload(lab, open_page, tmp_path):
    page = open_page(lab.owner, lab.new)
    paths = [tmp_path / folder / "ecg.csv" for folder in "ab"]
    for path in paths:
        path.parent.mkdir()
        path.write_text(path.parent.name)
        os.utime(path, (0, 0))
    page.get_by_label("ECG or beats").set_input_files(paths)
    ids = page.evaluate("""async () => {
      const { uploadAll } = await import("/static/js/uploading.js");
      const form = document.querySelector("form[data-uploads]");
      return uploadAll(form, [...form.elements.signal.files]);
    }""")
    assert [lab.owner.get(f"uploads/{key}")["sha256"] for key in ids] == [
        hashlib.sha256(x).hexdigest() for x in (b"a", b"b")
    ]


def test_a_signal_over_the_limit_is_refused_before_any_byte_of_the_video(lab, open_page, tmp_path):
    (tmp_path / "face.mp4").write_bytes(b"small")
    with (tmp_path / "huge.edf").open("wb") as sparse:
        sparse.truncate(21 * 10**9)
    page, methods = open_page(lab.owner, lab.new), []
    page.on("request", lambda request: methods.append(request.method))
    send(page, "huge", [tmp_path / "huge.edf"], [tmp_path / "face.mp4"])
    expect(page.get_by_role("alert")).to_contain_text("huge.edf holds 21 GB, and the limit for such a file is 20 GB")
    assert "PATCH" not in methods
    (tmp_path / "huge.edf").unlink()
