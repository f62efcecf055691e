"""A forest balanced by random under-sampling: every tree draws the same number of windows from each state."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.learners import Arrays, Inputs, Task
from classifier.progress import Progress

_WINDOWS_AT_ONCE = 4096


def fit(tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
    forests: list[Arrays] = []
    for task in tasks:
        progress(len(forests) / len(tasks))
        forests.append(_grow(task))
    return forests


def _grow(task: Task) -> Arrays:
    """All trees' nodes laid end to end. A leaf is its own child."""
    from sklearn.tree import DecisionTreeClassifier

    design, inputs, random = task.design, task.inputs[:], np.random.default_rng(task.key)
    members = [np.flatnonzero(task.classes == state) for state in np.unique(task.classes)]
    draws = min(map(len, members))
    nodes: dict[str, list[NDArray[Any]]] = {name: [] for name in ("children", "input", "threshold", "shares")}
    roots, depth = [0], 0
    for _ in range(design.trees):
        rows = np.concatenate([random.choice(own, draws if design.class_weights else len(own)) for own in members])
        grown = DecisionTreeClassifier(
            min_samples_leaf=design.leaf_size,
            max_features=min(design.split_measures, inputs.shape[1]),
            random_state=int(random.integers(2**31)),
        ).fit(inputs[rows], task.classes[rows])
        tree = grown.tree_
        children = np.c_[tree.children_left, tree.children_right]
        nodes["children"].append(roots[-1] + np.where(children < 0, np.arange(tree.node_count)[:, None], children))
        nodes["input"].append(np.maximum(tree.feature, 0))
        nodes["threshold"].append(tree.threshold)
        nodes["shares"].append(tree.value[:, 0] @ np.eye(task.class_count)[grown.classes_])
        roots.append(roots[-1] + tree.node_count)
        depth = max(depth, tree.max_depth)
    joined = {name: np.concatenate(parts) for name, parts in nodes.items()}
    return joined | {"roots": np.array(roots[:-1]), "depth": np.array([depth])}


def predict(design: Design, weights: Arrays, inputs: Inputs, progress: Progress) -> NDArray[np.float64]:
    evidence = []
    for at in range(0, len(inputs), _WINDOWS_AT_ONCE):
        windows = inputs[at : at + _WINDOWS_AT_ONCE]
        nodes = np.tile(weights["roots"], (len(windows), 1))
        for _ in range(min(int(weights["depth"][0]), len(weights["input"]))):
            right = np.take_along_axis(windows, weights["input"][nodes], axis=1) > weights["threshold"][nodes]
            nodes = weights["children"][nodes, right.astype(np.intp)]
        evidence.append(weights["shares"][nodes].mean(axis=1))
        progress(at / len(inputs))
    return np.concatenate(evidence)


def suggest(trial: Any, design: Design) -> dict[str, Any]:
    return {
        "leaf_size": trial.suggest_int("leaf_size", 1, 50, log=True),
        "split_measures": trial.suggest_int("split_measures", 1, len(design.supported_measures)),
    }
