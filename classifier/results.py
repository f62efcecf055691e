"""One protocol's result, as the report holds it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.alarms import NO_DELAYS, false_alarms_per_hour, onset_delays
from classifier.folds import Fold
from classifier.groups import Groups
from classifier.metrics import scores
from classifier.personalisation import explain
from classifier.progress import Progress
from classifier.protocols import Protocol
from classifier.settings import GROUPINGS
from classifier.trials import Trial, answer, answer_tuned, confusions, learning_answers, time_only

Json = dict[str, Any]
_SEARCHED = (
    "hidden",
    "decay",
    "neighbours",
    "distance",
    "leaf_size",
    "split_measures",
    "learning_rate",
    "dropout",
    "width",
)


def result_of(protocol: Protocol, trial: Trial, progress: Progress) -> Json:
    study = protocol.study
    states, people = list(study.learnt.names), study.people
    learning, timing, comparing = progress.parts([1, 1, 1])
    groups = Groups(study, trial.tested, learning_answers(trial, learning))
    details = _details(protocol, trial, comparing)
    cohort = {person.name: person.cohort for person in people}
    result = groups.scores(range(len(groups.drives))) | {
        "states": states,
        "chance": trial.chance,
        "shuffles": len(trial.shuffled),
        "chance_range": [min(trial.shuffled), max(trial.shuffled)] if trial.shuffled else None,
        "time_only": time_only(trial.folds, timing),
        "interval": groups.interval(range(len(groups.drives))),
        "meaning": protocol.meaning,
        "folds": len(trial.folds),
        "loss_curve": _loss_curve(trial),
        "searched": _searched(trial),
        "cohorts": groups.by(lambda drive: cohort[drive.participant], with_interval=True),
        "attributes": groups.by_attribute(),
        "participants": {name: groups.scores(own) | details[name] for name, own in groups.of_participants().items()},
        "left_out": [
            {"participant": person.name, "reason": protocol.why_unscored(trial.folds[0].labelled, index)}
            for index, person in enumerate(people)
            if person.name not in details
        ],
    }
    return result | {"notes": protocol.notes() + _warnings(protocol, trial, result)}


def predictions_of(trial: Trial) -> list[Json]:
    """The scored windows. ``probability`` is that of the predicted state, and ``fold`` counts folds or repetitions."""
    rows = []
    for number, each in enumerate(trial.tested):
        samples, names = each.fold.labelled.samples, each.fold.labelled.study.learnt.names
        columns = (each.rows, samples.spans[each.rows], each.actual, each.predicted, each.probabilities.max(axis=1))
        for row, (start_s, end_s), actual, predicted, probability in zip(*(c.tolist() for c in columns), strict=True):
            drive = samples.track_of(row).drive
            rows.append(
                {"participant": drive.participant, "drive": drive.name, "start_s": start_s, "end_s": end_s}
                | {"actual": names[actual], "predicted": names[predicted], "probability": probability, "fold": number}
            )
    return rows


def personalisation_of(fold: Fold, person: int) -> Json:
    """The measures and the grouping that ``fold`` used for a person, and why."""
    study, design, profile = fold.labelled.study, fold.labelled.design, fold.labelled.profiles[person]
    names = design.supported_measures if design.inputs == "measures" else ()
    grouping = list(GROUPINGS[fold.grouping_of(person)]) if study.grouped else None
    if not design.sensitive:
        why = (
            "This recipe uses the same measures for everyone." if names else "This recipe uses pictures, not measures."
        )
        return {"measures": list(names), "measures_why": why, "grouping": grouping}
    chosen, own = fold.measures_of(person), fold.owns_measures(person)
    if own and profile.overridden:
        why = "Chosen by a researcher."
    elif own and profile.sensitivity is not None:
        where = "samples" if fold.labelled.protocol == "published" else "training windows"
        trend = explain(chosen, profile.sensitivity, study.direction, names)
        why = f"Their own: along the states of their {where}, {trend}."
    else:
        cause = "their labels are held out" if fold.labelled.protocol == "unseen" else "they train on one state only"
        trend = explain(chosen, fold.consensus.sensitivity, study.direction, names)
        why = f"The training side's, since {cause}: along the states, on average, {trend}."
    return {"measures": [names[index] for index in chosen], "measures_why": why, "grouping": grouping}


def _details(protocol: Protocol, trial: Trial, progress: Progress) -> dict[str, Json]:
    """What a supervisor reviews for each scored person, beside their scores."""
    study, details, delays = protocol.study, dict[str, Json](), dict[int, Json]()
    alarms = {} if protocol.name == "published" else false_alarms_per_hour(trial.tested)
    compared = _compared(trial, progress) if protocol.name == "personal" else {}
    for fold, fit, part in zip(trial.folds, trial.fits, progress.parts([1] * len(trial.folds)), strict=True):
        if protocol.name == "unseen":
            delays |= onset_delays(fold, fit, part)
        for index in np.unique(fold.labelled.samples.person[fold.test]).tolist():
            person = study.people[index]
            if person.name in details:
                continue
            labelled_s = sum(piece.end_s - piece.start_s for piece in person.stretches)
            details[person.name] = {
                "cohort": person.cohort,
                **personalisation_of(fold, index),
                "usable_fraction": min(1.0, sum(map(person.usable_s, person.stretches)) / labelled_s),
                "false_alarms_per_hour": alarms.get(index),
                **delays.get(index, NO_DELAYS),
                **{name: scores(counts[index], study.learnt.names) for name, counts in compared.items()},
            }
    return details


def _compared(trial: Trial, progress: Progress) -> dict[str, NDArray[np.int64]]:
    """Each person's test windows under the pooled network and under that network fine-tuned to them."""
    (fold,), (fit,) = trial.folds, trial.fits
    if fit.design.fine_tune:
        return {"pooled": confusions([answer(fold, fit, fold.test, progress)]), "fine_tuned": confusions(trial.tested)}
    if fit.design.learner == "network":
        return {"pooled": confusions(trial.tested), "fine_tuned": confusions([answer_tuned(fold, fit, progress)])}
    return {}


