"""What is fitted to one person (Tjolleng et al. 2017): normalising constants, sensitive measures and task grouping."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.statistics.normalisation import yardstick
from classifier.design import MEASURE_LABELS, Design
from classifier.tracks import Floats, Indices

# The way that each measure moves as arousal rises. Only these six can be a person's sensitive measures.
WITH_AROUSAL = {"mean_ibi_ms": -1, "sdnn_ms": -1, "rmssd_ms": -1, "lf_ms2": 1, "hf_ms2": -1, "lf_hf": 1}

# Row g maps the four n-back tasks to three loads by merging task g with task g + 1.
LOADS = np.array([[0, 0, 1, 2], [0, 1, 1, 2], [0, 1, 2, 2]])


@dataclass(frozen=True, eq=False)
class Calibration:
    """One person's normalised measures are ``(values - shift) / scale``."""

    shift: Floats
    scale: Floats

    def __call__(self, values: Floats) -> Floats:
        return (values - self.shift) / self.scale

    @classmethod
    def relative_to(cls, reference: Floats, design: Design) -> "Calibration":
        """A ratio to ``reference``, which for logarithms is a difference."""
        if design.logarithm:
            return cls(reference, np.ones_like(reference))
        return cls(np.zeros_like(reference), np.where(reference > 0, reference, np.nan))

    @classmethod
    def none(cls, design: Design) -> "Calibration":
        count = len(design.supported_measures)
        return cls(np.zeros(count), np.ones(count))


def state_means(values: Floats, states: Indices, count: int) -> Floats:
    """Shape (states, measures), with NaN for a state that has no window."""
    member = (states == np.arange(count)[:, None]).astype(float)
    present = ~np.isnan(values)
    windows = member @ present
    return member @ np.where(present, values, 0) / np.where(windows, windows, np.nan)


def calibrate(design: Design, means: Floats, baseline: Floats | None, middle: int) -> Calibration | None:
    """None where the person lacks what ``design.normalisation`` needs."""
    if design.normalisation == "none":
        return Calibration.none(design)
    if (found := yardstick(design.normalisation, means, baseline, middle)) is None:
        return None
    reference, width = found
    return Calibration.relative_to(reference, design) if width is None else Calibration(reference, width)


def directions(measures: Sequence[str], arousal: int) -> Floats:
    """+1 for a measure that should rise along the scheme's order, -1 for one that should fall, else 0."""
    return np.array([WITH_AROUSAL.get(name, 0) * arousal for name in measures], dtype=float)


def sensitivities(values: Floats, states: Indices, direction: Floats) -> Floats | None:
    """Each measure's correlation with the order of the states, positive in the expected direction.

    Every state weighs the same, however long it lasted. A measure that cannot be judged gets NaN, and a person
    with one state None.
    """
    sizes = np.bincount(states)
    if np.count_nonzero(sizes) < 2:
        return None
    present = ~np.isnan(values)
    weights = present / sizes[states, None]
    weights /= np.maximum(weights.sum(axis=0), 1e-12)
    order, values = states[:, None].astype(float), np.where(present, values, 0)
    order, values = order - np.sum(weights * order, axis=0), values - np.sum(weights * values, axis=0)
    spread = np.sqrt(np.sum(weights * order**2, axis=0) * np.sum(weights * values**2, axis=0))
    judged = (spread > 1e-9) & (direction != 0)
    correlation = direction * np.sum(weights * order * values, axis=0) / np.where(judged, spread, 1)
    return np.where(judged, correlation, np.nan).round(9)


def most_sensitive(sensitivity: Floats, count: int) -> tuple[int, ...]:
    """The best ``count`` measures in their usual order. A tie goes to the earlier measure, and NaN comes last."""
    return tuple(sorted(np.argsort(-sensitivity, kind="stable")[:count].tolist()))


def explain(chosen: Sequence[int], sensitivity: Floats, direction: Floats, measures: Sequence[str]) -> str:
    """How the chosen measures follow the states, as a clause."""
    clauses = []
    for index in chosen:
        label, correlation = MEASURE_LABELS[measures[index]], sensitivity[index] * direction[index]
        if np.isnan(correlation):
            clauses.append(f"{label} cannot be judged")
            continue
        verdict = "as expected" if sensitivity[index] > 0 else "against expectation"
        clauses.append(f"{label} {'rises' if correlation > 0 else 'falls'}, {verdict} (r = {correlation:.2f})")
    return " and ".join(clauses)


def closest_tasks(means: Floats) -> int | None:
    """The row of ``LOADS`` that merges the neighbours which differ least, in shares of each measure's range."""
    means = means[:, ~np.isnan(means).any(axis=0)]
    if not means.size:
        return None
    return int(np.argmin(np.sum(np.abs(np.diff(means, axis=0)) / np.maximum(np.ptp(means, axis=0), 1e-12), axis=1)))
