"""Face cues beside the video's length, and beside the landmark network run on every frame.

The inputs are the two public clips of drivers, ``eye-closures`` (played twice) and ``head-drops``, set in a 720p
picture like the copy that a worker reads. Their frames are shown at 25 a second, the usual rate that costs most.
The time is the median of three runs on two threads, with loading the model. The reference skips no frame and is
run once. Both must find the same closures and nods to 0.1 s and, in ``eye-closures``, its model-labelled blinks and
closure to 0.15 s. Memory is the peak of a whole process.
"""

import csv
import os
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

import av
import numpy as np
from numpy.typing import NDArray

from analysis.face.cues import find_cues
from analysis.face.events import Cues
from benchmarks.measuring import print_table, process_peak_mb, real_data, timed
from tests.clips import write_clip

RATE_HZ, FILMED_HZ, REPEATS = 25, 20, 3
LAPS = {"eye-closures": 2, "head-drops": 1}


def ours(video: str) -> Cues:
    return find_cues(Path(video), real_data() / "models/face_landmarker.task")


def _write_copy(source: Path, target: Path, laps: int) -> str:
    def framed(frame: av.VideoFrame) -> NDArray:
        width = min(1280, round(frame.width * 720 / frame.height))
        margins = (0, 0), ((1280 - width) // 2, (1281 - width) // 2), (0, 0)
        return np.pad(frame.to_ndarray(width=width, height=720, format="rgb24"), margins, constant_values=90)

    with av.open(str(source)) as video:
        frames = list(video.decode(video=0)) * laps
    options = {"g": "15", "bf": "0"}
    write_clip(target, map(framed, frames), np.arange(len(frames)) / RATE_HZ, rate=RATE_HZ, options=options)
    return str(target)


def _spans_s(cues: Cues, *kinds: str) -> NDArray:
    return np.reshape([cue[1:] for cue in cues.events if cue.kind in kinds], (-1, 2))


def _labelled_s(table: Path, laps: int, duration_s: float) -> NDArray:
    with table.open(encoding="utf-8") as file:
        spans_s = np.array([(row["start_s"], row["end_s"]) for row in csv.DictReader(file)], float)
    return np.concatenate([spans_s * FILMED_HZ / RATE_HZ + lap * duration_s / laps for lap in range(laps)])


def _require_same(found_s: NDArray, wanted_s: NDArray, within_s: float) -> None:
    if found_s.shape != wanted_s.shape or not np.allclose(found_s, wanted_s, rtol=0, atol=within_s):
        sys.exit(f"The cues are at {found_s.tolist()} s, and should be at {wanted_s.tolist()} s.")


def main() -> None:
    os.environ["WAKEMARK_THREADS"] = "2"
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, laps in LAPS.items():
            source = real_data() / f"video/{name}.mp4"
            video = _write_copy(source, Path(folder, source.name), laps)
            with patch("analysis.face.tracking._REUSE_FOR_S", 0), patch("analysis.face.cues._STRIDE_S", 0):
                reference = timed(partial(ours, video))
            runs = [timed(partial(ours, video)) for _ in range(REPEATS)]
            cues = runs[0].result
            for kind in ("closure", "nod"):
                _require_same(_spans_s(cues, kind), _spans_s(reference.result, kind), 0.1)
            if (table := source.with_suffix(".csv")).exists():
                _require_same(_spans_s(cues, "blink", "closure"), _labelled_s(table, laps, cues.duration_s), 0.15)
            wall_s, cpu_s = statistics.median(run.wall_s for run in runs), statistics.median(run.cpu_s for run in runs)
            speeds = [f"{cues.duration_s / seconds:.1f}×" for seconds in (wall_s, reference.wall_s)]
            times = [f"{seconds:.1f}" for seconds in (cues.duration_s, wall_s, cpu_s)]
            rows.append([name, *times, *speeds, f"{process_peak_mb(ours, video):.0f}"])
    print_table(["Clip", "Its length, s", "Seconds", "CPU s", "Times real time", "The reference's", "Peak MB"], rows)
