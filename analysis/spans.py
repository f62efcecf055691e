"""Sets of time as arrays of shape (n, 2), a ``[start, end]`` in each row."""

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[np.float64]


def merged(spans: Spans) -> Spans:
    """The same time as sorted, disjoint spans."""
    if not len(spans):
        return np.empty((0, 2))
    starts, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    apart = starts[1:] > ends[:-1]
    return np.c_[starts[np.r_[True, apart]], ends[np.r_[apart, True]]]


def without(spans: Spans, holes: Spans) -> Spans:
    """What is left of sorted, disjoint ``spans`` once ``holes`` are cut out."""
    between = np.r_[-np.inf, spans.ravel(), np.inf].reshape(-1, 2)
    return merged(np.r_[between, holes]).ravel()[1:-1].reshape(-1, 2)


def holds(spans: Spans, start_s: NDArray[np.float64], end_s: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each ``[start_s, end_s]``, whether one of the sorted, disjoint ``spans`` holds all of it."""
    return end_s <= np.r_[-np.inf, spans[:, 1]][np.searchsorted(spans[:, 0], start_s, side="right")]
