"""Importing a study file: checking every row first, then adding what is new or has changed."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from analysis.labels import read_labels
from analysis.limits import MAX_SIGNAL_BYTES, MAX_VIDEO_BYTES, check_size
from analysis.onsets import Onset
from analysis.readers import companions
from analysis.schemes import Scheme
from analysis.study_file import Problem, StudyFile, StudyRow, read_study
from labeling.drives.models import Drive, StreamKind
from labeling.drives.services import add_stream, change_drive, change_stream, create_drive
from labeling.drives.storage import Source
from labeling.ratings.imports import import_labels
from labeling.studies.models import Participant, Study
from labeling.studies.services import save_participant
from labeling.workflow.models import ImportedRow

Outcome = Literal["added", "updated", "unchanged"]
Labels = dict[str, list[Onset]]

LONGEST_NAME = 200


@dataclass(frozen=True)
class Plan:
    """A study file with the problems of its rows and of their files, and the labels of each sound row by its number."""

    file: StudyFile
    labels: dict[int, Labels]


def plan_import(table: Path, scheme: Scheme, *, root: Path | None = None) -> Plan:
    file = read_study(table, root=root)
    labels: dict[int, Labels] = {}
    problems = list(file.problems)
    for row in file.rows:
        try:
            _check_row(row)
            if row.labels:
                labels[row.row] = read_labels(row.labels, scheme, started_at=row.started_at)
        except InputError as error:
            problems.append(Problem(row.row, str(error)))
    return Plan(replace(file, problems=sorted(problems)), labels)


def _check_row(row: StudyRow) -> None:
    if max(map(len, (row.participant, row.cohort, row.drive, row.channel or ""))) > LONGEST_NAME:
        raise InputError(f"A name has more than {LONGEST_NAME} characters. Shorten it.")
    for path, limit in ((row.signal, MAX_SIGNAL_BYTES), (row.video, MAX_VIDEO_BYTES)):
        if path is not None:
            if not path.stat().st_size:
                raise InputError(f"{path.name} is empty. Export or copy it again.")
            check_size(path.name, path.stat().st_size, limit)


def files_of(row: StudyRow) -> list[Path]:
    return [row.signal, *companions(row.signal), *filter(None, (row.video, row.labels))]


def import_rows(*, study: Study, plan: Plan, user: User | None, progress: Callable[[float], None]) -> Counter[Outcome]:
    """Import a plan that has no problems. If this is cut short, running it again finishes the work."""
    rows = plan.file.require_clean().rows
    outcomes: Counter[Outcome] = Counter()
    for done, row in enumerate(rows, 1):
        outcomes[_import_row(study, row, plan.labels.get(row.row), user)] += 1
        progress(done / len(rows))
    return outcomes


def _import_row(study: Study, row: StudyRow, labels: Labels | None, user: User | None) -> Outcome:
    drive, new = _drive_of(study, row)
    signal = [Source.of(path) for path in (row.signal, *companions(row.signal))]
    video = [Source.of(row.video)] if row.video else []
    reading: dict[str, Any] = {"channel": row.channel or "", "rate_hz": row.rate_hz}
    if row.offset_s is not None:  # Any offset that is given, even zero, counts as a confirmed alignment.
        reading["offset_s"] = row.offset_s
    says: dict[str, Any] = {
        **reading,
        "cohort": row.cohort,
        "kss": row.kss,
        "attributes": row.attributes,
        "labels": labels and {rater: [list(onset) for onset in onsets] for rater, onsets in labels.items()},
        "signal": [source.sha256 for source in signal],
        "video": [source.sha256 for source in video],
    }
    record, _ = ImportedRow.objects.get_or_create(drive=drive)
    # A cell that was empty from the start says nothing, and so undoes nothing that was entered on a page.
    changed = {key for key, value in says.items() if _or_none(value) != _or_none(record.said.get(key))}

    if "cohort" in changed:
        save_participant(participant=drive.participant, name=drive.participant.name, cohort=row.cohort)
    if details := changed & {"kss", "attributes"}:
        change_drive(drive=drive, **{key: says[key] for key in details})
    # Labels come before the video, or the drive would be handed to raters as unlabelled.
    if labels and "labels" in changed:
        import_labels(drive=drive, by_rater=labels, user=user)
    if "signal" in changed and not _holds(drive, StreamKind.SIGNAL, signal):
        add_stream(drive=drive, kind=StreamKind.SIGNAL, sources=signal, **reading)
    elif drive.signal and changed & set(reading):
        change_stream(stream=drive.signal, **{key: reading[key] for key in changed & set(reading)})
    if video and "video" in changed and not _holds(drive, StreamKind.VIDEO, video):
        add_stream(drive=drive, kind=StreamKind.VIDEO, sources=video)

    record.said = says
    record.save()
    return "added" if new else "updated" if changed else "unchanged"


def _or_none(value: object) -> object:
    return None if value in ("", [], {}) else value


@transaction.atomic
def _drive_of(study: Study, row: StudyRow) -> tuple[Drive, bool]:
    participant = study.participants.filter(name__iexact=row.participant).first()
    if participant is None:
        participant = save_participant(participant=Participant(study=study), name=row.participant, cohort=row.cohort)
    drive = participant.drives.filter(name__iexact=row.drive).first()
    return (drive, False) if drive else (create_drive(participant=participant, name=row.drive), True)


def _holds(drive: Drive, kind: str, sources: list[Source]) -> bool:
    stream = drive.video if kind == StreamKind.VIDEO else drive.signal
    return stream is not None and {file["sha256"] for file in stream.files} == {source.sha256 for source in sources}
