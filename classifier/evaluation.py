"""The classifier's entry point: scores a recipe under each protocol, and fits it on everyone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.errors import InputError
from analysis.schemes import Scheme
from classifier.design import MEASURE_LABELS
from classifier.drives import LabelledDrive
from classifier.methods import methods
from classifier.model import Model
from classifier.pictures import PUBLISHED_EDGES_MS
from classifier.progress import Listener, Progress
from classifier.protocols import BY_NAME
from classifier.protocols.unseen import GROUPED_FOLDS, MOST_LEFT_OUT_SINGLY
from classifier.recipes import find_recipe
from classifier.results import personalisation_of, predictions_of, result_of
from classifier.settings import Settings
from classifier.study import Study, UnsupportedError
from classifier.sweeps import SWEEPS, sweep
from classifier.training import everyone, train_model
from classifier.trials import run_trial

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Evaluation:
    """``report`` and ``predictions`` (the scored windows, by protocol) are JSON-safe; see docs/models.md."""

    report: dict[str, Any]
    predictions: dict[str, list[dict[str, Any]]]
    model: Model | None


def evaluate(
    drives: Sequence[LabelledDrive],
    scheme: Scheme,
    settings: Settings,
    *,
    progress: Callable[[float, str], None] | None = None,
    loss: Callable[[str, list[float]], None] | None = None,
    keep_model: bool = True,
) -> Evaluation:
    """Raises :class:`InputError` if no protocol can run.

    ``progress`` hears the share that is done and the step in hand, and ``loss`` that step's loss curve so far.
    Either may raise to cancel. Without ``keep_model`` no model is fitted on everyone.
    """
    study, left_out, notes = _study(drives, scheme, settings)
    whole = Progress(Listener(progress, loss), message="Measuring windows")
    whole(0)
    *parts, last = whole.parts([*(_fits(study, name) for name in settings.protocols), 2 * keep_model])
    results, predictions = {}, {}
    with threadpool_limits(1):
        for name, part in zip(settings.protocols, parts, strict=True):
            try:
                results[name], predictions[name] = _score(study, name, part)
                results[name]["left_out"] += left_out
            except UnsupportedError as reason:
                results[name] = {"unsupported": str(reason)}
        if not predictions:
            raise InputError(results[settings.protocols[0]]["unsupported"])
        whole_study = everyone(study)
        personalisation = {
            study.people[index].name: personalisation_of(whole_study, index) for index in whole_study.trainers.tolist()
        }
        model = train_model(whole_study, last.part(0, 1, "Training the model on everyone")) if keep_model else None
    report = {
        "format": FORMAT,
        "recipe": settings.recipe,
        "states": list(study.learnt.names),
        "notes": notes + _design_notes(study),
        "protocols": results,
        "personalisation": personalisation,
        "settings": settings.to_json(),
        "design": study.design.to_json(),
        "methods": methods(study, results),
    }
    whole.part(0, 1, "Done")(1)
    return Evaluation(report, predictions, model)


def _score(study: Study, name: str, progress: Progress) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    protocol, variants = BY_NAME[name](study), SWEEPS.get(study.design.sweep, ("", []))[1]
    rounds = study.settings.shuffle_count + 1
    scoring, reviewing, sweeping = progress.parts([rounds, 0.5, len(variants) * min(rounds, 4)])
    trial = run_trial(protocol, scoring.part(0, 1, f"Scoring the {name} protocol and its chance level"))
    result = result_of(protocol, trial, reviewing.part(0, 1, f"Reviewing the {name} protocol"))
    if result["balanced_accuracy"] is None:
        raise UnsupportedError("The test windows hold one state only. Label more participants or longer stretches.")
    result["sweep"] = sweep(study, name, sweeping.part(0, 1, f"Sweeping the {name} protocol")) if variants else None
    return result, predictions_of(trial)


def _fits(study: Study, protocol: str) -> float:
    """Roughly the work of a protocol, in fits to a whole study."""
    people, rounds = len(study.people), study.settings.shuffle_count + 1
    if protocol == "unseen":
        return rounds * (people if people <= MOST_LEFT_OUT_SINGLY else GROUPED_FOLDS)
    if protocol == "personal":
        return rounds * 2
    return study.design.repetitions * (1 + rounds / 10) * (0.3 if study.paper.samples == "states" else 1)


def _study(
    drives: Sequence[LabelledDrive], scheme: Scheme, settings: Settings
) -> tuple[Study, list[dict[str, str]], list[str]]:
    """The study without the drives that cannot take part, the participants that it loses, and notes on the rest."""
    recipe = find_recipe(settings.recipe)
    if reason := recipe.unsuited(scheme):
        raise InputError(reason)
    included = [drive for drive in drives if drive.participant not in settings.excluded]
    if not included:
        raise InputError("There is no drive to learn from. Add labelled drives, or exclude fewer participants.")
    kept = [drive for drive in included if drive.ecg or not recipe.needs_ecg]
    if not kept:
        raise InputError(
            f"The recipe {recipe.name} reads the ECG, and these drives have only beats. Choose another recipe."
        )
    staying = {drive.participant for drive in kept}
    left_out = [
        {
            "participant": name,
            "reason": f"Excluded: {settings.excluded[name]}"
            if name in settings.excluded
            else "They have beats but no ECG.",
        }
        for name in dict.fromkeys(drive.participant for drive in drives)
        if name not in staying
    ]
    notes = [
        f"Drive {drive.name} of {drive.participant} has beats but no ECG, and was left out."
        for drive in included
        if recipe.needs_ecg and not drive.ecg and drive.participant in staying
    ]
    study = Study(kept, scheme, settings, settings.design)
    found = {study.labelled.names[piece.state] for person in study.people for piece in person.stretches}
    if len(found) < 2:
        raise InputError(
            f"{f'Only the state {found.pop()}' if found else 'No state'} is labelled within the signals, and a "
            "classifier needs two. Label more states, or check that labels and signals share a clock."
        )
    return study, left_out, notes


def _design_notes(study: Study) -> list[str]:
    design, notes = study.design, []
    dropped = [MEASURE_LABELS[name] for name in design.measures if name not in design.supported_measures]
    if dropped and design.inputs == "measures":
        notes.append(
            f"A {design.window_s:g} s window is too short for {', '.join(dropped)}, so the recipe left that out."
        )
    if design.inputs == "measures" and "lf_ms2" in design.supported_measures and design.window_s < 120:
        notes.append("LF comes from under 120 s, which is short for it.")
    if design.inputs == "ibi_picture" and design.bins == "published":
        tracks = [track.intervals for person in study.people for track in person.tracks]
        ibi_ms = np.concatenate([intervals.ibi_ms[intervals.kept] for intervals in tracks])
        if (share := np.mean((ibi_ms < PUBLISHED_EDGES_MS[0]) | (ibi_ms > PUBLISHED_EDGES_MS[-1]))) >= 0.01:
            notes.append(
                f"{share:.0%} of the intervals lie outside the published bins and are blank. Fitted bins keep them."
            )
    return notes
