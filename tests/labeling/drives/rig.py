"""One simulated session, as two cameras and two recorders with known clocks store it."""

from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np

from analysis.clock import Clock
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats, simulate_ecg
from tests.analysis.breathing import breathing, record
from tests.clips import number_picture, write_clip

VIDEO_S, SIGNAL_S, RATE_HZ = 24, 240, 250
SIGNAL_CLOCK, CAMERA_CLOCK = Clock(-100.25, 800), Clock(3.2)
RECORDER_OFFSET_S = -60
FLASHES_S = np.array([4.01, 6.52, 12.03, 15.3, 21.75])
LAMP = (0.0, 0.0, 0.08, 0.1)
FILMED_AT = datetime(2026, 3, 2, 14, 30)
BEATS = simulate_beats([], SIGNAL_S, scheme=DROWSINESS, seed=1)
CHEST = breathing(1)


class Rig(NamedTuple):
    video: Path
    camera: Path
    signal: Path
    recorder: Path


def film(path, clock, fps, duration_s, **settings):
    """Frames that show their numbers, with the lamp in a corner."""
    times_s = np.arange(round(duration_s * fps)) / fps

    def picture(index):
        shown, since_s = number_picture(index, (160, 96)), clock.to_drive(times_s[index]) - FLASHES_S
        shown[:10, :14] = 230 if np.any((since_s >= 0) & (since_s < 0.3)) else 30
        return shown

    return write_clip(path, map(picture, range(len(times_s))), times_s, rate=fps, **settings)


def write_breathing(path, chest):
    samples = record(chest, 150, 50, Clock(RECORDER_OFFSET_S)).samples
    path.write_text("time_s,Speed,Resp\n" + "".join(f"{i / 50:.2f},80,{v:.4f}\n" for i, v in enumerate(samples)))
    return path


def _write_signal(path):
    since_s = SIGNAL_CLOCK.to_drive(np.arange(SIGNAL_S * RATE_HZ) / RATE_HZ)[:, None] - FLASHES_S
    channels = {
        "ECG": simulate_ecg(BEATS, rate_hz=RATE_HZ, seed=1).samples[: SIGNAL_S * RATE_HZ],
        "Resp": record(CHEST, SIGNAL_S, RATE_HZ, SIGNAL_CLOCK, gain=-3).samples,
        "Trigger": 5.0 * np.any((since_s >= 0) & (since_s < 0.3), axis=1),
    }
    started_at = FILMED_AT - timedelta(seconds=98)
    edfio.Edf(
        [edfio.EdfSignal(samples.astype(float), RATE_HZ, label=name) for name, samples in channels.items()],
        recording=edfio.Recording(startdate=started_at.date()),
        starttime=started_at.time(),
        annotations=[
            edfio.EdfAnnotation(round(SIGNAL_CLOCK.to_stream(time_s), 4), None, text)
            for time_s, text in ((2.0, "<b>clap</b>"), (22.0, "end"))
        ],
    ).write(path)
    return path


@cache
def rig_in(base):
    """Written once for a whole test run, under pytest's base folder."""
    folder = base / "rig"
    folder.mkdir()

    def date(stream):
        stream.container.metadata["creation_time"] = f"{FILMED_AT.isoformat()}Z"

    return Rig(
        film(folder / "face.mp4", Clock(), 25, VIDEO_S, prepare=date),
        film(folder / "cabin.mp4", CAMERA_CLOCK, 20, 19, sound=True),
        _write_signal(folder / "ecg.edf"),
        write_breathing(folder / "simulator.csv", CHEST),
    )
