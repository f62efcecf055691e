"""A random seek to the exact frame in the player, beside the original 1080p file in a plain video element.

The original is generated: 250 numbered frames of 1080p H.264 at 12 Mbit/s, with B-frames and one keyframe, repeated for
two minutes. Its copy is converted once, repeated likewise and uploaded to a real server. In headless Chromium at
1280 × 720, the rater's player gets 1,000 presses at random places on its time axis. The plain element reads the
original from disk, and gets 40 seeks to the middle of random frames. A seek is timed until the ``seeked`` event, and
until the frame is on the screen, which waits for the next refresh at 60 Hz. The number in the picture is then read, and
must be that of the frame which the player names. Memory is the proportional set size of the browser's processes after
the last seek, on Linux.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from analysis.video.convert import convert_video
from benchmarks.browsing import chromium, page_of
from benchmarks.footage import FRAME_S, LAP_FRAMES, camera_clip, repeated
from benchmarks.measuring import print_table
from tests.clips import READ_FRAME_NUMBER_JS
from tests.server import Server

LAPS, OUR_SEEKS, THEIR_SEEKS = 15, 1000, 40

_SEEKS_JS = """async ([shares, frameS]) => {
  const video = document.querySelector("video");
  const [seek, readNumber] = [%s, %s];
  const rows = [];
  for (const share of shares) {
    const start = performance.now();
    const wanted = seek(video, share);
    const seeked = new Promise((done) => {
      video.addEventListener("seeked", () => done(performance.now() - start), { once: true });
    });
    const shown = await new Promise((done, fail) => {
      video.requestVideoFrameCallback(function look(_, { mediaTime }) {
        if (Math.round(mediaTime / frameS) === wanted) done(performance.now() - start);
        else video.requestVideoFrameCallback(look);
      });
      setTimeout(() => fail(new Error(`Frame ${wanted} was not shown within a minute.`)), 60000);
    });
    rows.push([await seeked, shown, wanted, readNumber(video)]);
  }
  return rows;
}"""
_PRESS_JS = """(video, share) => {
  const axis = document.querySelector("[data-lane=ruler] canvas");
  const { left, width } = axis.getBoundingClientRect();
  for (const type of ["pointerdown", "pointerup"]) {
    axis.dispatchEvent(new PointerEvent(type, { pointerId: 1, clientX: left + share * width }));
  }
  return Number(document.querySelector("[data-part=frame]").textContent.split(" ")[1]);
}"""
_PLAIN_JS = f"""(video, share) => {{
  const frame = Math.floor((share * video.duration) / {FRAME_S});
  video.currentTime = (frame + 0.5) * {FRAME_S};
  return frame;
}}"""


def _memory_mb(browser: Browser) -> float:
    listed = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(getattr(psutil.Process(entry["id"]).memory_full_info(), "pss", np.nan) for entry in listed) / 1e6


def _seek(browser: Browser, page: Page, seek_js: str, count: int) -> list[float]:
    """The median and the 95th percentile of each of the two times, the wrong frames, and the memory."""
    page.wait_for_function("() => document.querySelector('video:not([data-waiting])')?.readyState >= 2")
    page.wait_for_timeout(500)
    # No frame comes twice, since a seek to the frame that is showing would have nothing to do.
    frames = np.random.default_rng(0).permutation(np.arange(1, LAPS * LAP_FRAMES))[:count]
    shares = (frames + 0.5) / (LAPS * LAP_FRAMES)
    rows = np.array(page.evaluate(_SEEKS_JS % (seek_js, READ_FRAME_NUMBER_JS), [shares.tolist(), FRAME_S]))
    wrong = np.sum((rows[:, 2] % LAP_FRAMES != rows[:, 3]) | (np.abs(rows[:, 2] - frames) > 2))
    return [*np.percentile(rows[:, :2], [50, 95], axis=0).T.ravel(), wrong, _memory_mb(browser)]


def compare(folder: Path, lap: Path, copy: Path) -> None:
    with chromium() as browser, browser.new_page() as page:
        page.set_content('<input type="file"><video preload="auto" style="height: 480px"></video>')
        page.set_input_files("input", repeated(lap, folder / "original.mp4", LAPS))
        page.locator("input").evaluate("(input) => { input.nextSibling.src = URL.createObjectURL(input.files[0]); }")
        theirs = _seek(browser, page, _PLAIN_JS, THEIR_SEEKS)
    with Server(folder) as server:
        owner = server.join("owner")
        study = owner.post("studies/", name="Seeking")["id"]
        rater = owner.invite(study, "rater", "rater")
        owner.add_drive(study, "P01", video=repeated(copy, folder / "long.mp4", LAPS))
        owner.wait_for_jobs(study, timeout_s=600)
        with chromium() as browser, page_of(browser, rater) as page:
            page.goto(f"/ratings/{rater.get('queue/')[0]['id']}/")
            page.wait_for_selector("#player[data-ready]")
            ours = _seek(browser, page, _PRESS_JS, OUR_SEEKS)

    names = [f"{until}, {which} ms" for until in ("Seeked", "On the screen") for which in ("median", "95th percentile")]
    rows = [[name, f"{a:.0f}", f"{b:.0f}", f"{b / a:.1f}×"] for name, a, b in zip(names, ours, theirs, strict=False)]
    rows.append(["Wrong frames", f"{ours[4]:.0f} of {OUR_SEEKS}", f"{theirs[4]:.0f} of {THEIR_SEEKS}", ""])
    rows.append(["Browser's MB", f"{ours[5]:.0f}", f"{theirs[5]:.0f}", ""])
    print_table(["", "The player", "The original", "Faster by"], rows)
    if ours[4]:
        sys.exit("The player showed a wrong frame.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        lap, copy = camera_clip(Path(name, "lap.mp4")), Path(name, "copy.mp4")
        convert_video([lap], copy)
        compare(Path(name), lap, copy)
