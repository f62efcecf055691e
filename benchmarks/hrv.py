"""From ECG to six measures for each 60 s window at a 30 s step, beside NeuroKit2."""

import csv
import tempfile
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from analysis.beats import detect_beats
from analysis.hrv import MEASURES, measure
from analysis.intervals import clean_intervals
from analysis.onsets import Stretch
from analysis.windows import sliding
from benchmarks.measuring import Process, cpu_s, peak_mb, print_table, real_data, whole_process
from benchmarks.mitdb import read_records
from benchmarks.neurokit_hrv import STEP_S, WINDOW_S, neurokit_hrv

# Normal rhythm throughout. Elsewhere the tools differ by design: only Wakemark rejects ectopic intervals.
_RECORD = "212"


def _our_hrv(samples: NDArray, rate_hz: float) -> NDArray:
    beats = detect_beats(samples, rate_hz)
    windows = sliding([Stretch("", 0, beats.end_s)], WINDOW_S, STEP_S)
    values = measure(clean_intervals(beats), windows, window_s=WINDOW_S).values
    return np.transpose([values[name] for name in MEASURES])


def _our_process(path: Path) -> Process:
    return whole_process("-m", "wakemark", "hrv", path, "--window", str(WINDOW_S), "--step", str(STEP_S))


def _write_edf(path: Path, half_hour: NDArray, rate_hz: int, hours: int) -> Path:
    digital = np.tile(np.rint(half_hour * 4000).astype(np.int16), 2 * hours)
    edfio.Edf([edfio.EdfSignal.from_digital(digital, rate_hz, label="ECG")]).write(path)
    return path


def _differences(ours: NDArray, theirs: NDArray) -> NDArray:
    """The median relative difference of each measure. Stops where the beats cannot have been the same."""
    differences = np.nanmedian(np.abs(ours / theirs - 1), axis=0)
    if not np.all(differences[:3] < 0.05):
        raise SystemExit(f"The answers disagree: {dict(zip(MEASURES, differences.round(3).tolist(), strict=True))}")
    return differences


def _row(work: str, our_s: float, their_s: float, our_mb: float, their_mb: float) -> list[str]:
    return [work, f"{our_s:.3g}", f"{their_s:.3g}", f"{their_s / our_s:.0f}×", f"{our_mb:.0f}", f"{their_mb:.0f}"]


def main() -> None:
    record = next(record for record in read_records(real_data()) if record.name == _RECORD)
    rate_hz = int(record.rate_hz)
    samples = record.samples[: 1800 * rate_hz]
    tools = (lambda: _our_hrv(samples, rate_hz), lambda: neurokit_hrv(samples, rate_hz))
    (our_s, ours), (their_s, theirs) = map(cpu_s, tools)
    differences = _differences(ours, theirs)
    rows = [_row("30 min at 360 Hz, in memory", our_s, their_s, *map(peak_mb, tools))]

    with tempfile.TemporaryDirectory() as folder:
        night = _write_edf(Path(folder, "night.edf"), samples, rate_hz, 12)
        us, them = _our_process(night), whole_process("-m", "benchmarks.neurokit_hrv", night)
        ours = np.array(
            [[float(row[name] or "nan") for name in MEASURES] for row in csv.DictReader(us.output.splitlines())]
        )
        _differences(ours, np.loadtxt(them.output.splitlines(), delimiter=","))
        rows.append(_row("12 h EDF at 360 Hz, whole process", us.cpu_s, them.cpu_s, us.peak_mb, them.peak_mb))

        fast = np.interp(np.arange(1800 * 1000) * rate_hz / 1000, np.arange(len(samples)), samples)
        day = _our_process(_write_edf(Path(folder, "day.edf"), fast, 1000, 24))
        rows.append(["24 h EDF at 1000 Hz, whole process", f"{day.cpu_s:.3g}", "", "", f"{day.peak_mb:.0f}", ""])

    print_table(
        ["Work", "Wakemark CPU s", "NeuroKit2 CPU s", "Faster by", "Wakemark peak MB", "NeuroKit2 peak MB"], rows
    )
    print("\nMedian difference:", ", ".join(f"{n} {d:.1%}" for n, d in zip(MEASURES, differences, strict=True)))
