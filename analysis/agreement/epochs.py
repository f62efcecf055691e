"""From onsets to one state for each fixed epoch, and from epochs to blocks that can be resampled."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.onsets import Onset, stretches

MISSING = -1
_MOST_EPOCHS = 200_000
_MOST_BLOCKS = 10


def epoch_edges(duration_s: float, epoch_s: float) -> NDArray[np.float64]:
    """Epochs run from zero. What is left at the end is an epoch if it is at least half as long."""
    if not (duration_s >= 0 and epoch_s > 0 and duration_s / epoch_s <= _MOST_EPOCHS):
        raise InputError(
            f"{duration_s:g} s cannot be cut into epochs of {epoch_s:g} s. "
            f"Choose a length above zero that gives at most {_MOST_EPOCHS:,} epochs."
        )
    return np.minimum(np.arange(int(duration_s / epoch_s + 0.5 + 1e-9) + 1) * float(epoch_s), duration_s)


def epoch_states(onsets: Iterable[Onset], edges_s: NDArray[np.float64], states: Sequence[str]) -> NDArray[np.intp]:
    """The index of the state that fills most of each epoch, or of equals the later. MISSING if under half is rated."""
    filled_s = np.zeros((len(edges_s) - 1, len(states)))
    latest = np.zeros_like(filled_s)
    for order, (state, start_s, end_s) in enumerate(stretches(onsets, 0, edges_s[-1])):
        if state not in states:
            raise InputError(f"'{state}' is not a state of the scheme. Use one of {', '.join(states)}.")
        first, last = np.searchsorted(edges_s, start_s, "right") - 1, np.searchsorted(edges_s, end_s)
        filled_s[first:last, states.index(state)] += np.diff(np.clip(edges_s[first : last + 1], start_s, end_s))
        latest[first:last, states.index(state)] = order + 1
    longest = filled_s >= filled_s.max(axis=1, keepdims=True) - 1e-9
    rated = filled_s.sum(axis=1) >= np.diff(edges_s) / 2 - 1e-9
    return np.where(rated, np.argmax(latest * longest, axis=1), MISSING)


def block_starts(codes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where to cut a drive's epochs (raters × epochs) into blocks that are nearly independent.

    Neighbouring epochs are not: one late onset spoils a whole run of them. So cuts fall only in the middle of a run
    on which all agree, which keeps each change of state together with the dispute about it, whatever the epoch.
    """
    highest = codes.max(axis=0)
    agreed = np.where(np.all((codes == highest) | (codes == MISSING), axis=0), highest, MISSING)
    edges = np.flatnonzero(np.diff(agreed)) + 1
    middles = (edges[:-1] + edges[1:]) // 2
    starts = np.concatenate([[0], middles[agreed[middles] != MISSING]]).astype(np.intp)
    return starts[np.unique(np.arange(_MOST_BLOCKS) * len(starts) // _MOST_BLOCKS)]
