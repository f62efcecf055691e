"""Measures of the intervals and their successive differences, for many spans at once."""

import numpy as np
from numpy.typing import NDArray

from analysis.intervals import Intervals

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Variation below a microsecond is rounding, and no divisor for a ratio.
NO_VARIATION_MS = 1e-3


def time_measures(intervals: Intervals, first: Indices, stop: Indices, row: Indices) -> dict[str, Floats]:
    """Measures of the kept intervals in each ``first:stop``, pooled over the spans that share a ``row``.

    A difference needs two kept intervals that touch inside one span. A measure needs two values, or is NaN.
    """
    kept, ibi_ms = intervals.kept, intervals.ibi_ms
    paired = kept[1:] & kept[:-1]
    change_ms = np.diff(ibi_ms)

    def total(values: NDArray, where: NDArray[np.bool_], until: Indices) -> Floats:
        # reduceat sums between successive indices, so every second result is a span.
        padded = np.r_[np.where(where, values, 0.0), 0.0, 0.0]
        sums = np.add.reduceat(padded, np.c_[first, np.maximum(first, until)].ravel())[::2]
        return np.bincount(row, np.where(until > first, sums, 0.0)).astype(np.float64)

    def moments(values: Floats, where: NDArray[np.bool_], until: Indices) -> tuple[Floats, Floats, Floats]:
        count = total(where, where, until)
        count = np.where(count >= 2, count, np.nan)
        mean = total(values, where, until) / count
        mean_square = total(values**2, where, until) / count
        return count, mean, np.sqrt(np.maximum(mean_square - mean**2, 0) * count / (count - 1))

    _, mean_ms, sdnn_ms = moments(ibi_ms, kept, stop)
    pairs, _, across_ms = moments(change_ms, paired, stop - 1)
    _, _, along_ms = moments(ibi_ms[1:] + ibi_ms[:-1], paired, stop - 1)
    return {
        "mean_ibi_ms": mean_ms,
        "sdnn_ms": sdnn_ms,
        "rmssd_ms": np.sqrt(total(change_ms**2, paired, stop - 1) / pairs),
        "pnn50": 100 * total(np.abs(change_ms) > 50 + NO_VARIATION_MS, paired, stop - 1) / pairs,
        "sd1_ms": across_ms / np.sqrt(2),
        "sd2_ms": along_ms / np.sqrt(2),
        "sd1_sd2": across_ms / np.where(along_ms > NO_VARIATION_MS, along_ms, np.nan),
    }
