"""A researcher's corrections, as an overlay on detected beats. NumPy only: the web process imports this."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from analysis import spans
from analysis.beats.peaks import summits
from analysis.intervals import LONGEST_IBI_MS, OUTLIER_SHARE, clean_intervals
from analysis.streams import Beats

# Wide enough to follow a beat from its R to its S wave when the polarity changes, and under half the shortest interval.
SAME_BEAT_S = 0.1
SNAP_S = 0.075


@dataclass(frozen=True)
class Corrections:
    """Edits as times on the beats' own clock, so that they still apply once the beats are detected anew.

    A removal deletes the nearest detected beat within ``SAME_BEAT_S``. An added beat replaces any detected one as
    near, so a move is a removal and an addition. Nothing inside an excluded ``(start, end)`` is kept or usable.
    """

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()
    excluded_s: tuple[tuple[float, float], ...] = ()

    def apply(self, beats: Beats) -> Beats:
        """The corrected beats.

        An added beat is the researcher's word that the signal can be read there, so it makes the time to the beats on
        either side usable, as far as one heartbeat can last.
        """
        added_s = np.unique(np.array(self.added_s, float))
        added_s = added_s[(added_s >= beats.start_s) & (added_s <= beats.end_s)]
        gone = _nearest(beats.times_s, np.r_[np.array(self.removed_s, float), added_s])
        times_s = np.union1d(np.delete(beats.times_s, gone), added_s)

        added = np.isin(times_s, added_s)
        vouched = (added[:-1] | added[1:]) & (np.diff(times_s) <= LONGEST_IBI_MS / 1000)
        usable_s = np.r_[beats.usable_s, np.c_[times_s[:-1], times_s[1:]][vouched]]
        excluded_s = spans.merged(np.sort(np.array(self.excluded_s, float).reshape(-1, 2)))
        return replace(
            beats,
            times_s=times_s[~spans.holds(excluded_s, times_s, times_s)],
            usable_s=spans.without(spans.merged(usable_s), excluded_s),
        )


def _nearest(times_s: NDArray[np.float64], wanted_s: NDArray[np.float64]) -> NDArray[np.intp]:
    """The index of the nearest time to each wanted one, leaving out those with none within ``SAME_BEAT_S``."""
    if not len(times_s):
        return np.empty(0, np.intp)
    nearest = np.searchsorted((times_s[:-1] + times_s[1:]) / 2, wanted_s)
    return nearest[np.abs(times_s[nearest] - wanted_s) <= SAME_BEAT_S]


def snap_to_peak(trace: NDArray, rate_hz: float, time_s: float, inverted: bool) -> float:
    """The time of the tallest peak of ``trace`` within 75 ms of ``time_s``, or ``time_s`` where there is none.

    ``trace`` comes from :func:`analysis.beats.display_trace`. With ``inverted`` the peaks point down.
    """
    margin = round(3 * SNAP_S * rate_hz)
    start = max(round(time_s * rate_hz) - margin, 0)
    near = np.array(trace[start : max(round(time_s * rate_hz) + margin, 0)], np.float32) * (-1 if inverted else 1)
    at = np.flatnonzero((near[1:-1] > near[:-2]) & (near[1:-1] >= near[2:])) + 1
    at = at[np.abs((start + at) / rate_hz - time_s) <= SNAP_S]
    if not len(at):
        return time_s
    top = at[[near[at].argmax()]]
    between = top if np.isnan(near).any() else summits(near, top, np.ones(1))
    return round(float(start + between[0]) / rate_hz, 6)


def doubtful_beats(beats: Beats, outlier_share: float = OUTLIER_SHARE) -> NDArray[np.float64]:
    """The beat that ends the first of each run of rejected intervals, where the signal is usable.

    That is the extra or early beat itself, or the one after a missed beat.
    """
    intervals = clean_intervals(beats, outlier_share=outlier_share)
    doubtful = ~intervals.kept & spans.holds(beats.usable_s, intervals.start_s, intervals.end_s)
    return intervals.end_s[doubtful & ~np.r_[False, doubtful][:-1]]
