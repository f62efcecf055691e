"""A fitted learner with the preprocessing that belongs to it, and how folds become such fits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from classifier.design import Design
from classifier.features import features, fit_scaling
from classifier.folds import Fold
from classifier.learners import Arrays, Inputs, Task, learner_of
from classifier.pictures import Pictures, fit_pictures
from classifier.progress import Progress
from classifier.samples import Samples
from classifier.search import searched
from classifier.tracks import Floats, Indices


@dataclass(frozen=True, eq=False)
class Fit:
    """``encoding`` turns windows into inputs. ``weights["seen"]`` marks the classes that there were to learn."""

    design: Design
    encoding: Arrays
    weights: Arrays

    def probabilities(self, inputs: Inputs, progress: Progress) -> Floats:
        evidence = learner_of(self.design).predict(self.design, self.weights, inputs, progress)
        evidence = (evidence + 1e-12) * self.weights["seen"]
        return evidence / evidence.sum(axis=1, keepdims=True)


def inputs_of(fold: Fold, rows: Indices, design: Design, encoding: Arrays, samples: Samples | None = None) -> Inputs:
    """The inputs of ``rows`` of the fold's samples, or of other ``samples`` of the same people."""
    samples = fold.labelled.samples if samples is None else samples
    if design.inputs in ("measures", "time"):
        return features(design, encoding, *_measured(fold, samples, rows, design))
    return Pictures(design, encoding, samples, rows)


def fit_folds(folds: Sequence[Fold], design: Design, progress: Progress) -> list[Fit]:
    """One fit to the training side of each fold."""
    tasks, encodings = [], []
    for fold in folds:
        progress(0)
        rows, study = fold.thinned(fold.train), fold.labelled.study
        if design.inputs in ("measures", "time"):
            measured = _measured(fold, fold.labelled.samples, rows, design)
            encodings.append(fit_scaling(design, *measured, study.direction))
            inputs: Inputs = features(design, encodings[-1], *measured)
        else:
            encodings.append(fit_pictures(design, fold.labelled.samples, rows))
            inputs = inputs_of(fold, rows, design, encodings[-1])
        tasks.append(Task(design, inputs, fold.classes(rows), len(study.learnt.states), fold.key))
    searching, fitting = progress.parts([design.search_trials, 1])
    if design.search_trials:
        tasks = searched(tasks, [fold.inner_parts(fold.thinned(fold.train)) for fold in folds], searching)
    return [
        Fit(task.design, encoding, weights | {"seen": np.bincount(task.classes, minlength=task.class_count) > 0})
        for task, encoding, weights in zip(tasks, encodings, learner_of(design).fit(tasks, fitting), strict=True)
    ]


def fine_tune(fold: Fold, pooled: Fit, progress: Progress) -> dict[int, Fit]:
    """For each person who has two classes on the training side, ``pooled`` trained further on their windows alone."""
    samples, tasks = fold.labelled.samples, {}
    for person in fold.trainers.tolist():
        rows = fold.thinned(fold.train[samples.person[fold.train] == person])
        if len(np.unique(classes := fold.classes(rows))) > 1:
            inputs = inputs_of(fold, rows, pooled.design, pooled.encoding)
            key = (*fold.key, samples.people[person].key)
            tasks[person] = Task(pooled.design, inputs, classes, len(pooled.weights["seen"]), key, pooled.weights)
    tuned = learner_of(pooled.design).fit(list(tasks.values()), progress)
    return {
        person: replace(pooled, weights=pooled.weights | weights) for person, weights in zip(tasks, tuned, strict=True)
    }


def _measured(fold: Fold, samples: Samples, rows: Indices, design: Design) -> tuple[Floats, Indices]:
    if design.inputs == "time":
        return samples.spans[rows, 1, None, None], np.empty((len(rows), 0), np.intp)
    return fold.personalised(samples, rows)
