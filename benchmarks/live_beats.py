"""The streaming detector's beats against the offline detector's and the cardiologists', on MIT-BIH."""

import time

import numpy as np
from numpy.typing import NDArray

from analysis.beats import detect_beats
from benchmarks.measuring import print_table, real_data
from benchmarks.mitdb import f1, read_records
from classifier.streaming.beats import HEARD_S, BeatTracker


def streamed_beats(samples: NDArray[np.float64], rate_hz: float) -> NDArray[np.float64]:
    """Every beat that a monitor's tracker takes, second by second."""
    tracker, found = BeatTracker(), set()
    for now_s in range(1, int(len(samples) / rate_hz) + 1):
        first, stop = round(max(now_s - HEARD_S, 0) * rate_hz), round(now_s * rate_hz)
        tracker.hear(samples[first:stop].astype(np.float32), rate_hz, first / rate_hz)
        found.update(tracker.recent_s)
    return np.array(sorted(found))


def main() -> None:
    labelled = read_records(real_data())
    offline = [record._replace(beats_s=detect_beats(record.samples, record.rate_hz).times_s) for record in labelled]
    started_s = time.process_time()
    found_s = [streamed_beats(record.samples, record.rate_hz) for record in labelled]
    cost_ms = 1000 * (time.process_time() - started_s) / sum(len(each.samples) / each.rate_hz for each in labelled)
    rows = []
    for name, records in (("the offline detector", offline), ("the cardiologists", labelled)):
        pooled = [f"{f1(records, found_s, within_s):.4f}" for within_s in (0.15, 0.025)]
        lowest, worst = min((f1([each], [own], 0.15), each.name) for each, own in zip(records, found_s, strict=True))
        rows.append([name, *pooled, f"{lowest:.4f} ({worst})"])
    print_table(["Streamed beats against", "F1 within 150 ms", "F1 within 25 ms", "Worst record, 150 ms"], rows)
    print(f"\n{len(labelled)} records; {cost_ms:.1f} ms of CPU for each second of signal.")
