"""Writing one study as an archive."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import PurePosixPath
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Model, Q, QuerySet

from labeling.drives.models import Stream, StreamKind, Upload
from labeling.jobs.models import Job
from labeling.jobs.running import Lease
from labeling.jobs.services import enqueue
from labeling.live.models import LiveDrive
from labeling.ratings.jobs import CUT_EXAMPLE
from labeling.results.kinds import TRAIN
from labeling.results.models import Opinion, Run, RunDrive, Statistics
from labeling.studies import audit
from labeling.studies.models import AuditEntry, Invitation, Member, Study
from labeling.studies.services import lock
from labeling.workflow.jobs import EXPORT_STUDY, MAKE_SAMPLE
from labeling.workflow.keeping import archive, media
from labeling.workflow.keeping.ownership import JOB_TARGETS, Rows, references, rows_of
from labeling.workflow.keeping.snapshot import one_moment
from labeling.workflow.keeping.tables import Row, read_rows
from labeling.workflow.models import ArchiveImport, BinItem, DriveStages, Export, FolderImport

# Who may come in, work in hand and what is worked out afresh belong to the installation, and do not travel.
STAY_HOME = (
    *(Member, Invitation, AuditEntry),
    *(Upload, FolderImport, ArchiveImport, Export, BinItem),
    *(Statistics, DriveStages),
)
# A clip's file is named after its example's id, so it is cut again.
_JOBS_AT_HOME = (MAKE_SAMPLE.name, CUT_EXAMPLE.name)


def travelling(study: Study) -> dict[type[Model], QuerySet[Any]]:
    """The study's rows that an archive holds: each model after those that it refers to, and jobs last."""
    rows = rows_of(study)
    graph = {
        model: [field.related_model for field in references(model) if field.related_model is not model]
        for model in rows
        if model not in (*STAY_HOME, Job)
    }
    ordered = {model: rows[model] for model in TopologicalSorter(graph).static_order() if model in graph}
    return ordered | {Job: rows[Job].filter(kind__in=list(filter(job_travels, JOB_TARGETS)))}


def job_travels(kind: str) -> bool:
    return kind in JOB_TARGETS and JOB_TARGETS[kind] not in STAY_HOME and kind not in _JOBS_AT_HOME


@transaction.atomic
def start_export(*, study: Study, with_video: bool, user: User | None) -> Export:
    """In place of the study's earlier export of the same kind."""
    lock(study)
    for earlier in study.exports.filter(with_video=with_video):
        discard_export(export=earlier)
    export = Export.objects.create(study=study, with_video=with_video)
    audit.record_export(study_id=study.pk, user=user, what=f"Asked for {export}")
    title = f"Write {export}"
    enqueue(kind=EXPORT_STUDY, target_id=export.pk, study_id=study.pk, title=title, fingerprint=export.folder.hex)
    return export


@transaction.atomic
def discard_export(*, export: Export) -> None:
    Job.objects.filter(kind=EXPORT_STUDY.name, target_id=export.pk).delete()
    row = Export.objects.filter(pk=export.pk)
    media.dispose_of_files({Export: row})
    row.delete()


def export_study(lease: Lease) -> None:
    export = Export.objects.get(pk=lease.target_id)
    rows = travelling(export.study)
    _leave_out_runs(rows, runs_on_binned(export.study))
    if not export.with_video:
        rows[Stream] = rows[Stream].exclude(kind=StreamKind.VIDEO)
    with media.scratch_folder() as held:
        draft = held / export.path.name
        with draft.open("wb") as file, archive.writing(file, archive.STUDY, with_video=export.with_video) as writer:
            with one_moment(lambda: media.folders_in_use(rows), held) as names:
                _add_tables(writer, rows)
            names = [name for name in names if not PurePosixPath(name).match("derived/*/*/example-*")]
            writer.add_media(held, names, lambda done: lease.progress(done, "Packing"))
        with lease.finishing():
            export.path.parent.mkdir(parents=True, exist_ok=True)
            Export.objects.filter(pk=export.pk).update(bytes=draft.replace(export.path).stat().st_size)


def runs_on_binned(study: Study) -> QuerySet[Run]:
    """They hold the name and results of something in the bin, which could not be erased where the archive goes."""
    binned = Q(drive__study__binned=True) | Q(participant__study__binned=True)
    return study.runs.filter(pk__in=RunDrive.objects.filter(binned, run__study=study).values("run"))


def _leave_out_runs(rows: dict[type[Model], QuerySet[Any]], runs: QuerySet[Run]) -> None:
    rows[Run] = rows[Run].exclude(pk__in=runs)
    rows[Job] = rows[Job].exclude(kind=TRAIN.name, target_id__in=runs)
    for model in (RunDrive, Opinion):
        rows[model] = rows[model].exclude(run__in=runs)


def _add_tables(writer: archive.Writer, rows: Rows) -> None:
    """People appear by their user name alone."""
    people: set[int] = set()

    def noting_people(model: type[Model]) -> Iterator[Row]:
        columns = [field.attname for field in references(model) if field.related_model is User]
        for row in read_rows(rows[model]):
            people.update(filter(None, (row[column] for column in columns)))
            yield row | {"token_digest": ""} if model is LiveDrive else row

    for model in rows:
        writer.add_table(model._meta.label_lower, noting_people(model))
    named = User.objects.filter(pk__in=people).values_list("pk", "username")
    writer.add_table(User._meta.label_lower, ({"id": pk, "username": username} for pk, username in named))
