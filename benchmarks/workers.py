"""A batch of drives with one worker and with two.

Two simulated batches are imported with the command line. One has 92 drives, each with 30 min of ECG at 500 Hz and
labels. The other has six such drives that also have 100 frames of 1080p video. A copy of the data folder is then
given to one ``wakemark worker``, or to two, each with ``WAKEMARK_THREADS=1``; the last row leaves that at its default,
where one worker already converts on every core. The time is from the first job's start to the last one's end, in one
run. Workers load their libraries first, as one that has already done a job has. Their CPU time counts from the first
job too, and their memory is sampled ten times a second. Every job must end well, with the same beats and frame times
whatever the number of workers.
"""

import hashlib
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
import psutil
from numpy.typing import NDArray

from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats, simulate_ecg
from benchmarks.footage import camera_clip
from benchmarks.measuring import print_table
from tests.server import Server
from tests.services import wait_for

DRIVES, FILMED_DRIVES, FRAMES, DURATION_S, RATE_HZ = 92, 6, 100, 1800, 500

_WARM_WORKER = """
import analysis.beats, analysis.hrv, analysis.readers, analysis.video.convert, edfio, scipy.stats
from wakemark.cli import main
main()
"""
_BEGUN = "SELECT id FROM jobs_job WHERE started_at IS NOT NULL"
_BUSY = """SELECT (SELECT count(*) FROM jobs_job WHERE status IN ('queued', 'running'))
    + (SELECT count(*) FROM studies_study WHERE changes != changes_seen)"""


class Batch(NamedTuple):
    wall_s: float
    cpu_s: NDArray[np.float64]
    peak_mb: float
    answers: list[bytes]


def _imported(folder: Path, drives: int, *, filmed: bool) -> Path:
    """A data folder whose drives wait to be processed."""
    folder.mkdir()
    ecg = simulate_ecg(simulate_beats([], DURATION_S, scheme=DROWSINESS, seed=1), rate_hz=RATE_HZ, seed=1)
    onsets = "".join(f"{600 * index},{state}\n" for index, state in enumerate(DROWSINESS.names))
    (folder / "labels.csv").write_text("onset_s,state\n" + onsets)
    video = camera_clip(folder / "face.mp4", FRAMES).name if filmed else ""
    rows = ["participant,signal,video,labels,offset_s"]
    for index in range(drives):
        digital = np.rint(4000 * np.roll(ecg.samples, 1001 * index)).astype(np.int16)
        edfio.Edf([edfio.EdfSignal.from_digital(digital, RATE_HZ, label="ECG")]).write(folder / f"{index}.edf")
        rows.append(f"P{index},{index}.edf,{video},labels.csv,0")
    (folder / "study.csv").write_text("\n".join(rows))
    server = Server(folder)
    server.command("import", folder / "study.csv", "--study", "Batch").check_returncode()
    return server.data


def _answers(data: Path) -> list[bytes]:
    arrays = [np.load(path) for path in data.rglob("frames.npy")]
    arrays += [np.load(path)["times_s"] for path in data.rglob("beats.npz")]
    return sorted(hashlib.sha256(array.tobytes()).digest() for array in arrays)


def _process(waiting: Path, count: int, threads: str) -> Batch:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, WAKEMARK_THREADS=threads)
        shutil.copytree(waiting, server.data)
        command = [sys.executable, "-c", _WARM_WORKER, "worker", "--until-input-ends"]
        with server.log.open("w") as log:
            start = partial(psutil.Popen, command, env=server.environment, stdin=subprocess.PIPE, stderr=log)
            workers = [start() for _ in range(count)]
        peaks_mb = [0.0]

        def used_s() -> NDArray[np.float64]:
            return np.array([sum(worker.cpu_times()[:2]) for worker in workers])

        with closing(sqlite3.connect(server.data / "wakemark.sqlite3", timeout=60)) as database:

            def begun() -> bool:
                if any(worker.poll() is not None for worker in workers):
                    sys.exit(f"A worker did not start: {server.log.read_text()}")
                return bool(database.execute(_BEGUN).fetchall())

            def idle() -> bool:
                peaks_mb.extend(worker.memory_info().rss / 1e6 for worker in workers)
                return not database.execute(_BUSY).fetchall()[0][0]

            try:
                wait_for(begun, every_s=0.05)
                before_s = used_s()
                wait_for(idle, timeout_s=900, every_s=0.1)
                cpu_s = used_s() - before_s
            finally:
                for worker in workers:
                    worker.communicate()
            jobs = database.execute("SELECT status, error, started_at, finished_at FROM jobs_job").fetchall()
        statuses, errors, starts, ends = zip(*jobs, strict=True)
        if set(statuses) != {"done"}:
            sys.exit(f"A job has failed: {max(errors)}")
        wall = datetime.fromisoformat(max(ends)) - datetime.fromisoformat(min(starts))
        return Batch(wall.total_seconds(), cpu_s, max(peaks_mb), _answers(server.data))


def _row(name: str, waiting: Path, streams: int, threads: str) -> list[str]:
    one, two = (_process(waiting, count, threads) for count in (1, 2))
    if len(one.answers) != streams or one.answers != two.answers:
        sys.exit(f"{name}: two workers did not give the answers of one.")
    times = [f"{one.wall_s:.1f} / {two.wall_s:.1f}", f"{one.wall_s / two.wall_s:.2f}×"]
    return [
        name,
        *times,
        f"{one.cpu_s[0]:.1f} / {two.cpu_s[0]:.1f} + {two.cpu_s[1]:.1f}",
        f"{one.peak_mb:.0f} / {two.peak_mb:.0f}",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plain = _imported(Path(folder, "plain"), DRIVES, filmed=False)
        filmed = _imported(Path(folder, "filmed"), FILMED_DRIVES, filmed=True)
        rows = [
            _row(f"{DRIVES} drives of ECG", plain, DRIVES, "1"),
            _row(f"{FILMED_DRIVES} drives with video, one thread each", filmed, 2 * FILMED_DRIVES, "1"),
            _row(f"{FILMED_DRIVES} drives with video, default threads", filmed, 2 * FILMED_DRIVES, ""),
        ]
    print_table(["Batch", "Seconds, one worker / two", "Sooner by", "CPU s of each", "Peak MB of a worker"], rows)
