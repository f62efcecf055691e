"""Sliding windows that each hold one state."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.onsets import Stretch

# A window counts when this share of it is usable signal of one state. The slack absorbs rounding.
USABLE_SHARE = 0.8
SLACK = 1e-9


def sliding(stretches: Sequence[Stretch], window_s: float, step_s: float) -> list[Stretch]:
    """Windows every ``step_s`` from the start of each stretch.

    A window that runs past its stretch is cut at the end of it, and dropped if under 80% of it is left.
    """
    return [
        Stretch(state, *span)
        for state, start_s, end_s in stretches
        for span in spans_within(start_s, end_s, window_s, step_s).tolist()
    ]


def spans_within(start_s: float, end_s: float, window_s: float, step_s: float) -> NDArray[np.float64]:
    """The windows of one stretch, as rows of start and end."""
    if window_s <= 0 or step_s <= 0:
        raise ValueError("A window and its step must be longer than zero.")
    spare_s = end_s - start_s - (USABLE_SHARE - SLACK) * window_s
    spans = np.empty((max(int(spare_s // step_s) + 1, 0), 2))
    spans[:, 0] = start_s + np.arange(len(spans)) * step_s
    spans[:, 1] = np.minimum(spans[:, 0] + window_s, end_s)
    return spans
