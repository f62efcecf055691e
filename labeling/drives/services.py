"""Changes to drives and their streams."""

import shutil
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from analysis.errors import InputError
from labeling.drives import jobs
from labeling.drives.models import Drive, Stream, StreamKind
from labeling.drives.storage import Source, keep_originals
from labeling.studies.models import Participant
from labeling.studies.services import lock, note_change


@transaction.atomic
def create_drive(*, participant: Participant, name: str = "", **fields: Any) -> Drive:
    study = participant.study
    lock(study)
    last = study.drives.aggregate(last=Max("position"))["last"] or 0
    name = name or f"Drive {participant.drives.count() + 1}"
    drive = Drive(study=study, participant=participant, position=last + 1)
    return change_drive(drive=drive, name=name, **fields)


@transaction.atomic
def change_drive(*, drive: Drive, **fields: Any) -> Drive:
    lock(drive.study)
    for field, value in fields.items():
        setattr(drive, field, value)
    if drive.participant.study_id != drive.study_id:
        raise InputError("That participant belongs to another study.")
    if drive.participant.drives.filter(name=drive.name).exclude(pk=drive.pk).exists():
        raise InputError(f"{drive.participant} already has a drive called '{drive.name}'. Choose another name.")
    drive.save()
    note_change(drive.study_id)
    return drive


def add_stream(*, drive: Drive, kind: str, sources: Sequence[Source], view: int = 0, **settings: Any) -> Stream:
    """Keep the files and queue their processing. A stream in the same place is set aside, with its files."""
    if len({source.name.casefold() for source in sources}) < len(sources):
        raise InputError("Two of these files have the same name. Rename one.")
    stream = Stream(drive=drive, kind=kind, view=view, files=[source.to_json() for source in sources], **settings)
    _check_clock(stream)
    # Outside the transaction: copying can take minutes, and nobody should wait that long for the database.
    keep_originals(sources, stream.originals_folder)
    try:
        with transaction.atomic():
            lock(drive.study)
            for earlier in drive.streams.filter(kind=kind, view=view, removed_at=None):
                remove_stream(stream=earlier)
            stream.save()
            jobs.process(stream)
            note_change(drive.study_id)
    except BaseException:
        if not Stream.objects.filter(folder=stream.folder).exists():
            shutil.rmtree(stream.originals_folder, ignore_errors=True)
        raise
    return stream


@transaction.atomic
def change_stream(*, stream: Stream, **settings: Any) -> Stream:
    """Change how a stream is read or where it lies on the drive's clock. No mark moves."""
    for field, value in settings.items():
        setattr(stream, field, value)
    _check_clock(stream)
    stream.save(update_fields=list(settings))
    stream.refresh_from_db()
    jobs.process(stream)
    note_change(stream.drive.study_id)
    return stream


@transaction.atomic
def remove_stream(*, stream: Stream) -> None:
    """Take a stream out of use. Its originals stay on disk."""
    stream.removed_at = timezone.now()
    stream.save(update_fields=["removed_at"])
    for job in jobs.processing_jobs([stream]).values():
        job.delete()
    note_change(stream.drive.study_id)


def _check_clock(stream: Stream) -> None:
    if stream.kind == StreamKind.VIDEO and stream.view == 0 and (stream.offset_s or stream.drift_ppm):
        raise InputError("The main video sets the drive's clock. Give the offset of the signal instead.")
