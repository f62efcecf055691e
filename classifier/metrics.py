"""Scores of a confusion matrix whose rows are actual states and whose columns are predicted ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_RESAMPLES = 2000
_FEWEST_TO_RESAMPLE = 3


def scores(confusion: ArrayLike, states: Sequence[str]) -> dict[str, Any]:
    """JSON-safe scores as fractions, with None for whatever is undefined.

    A state with no windows has no scores and is named in ``missing_states``. Balanced accuracy is the mean
    sensitivity of the states that have windows, and needs two of them.
    """
    counts = np.asarray(confusion, dtype=np.int64).reshape(len(states), len(states))
    total = int(counts.sum())
    by_state: dict[str, dict[str, float | None]] = {}
    for index, state in enumerate(states):
        hits, actual, predicted = int(counts[index, index]), int(counts[index].sum()), int(counts[:, index].sum())
        found = {
            "sensitivity": _share(hits, actual),
            "specificity": _share(total - actual - predicted + hits, total - actual),
            "precision": _share(hits, predicted),
            "f1": _share(2 * hits, actual + predicted),
        }
        by_state[state] = found if actual else dict.fromkeys(found)
    return {
        "confusion": counts.tolist(),
        "windows": total,
        "accuracy": _share(int(counts.trace()), total),
        "balanced_accuracy": balanced_accuracy(counts),
        "by_state": by_state,
        "missing_states": [state for state, row in zip(states, counts, strict=True) if not row.any()],
    }


def balanced_accuracy(confusion: ArrayLike) -> float | None:
    value = float(_balanced(np.asarray(confusion)))
    return None if np.isnan(value) else value


def count_confusion(actual: NDArray[np.intp], predicted: NDArray[np.intp], classes: int) -> NDArray[np.int64]:
    return np.bincount(actual * classes + predicted, minlength=classes * classes).reshape(classes, classes)


def class_weights(counts: ArrayLike) -> NDArray[np.float64]:
    """``K / (count × Σ 1/count)`` over the K classes that occur (Arefnezhad et al.); zero for the others."""
    sizes = np.asarray(counts, dtype=np.float64)
    inverse = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    return np.count_nonzero(sizes) * inverse / inverse.sum()


def interval(confusions: ArrayLike, seed: int) -> list[float] | None:
    """The 95% percentile interval of pooled balanced accuracy when participants, one matrix each, are resampled."""
    stack = np.asarray(confusions, dtype=np.int64)
    people = len(stack)
    if people < _FEWEST_TO_RESAMPLE:
        return None
    draws = np.random.default_rng(seed).multinomial(people, np.full(people, 1 / people), size=_RESAMPLES)
    values = _balanced(np.tensordot(draws, stack, axes=1))
    values = values[~np.isnan(values)]
    return [float(limit) for limit in np.percentile(values, [2.5, 97.5])] if len(values) else None


def _balanced(counts: NDArray[Any]) -> NDArray[np.float64]:
    actual = counts.sum(axis=-1)
    present = np.count_nonzero(actual, axis=-1)
    sensitivity = np.diagonal(counts, axis1=-2, axis2=-1) / np.maximum(actual, 1)
    return np.where(present >= 2, sensitivity.sum(axis=-1) / np.maximum(present, 1), np.nan)


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
