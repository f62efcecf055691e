"""Inter-beat intervals, and which of them to believe. NumPy only: the web process imports this."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.spans import holds
from analysis.streams import Beats

OUTLIER_SHARE = 0.3
SHORTEST_IBI_MS = 250.0
LONGEST_IBI_MS = 2400.0
_NEIGHBOURS = 5
_ROUNDING_MS = 1e-6


@dataclass(frozen=True, eq=False)
class Intervals:
    """One entry for each pair of successive beats. Measures use only those that are ``kept``."""

    start_s: NDArray[np.float64]
    end_s: NDArray[np.float64]
    ibi_ms: NDArray[np.float64]
    kept: NDArray[np.bool_]

    def kept_s(self, start_s: NDArray[np.float64], end_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """How many seconds of each ``[start_s, end_s]`` kept intervals cover."""
        if not len(self.kept):
            return np.zeros(len(start_s))
        beats_s = np.r_[self.start_s[0], self.end_s]
        covered_s = np.r_[0.0, np.cumsum(self.ibi_ms * self.kept)] / 1000
        return np.interp(end_s, beats_s, covered_s) - np.interp(start_s, beats_s, covered_s)


def clean_intervals(beats: Beats, *, outlier_share: float = OUTLIER_SHARE) -> Intervals:
    """Reject intervals that cross a gap, are not physiological, or jump from their predecessor.

    A jump is a change of more than ``outlier_share`` (Tjolleng 2021). A rejected interval is no yardstick, so the
    one after it is held against the median of its neighbours. Where it also jumps from the rejected one it gets
    half the share, which drops the pause after an early beat but keeps the sound interval after a missed one.
    """
    start_s, end_s = beats.times_s[:-1], beats.times_s[1:]
    ibi_ms = (end_s - start_s) * 1000
    unbroken = holds(beats.usable_s, start_s, end_s)
    plausible = unbroken & (ibi_ms > SHORTEST_IBI_MS - _ROUNDING_MS) & (ibi_ms < LONGEST_IBI_MS + _ROUNDING_MS)
    if not plausible.any():
        return Intervals(start_s, end_s, ibi_ms, plausible)

    typical_ms = np.zeros_like(ibi_ms)
    around = sliding_window_view(np.pad(ibi_ms[plausible], _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1)
    typical_ms[plausible] = np.sort(around, axis=1)[:, _NEIGHBOURS]

    previous_ms = np.r_[ibi_ms[0], ibi_ms[:-1]]
    steady = np.abs(ibi_ms - previous_ms) <= outlier_share * previous_ms + _ROUNDING_MS
    after_gap = np.r_[True, ~unbroken[:-1] | (ibi_ms[:-1] > LONGEST_IBI_MS)]
    share = np.where(steady | after_gap, outlier_share, outlier_share / 2)
    typical = np.abs(ibi_ms - typical_ms) <= share * typical_ms + _ROUNDING_MS
    return Intervals(start_s, end_s, ibi_ms, _chain(plausible & steady, plausible & typical))


def _chain(after_kept: NDArray[np.bool_], after_rejected: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """``kept[i] = after_kept[i] if kept[i - 1] else after_rejected[i]``, starting from rejected, without a loop.

    Where both rules agree the answer is known. From there on each entry copies its predecessor or flips it.
    """
    known = after_kept == after_rejected
    known[0] = True
    last_known = np.maximum.accumulate(np.where(known, np.arange(len(known)), 0))
    flips = np.cumsum(after_rejected & ~known)
    return after_rejected[last_known] ^ ((flips - flips[last_known]) % 2 == 1)
