"""Networks of tanh layers. Predicting needs only NumPy, so a live monitor can use one without PyTorch."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.learners import Arrays, Inputs, Task
from classifier.progress import Progress


def layer_shapes(design: Design, inputs: int, classes: int) -> list[tuple[int, int]]:
    """The outputs and inputs of each layer. Flat parameters hold each layer's matrix and then its biases."""
    return [(after, before) for before, after in pairwise([inputs, *[design.hidden] * design.layers, classes])]


def unpack(flat: Any, shapes: Sequence[tuple[int, int]]) -> list[tuple[Any, Any]]:
    """Views of ``flat`` (networks × parameters), an array or a tensor, as each layer's matrices and biases."""
    layers, at = [], 0
    for outputs, inputs in shapes:
        middle = at + outputs * inputs
        layers.append((flat[:, at:middle].reshape(-1, outputs, inputs), flat[:, middle : middle + outputs, None]))
        at = middle + outputs
    return layers


def fit(tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
    from classifier.learners.batched import train

    return train(tasks, progress)


def predict(design: Design, weights: Arrays, inputs: Inputs, progress: Progress) -> NDArray[np.float64]:
    signal = np.asarray(inputs[:], dtype=np.float64).T
    *hidden, last = unpack(weights["parameters"].astype(np.float64), weights["shapes"].tolist())
    for matrix, bias in hidden:
        signal = np.tanh(matrix @ signal + bias)
    signal = last[0] @ signal + last[1]
    if design.output == "linear":
        # Outputs estimate probabilities but may stray below zero. The lift keeps their order even then.
        signal = signal.mean(axis=0)
        return (np.maximum(signal, 0) + 1e-6 * np.exp(signal - signal.max(axis=0))).T
    signal = np.exp(signal - signal.max(axis=1, keepdims=True))
    return (signal / signal.sum(axis=1, keepdims=True)).mean(axis=0).T


def suggest(trial: Any, design: Design) -> dict[str, Any]:
    return {
        "hidden": trial.suggest_int("hidden", 5, 30, step=5),
        "decay": trial.suggest_float("decay", 1e-4, 0.3, log=True),
    }
