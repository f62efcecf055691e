"""Choosing the beats among the candidates: the sequence that best weighs each one's evidence against rhythm."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.beats.candidates import Candidates
from analysis.filters import running_quantile

Floats = NDArray[np.float64]

_REFRACTORY_S = 0.22
_T_WAVE_S, _LATE_T_WAVE_S = 0.36, 0.5
# A candidate counts for itself from these shares of the beats around it, the noise floor and a close neighbour.
_BEAT_SHARE, _FLOOR_SHARE, _NEIGHBOUR_SHARE = 0.25, 1.9, 0.38
_BLUNT, _SHARP = 0.15, 0.2
_MOST_EVIDENCE, _LEAST_EVIDENCE = 1.2, -1.0
_RHYTHM = 0.65
_BLOCK = 12


def choose_beats(found: Candidates) -> NDArray[np.intp]:
    """Indices of the candidates that are beats.

    The plain beats give a first idea of height and rhythm, and two rounds of the best path refine it.
    """
    time_s, height = found.time_s, found.height * np.minimum(found.sharpness / _BLUNT, 1)
    neighbour = _tallest_neighbour(time_s, height, found.sharpness)
    # Sound beats may be far smaller than the ventricular beats that they alternate with.
    small_but_clear = (height > 0.18 * found.level) & (height > 4 * found.floor) & (found.sharpness > _SHARP)
    chosen = np.flatnonzero(((found.height > 0.4 * found.level) | small_but_clear) & (height >= 0.75 * neighbour))
    for _ in range(2):
        if len(chosen) < 3:
            break
        level = np.interp(time_s, time_s[chosen], running_quantile(height[chosen], 6, 0.25))
        needed = np.hypot(_BEAT_SHARE * level, _FLOOR_SHARE * found.floor)
        needed = np.maximum(needed, _NEIGHBOUR_SHARE * np.minimum(neighbour, 2 * level))
        evidence = np.minimum(np.log(height / needed), _MOST_EVIDENCE)
        hopeful = np.flatnonzero(evidence > _LEAST_EVIDENCE)
        if len(hopeful) < 3:
            return hopeful
        usual_s = np.interp(time_s[hopeful], time_s[chosen][1:], usual_interval_s(time_s[chosen]))
        chosen = hopeful[_best_path(time_s[hopeful], evidence[hopeful], usual_s)]
    return chosen


def _tallest_neighbour(time_s: Floats, height: NDArray, sharpness: NDArray) -> Floats:
    """The height of the tallest other candidate so near that one of the two may be the other's P or T wave."""
    tallest = np.zeros(len(time_s))
    for shift in (1, 2, 3):
        apart_s = time_s[shift:] - time_s[:-shift]
        near = apart_s < _T_WAVE_S
        late = (apart_s < _LATE_T_WAVE_S) & (sharpness[shift:] < 0.75 * sharpness[:-shift])
        tallest[shift:] = np.maximum(tallest[shift:], (near | late) * height[:-shift])
        tallest[:-shift] = np.maximum(tallest[:-shift], near * height[shift:])
    return tallest


def usual_interval_s(time_s: Floats) -> Floats:
    """For each interval, the mean of the middle half of its neighbours, which also suits alternating rhythms."""
    around = sliding_window_view(np.pad(np.diff(time_s), 6, mode="reflect"), 13)
    return np.sort(around, axis=1)[:, 3:10].mean(axis=1)


def _best_path(time_s: Floats, evidence: Floats, usual_s: Floats) -> NDArray[np.bool_]:
    """Viterbi's algorithm: the most evidence, less a cost for each interval that is not the usual one.

    The best candidate of each block is taken as a beat. That cuts the path into short legs, solved side by side.
    """
    blocks = np.r_[evidence, np.full(-len(evidence) % _BLOCK, -np.inf)].reshape(-1, _BLOCK)
    anchors = np.r_[-1, blocks.argmax(axis=1) + _BLOCK * np.arange(len(blocks)), len(evidence)] + 1
    lengths = np.diff(anchors)
    index = np.minimum(anchors[:-1] + np.arange(lengths.max() + 1)[:, None], anchors[1:])
    at_s, gain, usual_s = (np.pad(values, 1, mode="edge")[index] for values in (time_s, evidence, usual_s))

    best, came_from = np.zeros(index.shape), np.zeros(index.shape, np.intp)
    for step in range(1, len(index)):
        interval_s = at_s[step] - at_s[:step]
        cost = _RHYTHM * np.abs(np.log(np.maximum(interval_s, 0.01) / usual_s[step]))
        cost[interval_s < _REFRACTORY_S] = 100
        # The recording's ends are no beats: only a wait longer than usual costs anything there.
        for edge in ((0, 0), (slice(None), -1)) if step == lengths[-1] else ((0, 0),):
            cost[edge] = _RHYTHM * np.log(np.maximum(interval_s[edge] / usual_s[step, edge[1]], 1))
        totals = best[:step] - cost
        came_from[step] = totals.argmax(axis=0)
        best[step] = totals.max(axis=0) + gain[step]

    chosen, legs, step_of = np.zeros(len(evidence) + 2, bool), np.arange(len(lengths)), lengths
    while step_of.any():
        chosen[index[step_of, legs]] = True
        step_of = came_from[step_of, legs]
    return chosen[1:-1]
