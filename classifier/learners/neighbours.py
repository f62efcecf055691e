"""The k nearest neighbours. The fit is the training windows themselves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from classifier.design import Design
from classifier.learners import Arrays, Inputs, Task
from classifier.options import OPTIONS
from classifier.progress import Progress

_DISTANCES_AT_ONCE = 2**20


def fit(tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
    """With class weights each state's votes add up to the same, which is a uniform prior."""
    return [
        {"windows": task.inputs[:], "votes": np.eye(task.class_count)[task.classes] * task.weights[:, None]}
        for task in tasks
    ]


def predict(design: Design, weights: Arrays, inputs: Inputs, progress: Progress) -> NDArray[np.float64]:
    windows, votes = weights["windows"], weights["votes"]
    count, at_once = min(design.neighbours, len(windows)), max(1, _DISTANCES_AT_ONCE // len(windows))
    evidence = []
    for at in range(0, len(inputs), at_once):
        distances = cdist(inputs[at : at + at_once], windows, design.distance)
        evidence.append(votes[np.argpartition(distances, count - 1, axis=1)[:, :count]].sum(axis=1))
        progress(at / len(inputs))
    return np.concatenate(evidence)


def suggest(trial: Any, design: Design) -> dict[str, Any]:
    return {
        "neighbours": trial.suggest_int("neighbours", 1, 100, log=True),
        "distance": trial.suggest_categorical("distance", OPTIONS["distance"].choices),
    }
