"""Bayesian search for a learner's settings, which sees the training side of each fit and nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from classifier.design import Design
from classifier.folds import INNER_PARTS
from classifier.learners import Inputs, Task, learner_of
from classifier.metrics import balanced_accuracy, count_confusion
from classifier.progress import Progress
from classifier.tracks import Indices


@dataclass(frozen=True, eq=False)
class _Some:
    """Some rows of the inputs, without drawing them."""

    inputs: Inputs
    rows: Indices

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: Any) -> Any:
        return self.inputs[self.rows[rows]]


def searched(tasks: Sequence[Task], parts: Sequence[Indices], progress: Progress) -> list[Task]:
    """``tasks``, each with the design that did best on the ``parts`` of its own windows.

    The first trial of the budget is the design as given, and it wins a tie. Optuna's TPE proposes the others.
    """
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    design = tasks[0].design
    studies = []
    for task in tasks:
        seed = int(np.random.SeedSequence(task.key).generate_state(1)[0])
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=min(10, max(3, design.search_trials // 3)))
        studies.append(optuna.create_study(direction="maximize", sampler=sampler))
    first, *later = progress.parts([1] * design.search_trials)
    best, best_scores = list(tasks), _validate(tasks, parts, design, first)
    for part in later:
        trials = [study.ask() for study in studies]
        candidates = [
            replace(task, design=design.changed(learner_of(design).suggest(trial, design)))
            for task, trial in zip(tasks, trials, strict=True)
        ]
        for at, score in enumerate(_validate(candidates, parts, design, part)):
            studies[at].tell(trials[at], score)
            if score > best_scores[at]:
                best[at], best_scores[at] = candidates[at], score
    return best


def _validate(tasks: Sequence[Task], parts: Sequence[Indices], design: Design, progress: Progress) -> list[float]:
    """Balanced accuracy inside each task. Small networks hold out every part in turn, slower learners the first."""
    learner, inner, held = learner_of(design), [], []
    for at, (task, part) in enumerate(zip(tasks, parts, strict=True)):
        for number in range(INNER_PARTS if design.learner == "network" else 1):
            train, test = np.flatnonzero(part != number), np.flatnonzero(part == number)
            if len(train) and len(test):
                inner.append(replace(task, inputs=_Some(task.inputs, train), classes=task.classes[train]))
                held.append((at, test))
    count = tasks[0].class_count
    confusions = np.zeros((len(tasks), count, count), np.int64)
    for task, weights, (at, test) in zip(inner, learner.fit(inner, progress), held, strict=True):
        evidence = learner.predict(task.design, weights, _Some(tasks[at].inputs, test), progress.part(1, 1))
        confusions[at] += count_confusion(tasks[at].classes[test], evidence.argmax(axis=1), count)
    return [balanced_accuracy(confusion) or 0.0 for confusion in confusions]
