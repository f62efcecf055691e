"""Taking an erased participant out of a run: its inputs, windows, report, statistics and model."""

import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import F, QuerySet

from analysis.errors import InputError
from classifier import model_file
from labeling.drives.storage import new_folder
from labeling.results import stored
from labeling.results.models import Opinion, Run, RunDrive, Training
from labeling.studies.services import lock
from labeling.workflow.keeping.media import dispose_of

Json = dict[str, Any]

_BY_PARTICIPANT = ("measures", "groupings", "excluded")


@transaction.atomic
def take_out(run_id: int, theirs: QuerySet[RunDrive]) -> bool:
    """Whether the run had learned from them, and is now marked. Figures pooled with other people's stay."""
    lock(Run.objects.only("study").get(pk=run_id).study)
    run, drives = Run.objects.get(pk=run_id), list(theirs.defer("onsets"))
    names = {used.participant_name for used in drives}
    excluded = run.choices.get("excluded", {})
    learned = bool(run.finished_at) and any(not d.unusable and d.participant_name not in excluded for d in drives)
    _out_of_settings(run.choices, names)
    if run.report:
        _out_of_report(run.report, names, drives)
    if run.statistics:
        _out_of_statistics(run.statistics, names)
    if run.build:
        _rebuild(run, names, [used.position for used in drives], learned)
    run.erased = F("erased") + int(learned)
    run.save()
    if not run.has_model:
        Training.objects.filter(current=run).update(current=None)
        Opinion.objects.filter(run=run).delete()
    theirs.delete()
    return learned


def _drop(by_name: Json, names: set[str]) -> None:
    for name in names:
        by_name.pop(name, None)


def _out_of_settings(settings: Json, names: set[str]) -> None:
    for field in _BY_PARTICIPANT:
        _drop(settings.get(field, {}), names)


def _out_of_report(report: Json, names: set[str], drives: list[RunDrive]) -> None:
    _out_of_settings(report["settings"], names)
    _drop(report["personalisation"], names)
    openings = tuple(text for used in drives for text in (f"{used} ", f"Drive {used.name} of {used.participant_name} "))
    report["notes"] = [note for note in report["notes"] if not note.startswith(openings)]
    for result in report["protocols"].values():
        if "unsupported" in result:
            continue
        _drop(result["participants"], names)
        result["left_out"] = [each for each in result["left_out"] if each["participant"] not in names]
        for groups in (result["cohorts"], *result["attributes"].values()):
            for value, group in list(groups.items()):
                group["participants"] = [name for name in group["participants"] if name not in names]
                if not group["participants"]:
                    del groups[value]


def _out_of_statistics(statistics: Json, names: set[str]) -> None:
    lacking = statistics["lacking"]
    for state in lacking:
        lacking[state] = [name for name in lacking[state] if name not in names]
    for measure in statistics["measures"].values():
        _drop(measure["values"], names)
        measure["left_out"] = [name for name in measure["left_out"] if name not in names]


def _rebuild(run: Run, names: set[str], positions: list[int], learned: bool) -> None:
    build = uuid.uuid4()
    # Also what an attempt that was cut short has left beside the build in use.
    earlier = [f"runs/{run.pk}/{folder.name}" for folder in run.builds_folder.glob("*")]
    with new_folder(run.builds_folder / str(build)) as draft:
        for path in run.file(stored.MODEL).parent.glob(stored.windows_name("*")):
            # A damaged file must not stand in the way of an erasure. It goes with its folder.
            with suppress(ValueError, EOFError):
                windows = np.load(path)
                np.save(draft / path.name, windows[~np.isin(windows["drive"], positions)])
        run.has_model = run.has_model and _copy_model(run.file(stored.MODEL), draft / stored.MODEL, names, learned)
    run.build = build
    dispose_of(*earlier)


def _copy_model(source: Path, target: Path, names: set[str], learned: bool) -> bool:
    """Without their baseline and their own network. Nearest neighbours are the training windows, so are not kept."""
    try:
        recipe, scheme, states, stranger, known = model_file.read(source)
    except InputError:
        return False
    if stranger.fit.design.learner == "neighbours" and learned:
        return False
    others = {name: driver for name, driver in known.items() if name not in names}
    model_file.write(target, recipe, scheme, states, stranger, others)
    return True
