"""Deleting for good what is in the bin, and erasing a participant who withdraws."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import OperationalError, connection, transaction
from django.db.models import Q

from analysis.errors import InputError
from labeling.drives import uploads
from labeling.drives.models import Drive, Stream
from labeling.jobs.models import BUSY, Job
from labeling.results.models import Run, RunDrive, Statistics
from labeling.studies.models import Participant, Study
from labeling.studies.services import lock, note_change
from labeling.workflow.jobs import IMPORT_FOLDER
from labeling.workflow.keeping import media
from labeling.workflow.keeping.binning import bin_participant, record
from labeling.workflow.keeping.ownership import rows_of
from labeling.workflow.models import BinItem, Binned

ERASED = "(erased)"
BEYOND_REACH = (
    "Backups made before now still hold this participant, and so do the database copies in the data folder's "
    "backups/, and any archive, table or model that was downloaded. Delete or replace those yourself."
)


@dataclass(frozen=True)
class Erased:
    drives: int
    marked_runs: list[int]
    beyond_reach: str = BEYOND_REACH


def erase(*, participant: Participant, user: User | None) -> Erased:
    """They vanish in the first step. If a later one is cut short they are in the bin, and emptying it finishes."""
    return _erase(bin_participant(participant=participant, user=user), user)


def empty(*, items: Iterable[BinItem], user: User | None) -> None:
    for item in items:
        # A drive may have gone with its participant a moment ago.
        if not BinItem.objects.filter(pk=item.pk).exists():
            continue
        if item.kind == Binned.PARTICIPANT:
            _erase(item, user)
        else:
            with transaction.atomic():
                _claim(item)
                record(item, user, "Deleted for good")
                _delete([item, *(item.study.bin_items.exclude(pk=item.pk) if item.kind == Binned.STUDY else ())])
    _forget_deleted_rows()


def _erase(item: BinItem, user: User | None) -> Erased:
    from labeling.workflow.keeping.runs import take_out  # It loads the classifier.

    study, person = item.study, item.participant
    assert person is not None
    with transaction.atomic():
        _claim(item)
        theirs = BinItem.objects.filter(participant=person)
        theirs.update(erasing=True)
    drives = Drive.objects.filter(study__in=theirs.values("holder"))
    used = RunDrive.objects.filter(Q(participant=person) | Q(drive__in=drives))
    for name in {person.name, *used.values_list("participant_name", flat=True)}:
        _blank_in_jobs(study, name)
    runs = list(Run.objects.filter(pk__in=used.values("run")).order_by("number").values_list("pk", "number"))
    erased = Erased(drives.count(), [number for pk, number in runs if take_out(pk, used.filter(run=pk))])
    with transaction.atomic():
        lock(study)
        # A study file's paths tend to hold the participants' names.
        for job in study.jobs.filter(kind=IMPORT_FOLDER.name).exclude(status__in=BUSY):
            study.imports.filter(pk=job.target_id).delete()
            job.delete()
        record(item, user, "Erased")
        _delete(list(theirs))
    _forget_deleted_rows()
    return erased


def _claim(item: BinItem) -> None:
    lock(item.study)
    if not BinItem.objects.filter(pk=item.pk).update(erasing=True):
        raise InputError(f"Someone has just restored or deleted {item}. Reload the page.")


def _delete(items: list[BinItem]) -> None:
    """With every copy that their study has: in uploads of the same files and in its statistics."""
    study, holders = items[0].study, [item.holder for item in items]
    streams = Stream.objects.filter(drive__study__in=holders)
    checksums = {file["sha256"] for files in streams.values_list("files", flat=True) for file in files}
    for upload in study.uploads.all():
        if upload.sha256 in checksums:
            uploads.discard(upload=upload)
    # A tick that was under way as they were binned may have queued one of their jobs in the study.
    for person in Participant.objects.filter(study__in=holders):
        rows_of(person)[Job].delete()
    Statistics.objects.filter(study=study).delete()
    for holder in holders:
        media.dispose_of_files(rows_of(holder))
    Study.with_binned.filter(pk__in=[holder.pk for holder in holders]).delete()
    note_change(study.pk)


def _blank_in_jobs(study: Study, name: str) -> None:
    """Their own jobs go with them, but a run's failure or an import's title may name them too."""
    whole = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])")
    for job in study.jobs.filter(Q(error__contains=name) | Q(title__contains=name, kind=IMPORT_FOLDER.name)):
        title = whole.sub(ERASED, job.title)[:500] if job.kind == IMPORT_FOLDER.name else job.title
        Job.objects.filter(pk=job.pk).update(title=title, error=whole.sub(ERASED, job.error))


def _forget_deleted_rows() -> None:
    """SQLite overwrites what is deleted, but its write-ahead log holds the earlier pages until it is emptied."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with suppress(OperationalError), connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
