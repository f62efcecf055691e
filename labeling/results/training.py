"""The workers' side of a run."""

import shutil
import time
import uuid
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
from django.db.models import Q
from django.utils import timezone

from analysis.errors import InputError
from analysis.hrv import by_state
from analysis.intervals import clean_intervals
from analysis.onsets import stretches
from analysis.statistics import compare_states
from classifier.drives import LabelledDrive
from classifier.evaluation import evaluate
from labeling.drives.storage import new_folder
from labeling.jobs.running import Lease
from labeling.results import snapshot, stored
from labeling.results.models import Run, RunDrive, Training
from labeling.results.runs import settings_used

Json = dict[str, Any]

_SOFTWARE = ("wakemark", "torch", "numpy", "scipy", "scikit-learn")
_HEADLINE = ("unsupported", "accuracy", "balanced_accuracy", "interval", "chance", "shuffles", "time_only", "windows")
_LOSS_EVERY_S = 1.0


def train(lease: Lease) -> None:
    run = Run.objects.get(pk=lease.target_id)
    found = snapshot.take_inputs(run, lease)
    drives = [snapshot.labelled(used, stored.kept_beats(used)) for used in found if not used.unusable]
    try:
        evaluation = evaluate(drives, run.scheme, settings_used(run), progress=lease.progress, loss=_loss_keeper(run))
    except InputError as error:
        if lost := [used for used in found if used.unusable]:
            which = f"{len(lost)} of {len(found)} drives could not be used, such as {lost[0]}: {lost[0].unusable}"
            raise InputError(f"{error} {which}") from None
        raise
    report, earlier, build = evaluation.report, list(run.builds_folder.glob("*")), uuid.uuid4()
    report["notes"] += _notes(found)
    with new_folder(run.builds_folder / str(build)) as draft:
        for protocol, predictions in evaluation.predictions.items():
            windows = stored.as_windows(predictions, report["states"], found)
            np.save(draft / stored.windows_name(protocol), windows.rows)
            report["protocols"][protocol]["left_out"] += _without_drives(found)
        if evaluation.model:
            evaluation.model.save(draft / stored.MODEL)
    statistics = _statistics(drives, run)
    with lease.finishing():
        Run.objects.filter(pk=run.pk).update(
            finished_at=timezone.now(),
            build=build,
            has_model=evaluation.model is not None,
            software={name: version(name) for name in _SOFTWARE},
            summary=_summary(report),
            report=report,
            statistics=statistics,
            loss={},
        )
        if evaluation.model:
            _take_over(run)
    for folder in earlier:
        shutil.rmtree(folder, ignore_errors=True)


def _take_over(run: Run) -> None:
    """The first model becomes current, and so does the retraining of the current one."""
    Training.objects.get_or_create(study_id=run.study_id)
    Training.objects.filter(Q(current=None) | Q(current=run.retrains_id), study_id=run.study_id).update(current=run)


def _loss_keeper(run: Run) -> Callable[[str, list[float]], None]:
    kept_at = 0.0

    def keep(step: str, curve: list[float]) -> None:
        nonlocal kept_at
        if len(curve) > 1 and time.monotonic() - kept_at >= _LOSS_EVERY_S:
            kept_at = time.monotonic()
            loss = {"step": step, "curve": [value for value in curve if np.isfinite(value)]}
            Run.objects.filter(pk=run.pk, finished_at=None).update(loss=loss)

    return keep


def _summary(report: Json) -> Json:
    return {
        "states": report["states"],
        "protocols": {
            name: {key: result[key] for key in _HEADLINE if key in result}
            | {"participants": len(result.get("participants", ()))}
            for name, result in report["protocols"].items()
        },
    }


def _notes(found: Sequence[RunDrive]) -> list[str]:
    usable = [used for used in found if not used.unusable]
    notes = [
        f"{used} has no ratable state within its signal. Check its labels and the signal's offset."
        for used in usable
        if not stretches(used.labels, used.start_s, used.end_s)
    ]
    if suggested := sum(used.suggested for used in usable):
        notes.append(
            f"The labels of {suggested} of {len(usable)} drives began as a model's suggestions. "
            "A model tends to agree with those, which can raise its scores."
        )
    return notes


def _without_drives(found: Sequence[RunDrive]) -> list[dict[str, str]]:
    """The participants none of whose drives could be used."""
    staying = {used.participant_name for used in found if not used.unusable}
    reasons: dict[str, str] = {}
    for used in found:
        if used.participant_name not in staying:
            reasons.setdefault(used.participant_name, f"Their drive '{used.name}' could not be used. {used.unusable}")
    return [{"participant": name, "reason": reason} for name, reason in reasons.items()]


def _statistics(drives: Sequence[LabelledDrive], run: Run) -> Json:
    """The measures by state of the run's own inputs, for its report."""
    rows: dict[str, list[Json]] = {}
    for drive in drives:
        if drive.participant not in run.choices["excluded"]:
            intervals = clean_intervals(drive.beats, outlier_share=drive.outlier_share)
            labelled = stretches(drive.onsets, drive.beats.start_s, drive.beats.end_s)
            rows.setdefault(drive.participant, []).extend(by_state(intervals, labelled))
    return compare_states(dict(sorted(rows.items())), run.scheme)
