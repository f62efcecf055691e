"""Changes to drives and their streams."""

import shutil
from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from analysis.errors import InputError
from labeling.drives import jobs, uploads
from labeling.drives.alignment import services as alignments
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


def add_stream(
    *, drive: Drive, kind: str, sources: Sequence[Source], view: int = 0, user: User | None = None, **settings: Any
) -> Stream:
    """Keep the files and queue their processing. A stream in the same place is set aside, with its files.

    An offset among the ``settings``, even zero, counts as a confirmed alignment.
    """
    if view and (kind != StreamKind.VIDEO or not _current(drive).filter(kind=kind, view=0).exists()):
        raise InputError("A further view is a video beside the main one. Upload the main video first.")
    for source in sources:
        uploads.check_size(source.name, source.path.stat().st_size, kind)
    if len({source.name.casefold() for source in sources}) < len(sources):
        raise InputError("Two of these files have the same name. Rename one.")
    stream = Stream(drive=drive, kind=kind, view=view, files=[source.to_json() for source in sources], **settings)
    _check_clock(stream)
    # Outside the transaction: copying can take minutes, and nobody should wait that long for the database.
    keep_originals(sources, stream.originals_folder)
    try:
        with transaction.atomic():
            lock(drive.study)
            for earlier in _current(drive).filter(kind=kind, view=view):
                _set_aside(earlier)
            stream.save()
            _note_clock(stream, settings, user)
            jobs.process(stream)
            note_change(drive.study_id)
    except BaseException:
        if not Stream.objects.filter(folder=stream.folder).exists():
            shutil.rmtree(stream.originals_folder, ignore_errors=True)
        raise
    return stream


@transaction.atomic
def change_stream(*, stream: Stream, user: User | None = None, **settings: Any) -> Stream:
    """Change how a stream is read or where it lies on the drive's clock. No mark moves."""
    lock(stream.drive.study)
    stream.refresh_from_db()
    if settings.get("rate_hz", stream.rate_hz) != stream.rate_hz and stream.alignable:
        alignments.withdraw(stream=stream, keep_given=True)
    for field, value in settings.items():
        setattr(stream, field, value)
    _check_clock(stream)
    stream.save(update_fields=list(settings))
    _note_clock(stream, settings, user)
    stream.refresh_from_db()
    jobs.process(stream)
    note_change(stream.drive.study_id)
    return stream


@transaction.atomic
def remove_stream(*, stream: Stream) -> None:
    """Take a stream out of use. Its originals stay on disk."""
    lock(stream.drive.study)
    if _is_main_video(stream) and _current(stream.drive).filter(view__gt=0).exists():
        raise InputError("The other camera views follow this video's clock. Replace it, or remove them first.")
    _set_aside(stream)
    note_change(stream.drive.study_id)


def _set_aside(stream: Stream) -> None:
    # A main video that could be played takes the drive's clock with it, and so every alignment.
    for affected in _current(stream.drive) if _is_main_video(stream) and stream.build else [stream]:
        alignments.withdraw(stream=affected)
    stream.removed_at = timezone.now()
    stream.save(update_fields=["removed_at"])
    for job in jobs.processing_jobs([stream]).values():
        job.delete()


def _current(drive: Drive) -> QuerySet[Stream]:
    return Stream.objects.filter(drive=drive, removed_at=None)


def _is_main_video(stream: Stream) -> bool:
    return stream.kind == StreamKind.VIDEO and stream.view == 0


def _check_clock(stream: Stream) -> None:
    if _is_main_video(stream) and (stream.offset_s or stream.drift_ppm):
        raise InputError("The main video sets the drive's clock. Give the offset of the signal instead.")


def _note_clock(stream: Stream, settings: dict[str, Any], user: User | None) -> None:
    if stream.alignable and settings.keys() & {"offset_s", "drift_ppm"}:
        alignments.note_given(stream=stream, user=user)
