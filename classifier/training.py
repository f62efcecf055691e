"""The model that a run keeps, fitted on everyone."""

from dataclasses import replace

import numpy as np

from classifier.fits import Fit, fine_tune, fit_folds
from classifier.folds import Fold
from classifier.model import Model
from classifier.model_file import Driver
from classifier.profiles import Labelled
from classifier.progress import Progress
from classifier.protocols import Unseen
from classifier.protocols.base import calibrated
from classifier.protocols.personal import windows_of
from classifier.study import Study


def everyone(study: Study) -> Fold:
    """A fold that trains on every window, with every label known."""
    sides = [[(piece, False) for piece in person.pieces] for person in study.people]
    return _all_of(windows_of(study, "personal", sides)[0])


def train_model(own: Fold, progress: Progress) -> Model | None:
    """A fit for strangers, as ``unseen`` makes them, and where it would differ one for the known participants.

    ``own`` comes from :func:`everyone`. None where fewer than two states have windows.
    """
    study, design = own.labelled.study, own.labelled.design
    # Where the baseline takes up all of its state, only the baseline's own windows can teach that state.
    candidates = [_all_of(Unseen(study).labelled()), _all_of(replace(own.labelled, protocol="unseen"))]
    general = max(candidates, key=_class_count)
    if _class_count(general) < 2:
        return None
    differs = bool(design.sensitive or design.fine_tune or general.labelled.design != design) and _class_count(own) > 1
    first, second, third = progress.parts([1, differs, design.fine_tune])
    (fit,) = fit_folds([general], general.labelled.design, first)
    grouping = general.consensus.grouping if study.grouped else None
    stranger = Driver(fit, None, general.consensus.measures, grouping)
    fold, pooled = (own, fit_folds([own], design, second)[0]) if differs else (general, fit)
    tuned = fine_tune(fold, pooled, third) if differs and design.fine_tune else {}
    known = {
        study.people[index].name: _driver(fold, tuned.get(index, pooled), index) for index in fold.trainers.tolist()
    }
    return Model(study.settings.recipe, study.scheme, study.learnt.names, stranger, known)


def _all_of(labelled: Labelled) -> Fold:
    rows = np.flatnonzero(calibrated(labelled)) if len(labelled.samples) else np.empty(0, np.intp)
    return Fold(labelled, rows, rows[:0], (labelled.study.settings.seed,))


def _class_count(fold: Fold) -> int:
    return len(np.unique(fold.classes(fold.train))) if len(fold.train) else 0


def _driver(fold: Fold, fit: Fit, person: int) -> Driver:
    measures = fold.measures_of(person) if fit.design.sensitive else ()
    grouping = fold.grouping_of(person) if fold.labelled.study.grouped else None
    return Driver(fit, fold.labelled.profiles[person].calibration, measures, grouping)
