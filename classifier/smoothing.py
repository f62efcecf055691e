"""From a probability for each window to a few stretches of state."""

from itertools import pairwise

import numpy as np

from classifier.tracks import Floats, Indices

# A change of state must be worth this much log-probability, of which each window's length of signal gives one dose.
_COST_OF_CHANGE = 1.0


def likeliest_path(probabilities: Floats, times_s: Floats, window_s: float) -> Indices:
    """Viterbi's path. Overlapping windows repeat their evidence, so each counts by the time that it adds."""
    added = np.minimum(np.diff(times_s, prepend=times_s[0] - window_s), window_s) / max(window_s, 30.0)
    evidence = np.log(np.maximum(probabilities, 1e-3)) * added[:, None]
    states = np.arange(probabilities.shape[1])
    came_from, best = np.empty(evidence.shape, dtype=np.intp), np.zeros(len(states))
    for at, row in enumerate(evidence):
        changing = best.max() - _COST_OF_CHANGE
        came_from[at] = np.where(best >= changing, states, best.argmax())
        best = np.maximum(best, changing) + row
    path = [int(best.argmax())]
    for sources in came_from[:0:-1]:
        path.append(int(sources[path[-1]]))
    return np.array(path[::-1], dtype=np.intp)


def runs(values: Indices) -> list[tuple[int, int]]:
    """The ``first:stop`` of each run of equal values."""
    return list(pairwise([0, *(np.flatnonzero(np.diff(values)) + 1).tolist(), len(values)])) if len(values) else []
