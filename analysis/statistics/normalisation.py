"""What one person's measures are taken relative to (Tjolleng et al. 2017; Tjolleng 2021)."""

import numpy as np
from numpy.typing import NDArray

from analysis.schemes import Scheme

Floats = NDArray[np.float64]

NORMALISATIONS = ("none", "baseline", "middle", "median", "range", "baseline_range")


def middle_state(scheme: Scheme) -> int:
    """The place of the middle state. Two states have no middle, so there it is the baseline."""
    return len(scheme.names) // 2 if len(scheme.names) > 2 else scheme.names.index(scheme.baseline)


def yardstick(method: str, means: Floats, baseline: Floats | None, middle: int) -> tuple[Floats, Floats | None] | None:
    """A reference to divide by and None, or for a range its low end and its width.

    ``means`` is one person's (states, measures), with NaN where a state is missing. None where they lack what
    ``method`` needs.
    """
    present = np.flatnonzero(~np.isnan(means).all(axis=1))
    if method == "none":
        return np.ones(means.shape[1]), None
    if method == "baseline":
        return None if baseline is None else (baseline, None)
    if method == "middle":
        return (means[middle], None) if middle in present else None
    if len(present) < 2 or (method == "baseline_range" and baseline is None):
        return None
    if method == "median":
        return np.ma.median(np.ma.masked_invalid(means), axis=0).filled(np.nan), None
    # Dividing by the baseline first cancels out of a range, so "baseline_range" is the same number.
    low, high = np.fmin.reduce(means), np.fmax.reduce(means)
    return low, np.where(high > low, high - low, np.nan)