def _loss_curve(trial: Trial) -> list[float]:
    curves = [fit.weights["loss"] for fit in trial.fits if "loss" in fit.weights]
    return [float(loss) for loss in np.mean(curves, axis=0) if np.isfinite(loss)] if curves else []


def _searched(trial: Trial) -> list[Json]:
    """For each fold, the settings that its search changed."""
    given = trial.folds[0].labelled.design
    return [
        {name: getattr(fit.design, name) for name in _SEARCHED if getattr(fit.design, name) != getattr(given, name)}
        for fit in (trial.fits if given.search_trials else ())
    ]


def _warnings(protocol: Protocol, trial: Trial, result: Json) -> list[str]:
    study, notes, score = protocol.study, [], result["balanced_accuracy"]
    if missing := result["missing_states"]:
        notes.append(
            f"No window of {' or '.join(missing)} was scored, so balanced accuracy covers the other states only."
        )
    if any(len(fold.train) > study.design.max_windows for fold in trial.folds):
        notes.append(
            f"Training sides were thinned evenly to {study.design.max_windows} windows. Test windows never are."
        )
    if (asked := study.settings.shuffle_count) > len(trial.shuffled):
        notes.append(f"{asked - len(trial.shuffled)} of {asked} shuffles left too little to score and were skipped.")
    if score is not None and trial.shuffled and max(trial.shuffled) >= score:
        matched = sum(value >= score for value in trial.shuffled)
        notes.append(
            f"{matched} of {len(trial.shuffled)} shuffles scored as well as the true states: this may be chance."
        )
    if score is not None and (result["time_only"] or 0) >= max(score, 0.1 + 1 / len(study.learnt.states)):
        notes.append(
            "The time since the drive began tells the states at least as well as the heart does, "
            "so the model may be reading time on task."
        )
    return notes
