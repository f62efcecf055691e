"""Runs a protocol's folds, with the true states and with shuffled ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.fits import Fit, fine_tune, fit_folds, inputs_of
from classifier.folds import Fold
from classifier.metrics import balanced_accuracy
from classifier.progress import Progress
from classifier.protocols import Protocol
from classifier.study import UnsupportedError
from classifier.tracks import Floats, Indices

# Shuffles are trained together with the true states until they hold this many windows.
_WINDOWS_AT_ONCE = 500_000
_TIME_ONLY = Design(inputs="time", hidden=5, iterations=40, decay=1e-3, class_weights=True)


@dataclass(frozen=True, eq=False)
class Answers:
    """What was predicted for some rows of a fold."""

    fold: Fold
    rows: Indices
    probabilities: Floats

    @property
    def actual(self) -> Indices:
        return self.fold.classes(self.rows)

    @property
    def predicted(self) -> Indices:
        return self.probabilities.argmax(axis=1)


@dataclass(frozen=True, eq=False)
class Trial:
    """The folds with the true states, their fits and answers, and the balanced accuracy of each shuffle."""

    folds: list[Fold]
    fits: list[Fit]
    tested: list[Answers]
    shuffled: list[float]

    @property
    def chance(self) -> float | None:
        return float(np.mean(self.shuffled)) if self.shuffled else None


def run_trial(protocol: Protocol, progress: Progress) -> Trial:
    """Raises :class:`UnsupportedError` where the true states cannot be scored. Such a shuffle is only skipped."""
    rounds = protocol.study.settings.shuffle_count + 1
    trial, done = None, 0
    for batch, reached in _batches(protocol, rounds, progress):
        fitting, testing = progress.part(done / rounds, reached / rounds).parts([3, 1])
        folds, done = [fold for own in batch for fold in own], reached
        fits = fit_folds(folds, folds[0].labelled.design, fitting)
        parts = testing.parts([len(fold.test) for fold in folds])
        answers = iter([_test(fold, fit, part) for fold, fit, part in zip(folds, fits, parts, strict=True)])
        for own in batch:
            tested = [next(answers) for _ in own]
            if trial is None:
                trial = Trial(own, fits[: len(own)], tested, [])
            elif (score := balanced_accuracy(confusions(tested).sum(axis=0))) is not None:
                trial.shuffled.append(score)
    assert trial is not None
    return trial


def answer(fold: Fold, fit: Fit, rows: Indices, progress: Progress) -> Answers:
    return Answers(fold, rows, fit.probabilities(inputs_of(fold, rows, fit.design, fit.encoding), progress))


def answer_tuned(fold: Fold, pooled: Fit, progress: Progress) -> Answers:
    """Each person's test windows as answered by the pooled fit once it is fine-tuned to them."""
    tuned, person = fine_tune(fold, pooled, progress), fold.labelled.samples.person[fold.test]
    parts = [
        answer(fold, tuned.get(own, pooled), fold.test[person == own], progress.part(1, 1)).probabilities
        for own in np.unique(person).tolist()
    ]
    return Answers(fold, fold.test, np.concatenate(parts))


def learning_answers(trial: Trial, progress: Progress) -> list[Answers]:
    """What each fit says of the windows that it learnt from."""
    return [
        answer(fold, fit, fold.thinned(fold.train), part)
        for fold, fit, part in zip(trial.folds, trial.fits, progress.parts([1] * len(trial.folds)), strict=True)
    ]


def time_only(folds: Sequence[Fold], progress: Progress) -> float | None:
    """The balanced accuracy, on the same folds, of a small network that sees only the time on the drive's clock."""
    fits = fit_folds(folds, _TIME_ONLY, progress)
    tested = [answer(fold, fit, fold.test, progress.part(1, 1)) for fold, fit in zip(folds, fits, strict=True)]
    return balanced_accuracy(confusions(tested).sum(axis=0))


def confusions(answers: Sequence[Answers], *, by_drive: bool = False) -> NDArray[np.int64]:
    """Shape (participants, actual, predicted), summed over the folds. ``by_drive`` counts each one's drives in turn."""
    study = answers[0].fold.labelled.study
    classes = len(study.learnt.states)
    first = np.cumsum([0, *(len(person.tracks) if by_drive else 1 for person in study.people)])
    counts = np.zeros((first[-1], classes, classes), np.int64)
    for each in answers:
        samples = each.fold.labelled.samples
        whose = first[samples.person[each.rows]] + by_drive * samples.track[each.rows]
        np.add.at(counts, (whose, each.actual, each.predicted), 1)
    return counts


def _test(fold: Fold, fit: Fit, progress: Progress) -> Answers:
    if fit.design.fine_tune and fold.labelled.protocol == "personal":
        return answer_tuned(fold, fit, progress)
    return answer(fold, fit, fold.test, progress)


def _batches(protocol: Protocol, rounds: int, progress: Progress) -> Iterator[tuple[list[list[Fold]], int]]:
    """The folds of several rounds at a time, with the number of rounds done by the end of them."""
    design, batch, windows = protocol.study.design, list[list[Fold]](), 0
    for shuffle in range(rounds):
        progress((shuffle - len(batch)) / rounds)
        try:
            batch.append(protocol.folds(shuffle))
            windows += len(batch[-1][0].labelled.samples)
            windows += sum(min(len(fold.train), design.max_windows) for fold in batch[-1])
        except UnsupportedError:
            if not shuffle:
                raise
        if batch and (shuffle == rounds - 1 or windows > _WINDOWS_AT_ONCE or design.learner != "network"):
            yield batch, shuffle + 1
            batch, windows = [], 0
