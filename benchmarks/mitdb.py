"""The MIT-BIH Arrhythmia Database (Moody & Mark), and scoring against its cardiologists' beats."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from numpy.typing import NDArray

_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


class Record(NamedTuple):
    name: str
    samples: NDArray[np.float64]
    rate_hz: float
    beats_s: NDArray[np.float64]


def read_records(data: Path) -> list[Record]:
    """The first lead of each record in ``data/mitdb``."""
    records = []
    for header in sorted((data / "mitdb").glob("*.hea")):
        base = str(header.with_suffix(""))
        signal, labels = wfdb.rdrecord(base, channels=[0]), wfdb.rdann(base, "atr")
        beats_s = labels.sample[np.isin(labels.symbol, _BEAT_SYMBOLS)] / signal.fs
        records.append(Record(header.stem, signal.p_signal[:, 0].copy(), signal.fs, beats_s))
    return records


def f1(records: Sequence[Record], found_s: Sequence[NDArray[np.float64]], within_s: float) -> float:
    """F1 pooled over records. A detection and a labelled beat match when each is the other's nearest."""
    matched = total = 0
    for record, times_s in zip(records, found_s, strict=True):
        total += len(record.beats_s) + len(times_s)
        if len(times_s):
            nearest = _nearest(times_s, record.beats_s)
            mutual = _nearest(record.beats_s, times_s)[nearest] == np.arange(len(nearest))
            matched += int(np.sum(mutual & (np.abs(times_s[nearest] - record.beats_s) <= within_s + 1e-9)))
    return 2 * matched / total


def _nearest(times_s: NDArray[np.float64], wanted_s: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.searchsorted((times_s[:-1] + times_s[1:]) / 2, wanted_s)
