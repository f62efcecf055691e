"""The learners. Each is a module that fits many tasks at once into plain arrays, so that no model needs a pickle."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.metrics import class_weights
from classifier.progress import Progress

Arrays = dict[str, NDArray[Any]]
LEARNERS = ("network", "neighbours", "forest", "cnn")


class Inputs(Protocol):
    """An array of features, or pictures that are drawn only when they are asked for."""

    def __len__(self) -> int: ...

    def __getitem__(self, rows: Any, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Task:
    """One fit. With ``start`` it fine-tunes those weights."""

    design: Design
    inputs: Inputs
    classes: NDArray[np.intp]
    class_count: int
    key: tuple[int, ...]
    start: Arrays | None = None

    @property
    def weights(self) -> NDArray[np.float64]:
        """Each window's share of the loss."""
        if not self.design.class_weights:
            return np.full(len(self.classes), 1 / len(self.classes))
        weights = class_weights(np.bincount(self.classes))[self.classes]
        return weights / weights.sum()


class Learner(Protocol):
    def fit(self, tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
        """One set of arrays for each task. The one called "loss", if any, is the training loss step by step."""

    def predict(self, design: Design, weights: Arrays, inputs: Inputs, progress: Progress) -> NDArray[np.float64]:
        """Shape (windows, classes): evidence that is never negative."""

    def suggest(self, trial: Any, design: Design) -> dict[str, Any]:
        """Changes to ``design`` for one trial of an Optuna search."""


def learner_of(design: Design) -> Learner:
    if design.learner not in LEARNERS:
        raise ValueError(f"There is no learner called {design.learner!r}.")
    return cast(Learner, import_module(f"{__name__}.{design.learner}"))
