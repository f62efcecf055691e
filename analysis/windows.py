"""Sliding windows that each hold one state."""

from collections.abc import Sequence

from analysis.onsets import Stretch

# A window counts when this share of it is usable signal of one state. The slack absorbs rounding.
USABLE_SHARE = 0.8
SLACK = 1e-9


def sliding(stretches: Sequence[Stretch], window_s: float, step_s: float) -> list[Stretch]:
    """Windows every ``step_s`` from the start of each stretch.

    A window that runs past its stretch is cut at the end of it, and dropped if under 80% of it is left.
    """
    if window_s <= 0 or step_s <= 0:
        raise ValueError("A window and its step must be longer than zero.")
    windows = []
    for state, start_s, end_s in stretches:
        spare_s = end_s - start_s - (USABLE_SHARE - SLACK) * window_s
        starts_s = (start_s + index * step_s for index in range(int(spare_s // step_s) + 1))
        windows += [Stretch(state, from_s, min(from_s + window_s, end_s)) for from_s in starts_s]
    return windows
