"""How a model would behave as a warning: how late it sees an onset, and how often it cries wolf."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from classifier.fits import Fit, inputs_of
from classifier.folds import Fold
from classifier.personalisation import LOADS
from classifier.progress import Progress
from classifier.samples import Samples, block
from classifier.trials import Answers

NO_DELAYS = {"onset_delay_s": None, "onsets": None, "onsets_missed": None}


def false_alarms_per_hour(answers: Sequence[Answers]) -> dict[int, float]:
    """By person: unbroken runs of scored windows in the baseline state that were predicted as another state.

    Each such window stands for one step of watching.
    """
    found = {}
    for each in answers:
        study, samples = each.fold.labelled.study, each.fold.labelled.samples
        design, rest = study.design, study.learnt.names.index(study.learnt.baseline)
        person, track, spans = samples.person[each.rows], samples.track[each.rows], samples.spans[each.rows]
        step_s = np.full(len(spans), design.step_s)
        if design.inputs == "ibi_picture":
            step_s = (spans[:, 1] - spans[:, 0]) * design.step_beats / design.beats
        resting = each.actual == rest
        alarmed = resting & (each.predicted != rest)
        follows = (np.diff(person) == 0) & (np.diff(track) == 0) & (np.diff(spans[:, 0]) <= 2 * step_s[1:])
        begins = alarmed & ~np.r_[False, alarmed[:-1] & follows]
        for own in np.unique(person[resting]).tolist():
            found[own] = float(3600 * begins[person == own].sum() / step_s[resting & (person == own)].sum())
    return found


def onset_delays(fold: Fold, fit: Fit, progress: Progress) -> dict[int, dict[str, Any]]:
    """By held-out person: the median time from an onset to the end of the first window predicted as its state.

    This reads every window of the drive, for those that straddle an onset are not scored. It counts the onsets of
    states other than the baseline at which the model was already watching.
    """
    labelled = fold.labelled
    study, people = labelled.study, labelled.samples.people
    held_out = set(labelled.samples.person[fold.test].tolist())
    samples = Samples.of(
        people,
        (
            np.vstack(
                [block(at, track.grid, person.floors_s(at, track.grid)) for at, track in enumerate(person.tracks)]
            )
            if index in held_out
            else np.empty((0, 4))
            for index, person in enumerate(people)
        ),
    )
    inputs = inputs_of(fold, np.arange(len(samples)), fit.design, fit.encoding, samples)
    predicted = fit.probabilities(inputs, progress).argmax(axis=1)
    rest = study.learnt.names.index(study.learnt.baseline)
    delays: defaultdict[int, list[float]] = defaultdict(list)
    for index in held_out:
        rows, before = samples.rows_of(index), None
        for piece in people[index].stretches:
            state = int(LOADS[fold.grouping_of(index), piece.state]) if study.grouped else piece.state
            own = rows[samples.track[rows] == piece.track]
            ends_s = samples.spans[own, 1]
            watched = np.any((ends_s <= piece.start_s) & (ends_s > piece.start_s - study.design.span_s))
            if state != rest and watched and before != (piece.track, state, piece.start_s):
                seen = (ends_s > piece.start_s) & (ends_s <= piece.end_s) & (predicted[own] == state)
                delays[index].append(float(ends_s[seen][0] - piece.start_s) if seen.any() else np.nan)
            before = (piece.track, state, piece.end_s)
    return {index: _summary(delays[index]) for index in held_out}


def _summary(delays_s: list[float]) -> dict[str, Any]:
    seen = [delay_s for delay_s in delays_s if not np.isnan(delay_s)]
    median_s = float(np.median(seen)) if seen else None
    return {"onset_delay_s": median_s, "onsets": len(delays_s), "onsets_missed": len(delays_s) - len(seen)}
