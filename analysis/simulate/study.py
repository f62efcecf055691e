"""The sample study: simulated drivers, written as the files that a lab would import."""

import csv
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import edfio
import numpy as np

from analysis.clock import Clock
from analysis.onsets import Onset
from analysis.schemes import DROWSINESS
from analysis.simulate.face import draw_face_video
from analysis.simulate.heart import simulate_beats, simulate_ecg

_NORMAL, _FIGHTING_OFF, _DROWSY = DROWSINESS.names
_ECG_RATE_HZ = 250
_COHORTS = ("Day shift", "Night shift")

# Sleepiness comes and goes. Were it always to deepen, the time since the start would predict it with no heart at all.
_COURSES = (
    (_NORMAL, _FIGHTING_OFF, _DROWSY),
    (_NORMAL, _DROWSY, _FIGHTING_OFF),
    (_NORMAL, _FIGHTING_OFF, _DROWSY, _NORMAL),
    (_NORMAL, _DROWSY, _FIGHTING_OFF, _NORMAL),
)
_UNRATED = 0  # the driver who is left for the visitor


def write_sample_study(folder: Path, *, progress: Callable[[float], None] | None = None, drivers: int = 12) -> Path:
    """Write simulated drivers in two cohorts, all labelled but the first, and return their study file."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for index in range(drivers):
        rows.append(_write_driver(folder, index))
        if progress:
            progress((index + 1) / drivers)
    _write_table(folder / "study.csv", list(rows[0]), [row.values() for row in rows])
    return folder / "study.csv"


def _write_driver(folder: Path, index: int) -> dict[str, object]:
    name, seed, night = f"S{index + 1:02}", index + 1, index % 2
    rng = np.random.default_rng([seed, 5])
    onsets, duration_s = _course(_COURSES[index // 2 % len(_COURSES)], rng)

    # The ECG recorder was started a little before the camera, and stopped after it.
    clock = Clock(offset_s=-round(rng.uniform(3, 20), 2))
    felt = [Onset(clock.to_stream(onset_s), state) for onset_s, state in onsets]
    beats = simulate_beats(felt, np.ceil(clock.to_stream(duration_s)) + 3, scheme=DROWSINESS, seed=seed)
    ecg = simulate_ecg(beats, rate_hz=_ECG_RATE_HZ, seed=seed, noise=rng.uniform(0.7, 1.8))
    signal = edfio.EdfSignal(ecg.samples.astype(float), _ECG_RATE_HZ, label="ECG", physical_dimension="mV")
    recording = edfio.Recording(equipment_code="simulated")
    edfio.Edf([signal], patient=edfio.Patient(code=name), recording=recording).write(folder / f"{name}.edf")

    if index == _UNRATED:
        draw_face_video(folder / f"{name}.mp4", onsets, duration_s, seed=seed)
    else:
        draw_face_video(folder / f"{name}.mp4", onsets, duration_s, seed=seed, size=(384, 216), rate_hz=10)
        _write_table(folder / f"{name}-labels.csv", Onset._fields, onsets)
    return {
        "participant": name,
        "cohort": _COHORTS[night],
        "drive": "simulated",
        "signal": f"{name}.edf",
        "video": f"{name}.mp4",
        "labels": "" if index == _UNRATED else f"{name}-labels.csv",
        "offset_s": clock.offset_s,
        "kss": rng.integers(6, 9) + night,
        "age_group": ("20-39", "40-59")[index // 2 % 2],
        "road": ("motorway", "rural")[index // 6],
    }


def _course(states: Sequence[str], rng: np.random.Generator) -> tuple[list[Onset], float]:
    """Onsets and the drive's length. Each state fills several 60 s windows on both sides of a 70/30 split in time."""
    lengths_s = rng.uniform(230, 300, len(states))
    if states[-1] == _NORMAL:
        lengths_s[0], lengths_s[-1] = rng.uniform(100, 140), rng.uniform(190, 220)
    else:
        lengths_s[0] += 60  # the baseline, which is never scored
    *starts_s, end_s = np.concatenate([[0], np.cumsum(lengths_s)]).round(1).tolist()
    return [Onset(*pair) for pair in zip(starts_s, states, strict=True)], end_s


def _write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
