"""Dropouts as gaps in time."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.limits import check_length
from analysis.readers.source import Samples


def spread(name: str, samples: Samples, firsts: ArrayLike, slots: ArrayLike, rate_hz: float) -> Samples:
    """Move the run of samples that starts at each of ``firsts`` to its slot, and fill the room between with NaN."""
    starts = np.asarray(firsts, np.int64)
    # A run never lands on the one before it, however its start time was rounded.
    shifts = np.maximum.accumulate(np.maximum(np.asarray(slots, np.float64) - starts, 0))
    length = len(samples) + shifts[-1]
    check_length(name, duration_s=length / rate_hz, samples=length)
    if not shifts[-1]:
        return samples
    moves = np.flatnonzero(np.diff(shifts, prepend=-1))
    spaced = np.full(int(length), np.nan, np.float32)
    for start, end, shift in zip(
        starts[moves], [*starts[moves[1:]], len(samples)], shifts[moves].astype(int), strict=True
    ):
        spaced[start + shift : end + shift] = samples[start:end]
    return spaced


def describe_gaps(samples: Samples, rate_hz: float) -> tuple[str, ...]:
    """A note on the dropouts, where there are any."""
    missing = np.isnan(samples)
    if not missing.any():
        return ()
    count = int(missing[0] + np.count_nonzero(missing[1:] > missing[:-1]))
    total_s = np.count_nonzero(missing) / rate_hz
    return (f"{count} dropout{'s' * (count > 1)}, {total_s:.6g} s in all, kept as gaps in time.",)
