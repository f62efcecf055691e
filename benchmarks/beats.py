"""Beat detection on the MIT-BIH Arrhythmia Database, beside SleepECG and NeuroKit2."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version

import sleepecg
from numpy.typing import NDArray

from analysis.beats import detect_beats
from benchmarks.measuring import cpu_s, peak_mb, print_table, real_data
from benchmarks.mitdb import Record, f1, read_records
from benchmarks.neurokit_hrv import neurokit_beats

Detector = Callable[[NDArray, float], NDArray]


DETECTORS: dict[str, Detector] = {
    "Wakemark, with its quality index": lambda samples, rate_hz: detect_beats(samples, rate_hz).times_s,
    f"SleepECG {version('sleepecg')}, C": lambda samples, rate_hz: (
        sleepecg.detect_heartbeats(samples, rate_hz) / rate_hz
    ),
    f"NeuroKit2 {version('neurokit2')}, default": neurokit_beats,
}


def _detect_all(detect: Detector, records: Sequence[Record]) -> list[NDArray]:
    return [detect(record.samples, record.rate_hz) for record in records]


def main() -> None:
    records = read_records(real_data())
    print(f"{len(records)} records, {sum(len(record.beats_s) for record in records):,} labelled beats, first lead.\n")
    rows, times_s = [], []
    for name, detect in DETECTORS.items():
        seconds, upright = cpu_s(partial(_detect_all, detect, records))
        negated = [detect(-record.samples, record.rate_hz) for record in records]
        scores = [f"{f1(records, found, within_s):.4f}" for found in (upright, negated) for within_s in (0.15, 0.025)]
        memory_mb = peak_mb(partial(_detect_all, detect, records[:1]))
        times_s.append(seconds)
        rows.append([name, *scores, f"{seconds:.2f}", f"{seconds / times_s[0]:.1f}×", f"{memory_mb:.0f}"])
    scores = ["F1, 150 ms", "F1, 25 ms", "Negated, 150 ms", "Negated, 25 ms"]
    print_table(["Detector", *scores, "CPU s", "Against ours", "Peak MB a record"], rows)
