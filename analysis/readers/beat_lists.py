"""Beats from a list of their times, or of the intervals between them."""

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.limits import check_length
from analysis.streams import Beats

Floats = NDArray[np.float64]

LONGEST_INTERVAL_S = 3.0
"""A longer time without a beat is a gap in the recording."""


def from_times(name: str, times_s: Floats, joined: NDArray[np.bool_] | None = None) -> Beats:
    """Beats at rising ``times_s``. ``joined`` says for each pair of neighbours whether no beat is missing between."""
    if len(times_s) < 2:
        raise InputError(f"{name} holds fewer than two beats. Check that it is the right file, and export it again.")
    start_s, end_s = min(0.0, float(times_s[0])), float(times_s[-1])
    check_length(name, duration_s=end_s - start_s)
    whole = np.diff(times_s) <= LONGEST_INTERVAL_S
    edges = np.diff(whole if joined is None else whole & joined, prepend=False, append=False).nonzero()[0]
    usable_s = times_s[edges].reshape(-1, 2)
    # A recording begins some way into an interval.
    if len(usable_s) and usable_s[0, 0] == times_s[0] and times_s[0] - start_s <= LONGEST_INTERVAL_S:
        usable_s[0, 0] = start_s
    return Beats(times_s, usable_s, start_s, end_s)
