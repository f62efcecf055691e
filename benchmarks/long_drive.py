"""Opening a drive of three hours with all lanes, then panning and zooming.

The drive is simulated: an ECG at 250 Hz with a dropout every five minutes, three raters with an onset about every
minute, a self-report every five minutes, a blink every four seconds and a closure every 30. The picture is small
(320 × 180). It is uploaded at one frame in ten seconds, and its copy is then replaced by one at 29.97 frames a second,
so the index and the table of frame times have their real size. Face cues are stored directly.

A reviewer opens it in the middle, in headless Chromium with nothing cached, three times a screen. The first frame
counts from the request for the page until the player is ready and has sought to that frame, whose number is checked.
Then each of 600 animation frames gets a turn of the wheel, from the whole drive down to two seconds and back, panning
on the way. A frame's work is the page's time for that event, drawing and painting. The largest view is the largest
answer that the heart's or the cues' lanes got.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import edfio
import numpy as np
from playwright.sync_api import Browser, Page, Response

from analysis.face.events import cues_of
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats, simulate_ecg
from analysis.video.convert import convert_video
from benchmarks.browsing import chromium, page_of
from benchmarks.footage import FRAME_S, repeated
from benchmarks.measuring import print_table
from tests.browser.rating import shown_frame
from tests.clips import ntsc_times, numbered_clip
from tests.server import Account, Server

LAP_FRAMES, LAPS, RATE_HZ, OPENINGS = 300, 1079, 250, 3
DURATION_S = LAP_FRAMES * LAPS * FRAME_S
LANES = {"ruler", "states", "events", "disagreements", "self-reports", "kss", "cues", "eyes", "perclos", "ecg", "ibi"}
SCREENS = {"1920 × 1080": (1920, 1080, 1), "1440 × 900 at double density": (1440, 900, 2)}
TARGETS = {
    "First frame, median ms": "1000",
    "First frame, slowest ms": "",
    "A frame's work, median ms": "16",
    "A frame's work, 95th percentile ms": "16",
    "The page's mean CPU ms a frame": "",
    "Frames a second": "60",
    "The largest view, kB": "200",
    "The web process afterwards, MB": "",
}

_FIRST_FRAME_JS = """requestAnimationFrame(function look() {
  const video = document.querySelector("#player[data-ready] video:not([data-waiting])");
  if (video?.readyState >= 2) window.firstFrame = performance.now();
  else requestAnimationFrame(look);
})"""
_WHEEL_JS = """async () => {
  const axis = document.querySelector("[data-lane=ruler] canvas");
  const { left, width } = axis.getBoundingClientRect();
  const channel = new MessageChannel();
  const rows = [];
  for (let turn = 0; turn < 600; turn++) {
    // Asked for before the timeline asks, so that it runs first. The message arrives once the frame is painted.
    const begun = new Promise((done) => requestAnimationFrame(() => done(performance.now())));
    const zooms = Math.floor(turn / 25) % 2 === 0;
    const move = zooms ? { deltaY: turn < 300 ? -19 : 19 } : { deltaX: turn % 100 < 50 ? 40 : -40 };
    const before = performance.now();
    axis.dispatchEvent(new WheelEvent("wheel", { ...move, clientX: left + width / 2, cancelable: true }));
    const event = performance.now() - before;
    const start = await begun;
    await new Promise((done) => {
      channel.port1.onmessage = done;
      channel.port2.postMessage(null);
    });
    rows.push([start, event + performance.now() - start]);
  }
  return rows;
}"""


def _write_study(folder: Path) -> Path:
    random, states = np.random.default_rng(0), DROWSINESS.names
    beats = simulate_beats([], int(DURATION_S), scheme=DROWSINESS, seed=1)
    samples = simulate_ecg(beats, rate_hz=RATE_HZ, seed=1).samples.astype(float)
    samples[np.arange(len(samples)) / RATE_HZ % 300 > 290] = 0
    edfio.Edf([edfio.EdfSignal(samples, RATE_HZ, label="ECG")]).write(folder / "ecg.edf")
    numbered_clip(folder / "face.mp4", np.append(np.arange(0, DURATION_S - 1, 10), DURATION_S - FRAME_S))
    onsets = (
        f"{60 * minute + random.uniform(0, 40):.1f},{states[minute % 3]},{rater}\n"
        for rater in "ABC"
        for minute in range(180)
    )
    (folder / "labels.csv").write_text("onset_s,state,rater\n" + "".join(onsets))
    (folder / "study.csv").write_text("participant,signal,video,labels,offset_s\nP01,ecg.edf,face.mp4,labels.csv,0\n")
    return folder / "study.csv"


def _write_derived(folder: Path, build: Path) -> None:
    lap = folder / "lap.mp4"
    convert_video([numbered_clip(folder / "numbers.mp4", ntsc_times(LAP_FRAMES))], lap)
    repeated(lap, build / "video.mp4", LAPS)
    np.save(build / "frames.npy", ntsc_times(LAP_FRAMES * LAPS))
    times_s = np.arange(0, DURATION_S, 0.1)
    shapes = np.random.default_rng(0).normal([0.3, 0.3, 0.05, 0, 0], 0.01, (len(times_s), 5))
    shapes[(times_s % 4 < 0.15) | (times_s % 30 < 1), :2] = 0.02
    cues = cues_of(times_s, shapes, DURATION_S)
    np.savez(
        build / "cues.npz",
        format=1,
        face=np.empty(0),
        kinds=[event.kind for event in cues.events],
        spans_s=[event[1:] for event in cues.events],
        step_s=cues.times_s[1],
        eye_openness=cues.eye_openness.astype(np.float32),
        perclos=cues.perclos.astype(np.float32),
    )


def add_drive(server: Server, owner: Account, folder: Path) -> None:
    server.command("import", _write_study(folder), "--study", "Long").check_returncode()
    owner.wait_for_jobs(1, timeout_s=600)
    _write_derived(folder, next(server.data.rglob("frames.npy")).parent)
    for index, time_s in enumerate(range(0, int(DURATION_S), 300)):
        owner.post("drives/1/self-reports/", time_s=time_s, state=DROWSINESS.names[index % 3], kss=1 + index % 9)
    owner.wait_for_jobs(1, timeout_s=600)


def _open(page: Page) -> float:
    """The milliseconds to the first frame."""
    frame = LAP_FRAMES * (LAPS // 2) + 127
    page.add_init_script(_FIRST_FRAME_JS)
    page.goto(f"/drives/1/player/?t={frame * FRAME_S}", wait_until="commit")
    first_ms = float(page.wait_for_function("() => window.firstFrame").json_value())
    if (shown := shown_frame(page)) != frame % LAP_FRAMES:
        sys.exit(f"The first frame shows {shown}, not {frame % LAP_FRAMES}.")
    for lane in LANES:
        page.wait_for_selector(f"[data-lane={lane}]", state="attached")
    return first_ms


def _pan_and_zoom(page: Page) -> list[str]:
    views: list[Response] = []
    page.on("response", lambda answer: views.append(answer) if "points=" in answer.url else None)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def metrics() -> dict[str, Any]:
        return {entry["name"]: entry["value"] for entry in session.send("Performance.getMetrics")["metrics"]}

    before = metrics()
    starts_ms, work_ms = np.transpose(page.evaluate(_WHEEL_JS))
    cpu_ms = 1000 * (metrics()["ThreadTime"] - before["ThreadTime"]) / len(work_ms)
    if not views or not all(view.ok for view in views):
        sys.exit("The lanes did not get their data.")
    largest_kb = max(int(view.headers["content-length"]) for view in views) / 1000
    times = [f"{value:.1f}" for value in (*np.percentile(work_ms, [50, 95]), cpu_ms)]
    return [*times, f"{1000 / np.diff(starts_ms).mean():.0f}", f"{largest_kb:.0f}"]


def _on_screen(browser: Browser, owner: Account, screen: tuple[int, int, int]) -> list[str]:
    first_ms = []
    for opening in range(1, OPENINGS + 1):
        with page_of(browser, owner, *screen) as page:
            first_ms.append(_open(page))
            moving = _pan_and_zoom(page) if opening == OPENINGS else []
    web_mb = max(web.memory_info().rss for web in owner.server.web_processes()) / 1e6
    return [f"{np.median(first_ms):.0f}", f"{max(first_ms):.0f}", *moving, f"{web_mb:.0f}"]


def measure(owner: Account) -> None:
    with chromium() as browser:
        columns = [_on_screen(browser, owner, screen) for screen in SCREENS.values()]
    print(f"{LAP_FRAMES * LAPS:,} frames of 320 × 180 at 29.97 a second.\n")
    print_table(["", "Target", *SCREENS], zip(TARGETS, TARGETS.values(), *columns, strict=True))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        owner = server.join("owner")
        add_drive(server, owner, Path(folder))
        measure(owner)
