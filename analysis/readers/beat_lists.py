"""Beats from a list of their times, or of the intervals between them."""

import numpy as np
from numpy.typing import NDArray

from analysis.errors import NothingInFileError
from analysis.limits import check_length
from analysis.streams import Beats

Floats = NDArray[np.float64]

LONGEST_INTERVAL_S = 3.0
"""A longer time without a beat is a gap in the recording."""
_NEIGHBOURS = 10


def from_times(name: str, times_s: Floats, joined: NDArray[np.bool_] | None = None) -> Beats:
    """Beats at rising ``times_s``. ``joined`` says for each pair of neighbours whether no beat is missing between."""
    if len(times_s) < 2:
        raise NothingInFileError(
            f"{name} holds fewer than two beats. Check that it is the right file, and export it again."
        )
    start_s, end_s = min(0.0, float(times_s[0])), float(times_s[-1])
    check_length(name, duration_s=end_s - start_s)
    whole = np.diff(times_s) <= LONGEST_INTERVAL_S
    edges = np.diff(whole if joined is None else whole & joined, prepend=False, append=False).nonzero()[0]
    usable_s = times_s[edges].reshape(-1, 2)
    # A recording begins some way into an interval.
    if len(usable_s) and usable_s[0, 0] == times_s[0] and times_s[0] - start_s <= LONGEST_INTERVAL_S:
        usable_s[0, 0] = start_s
    return Beats(times_s, usable_s, start_s, end_s)


def interval_unit_s(values: Floats) -> float | None:
    """The unit (s, ms or µs) in which ``values`` are typical of the time between heartbeats."""
    known = np.abs(values[np.isfinite(values) & (values != 0)])
    typical = float(np.median(known)) if len(known) else 0.0
    return next((unit for unit in (1.0, 1e-3, 1e-6) if 0.25 <= typical * unit <= 2.5), None)


def from_intervals(name: str, intervals_s: Floats) -> Beats:
    """Beats from an unbroken list of intervals, the first at zero. A negative one marks an artefact."""
    intervals_s = intervals_s[intervals_s != 0]
    return from_times(name, np.round(np.cumsum([0.0, *np.abs(intervals_s)]), 9), intervals_s > 0)


def from_stamped_intervals(name: str, stamps_s: Floats, intervals_s: Floats, *, exact: bool = False) -> Beats:
    """Beats from intervals that each have a time, which shows where some are missing.

    The time is that of the interval's first or last beat, or of its arrival at a phone a little later. So within a run
    without losses the intervals are added up, and the times only place each run.
    """
    known = np.isfinite(stamps_s) & (intervals_s > 0)
    stamps_s, intervals_s = stamps_s[known], intervals_s[known]
    if len(stamps_s) < 2:
        return from_intervals(name, intervals_s)
    steps_s = np.diff(stamps_s)
    misfit_s, misfit_at_start_s = (np.median(np.abs(steps_s - side)) for side in (intervals_s[1:], intervals_s[:-1]))
    if not exact and (misfit_at_start_s < min(misfit_s, 0.011) or (misfit_s == misfit_at_start_s and not stamps_s[0])):
        stamps_s, misfit_s = stamps_s + intervals_s, misfit_at_start_s
    ends_s = np.cumsum(intervals_s)
    delays_s = stamps_s - ends_s
    loss_s = 0.1 if exact else float(np.clip(6 * misfit_s, 0.1, 1.2))
    firsts = [0]
    for at in (np.flatnonzero(np.diff(delays_s) > loss_s) + 1).tolist():
        if delays_s[at : at + _NEIGHBOURS].min() - delays_s[max(firsts[-1], at - _NEIGHBOURS) : at].min() > loss_s:
            firsts.append(at)
    runs: list[Floats] = []
    shift_s = -np.inf
    for first, end in zip(firsts, [*firsts[1:], len(ends_s)], strict=True):
        shift_s = max(delays_s[first:end][: 3 * _NEIGHBOURS].min(), shift_s + loss_s / 2)
        runs.append(shift_s + np.concatenate([[ends_s[first] - intervals_s[first]], ends_s[first:end]]))
    joined = np.concatenate([np.arange(len(run)) > 0 for run in runs])[1:]
    return from_times(name, np.concatenate(runs, dtype=np.float64).round(6), joined)


def describe_losses(beats: Beats) -> tuple[str, ...]:
    gaps = len(beats.usable_s) - 1
    return (f"Beats are missing in {gaps} place{'s' * (gaps > 1)}. No interval is taken across those.",) * (gaps > 0)
