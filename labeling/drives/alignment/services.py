"""Asking for, confirming and dismissing alignments. Marks are on the drive's clock, so none of this moves one."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from labeling.drives import jobs
from labeling.drives.models import Alignment, Method, Standing, Stream, StreamKind
from labeling.jobs.models import Job
from labeling.studies.services import lock, note_change

_NEEDS = {Method.EVENTS: "pairs", Method.SYNC_LIGHT: "regions", Method.SHARED_CHANNEL: "channel"}


@transaction.atomic
def ask(*, stream: Stream, method: str, **inputs: Any) -> Alignment:
    """Have a worker look for the stream's clock, in place of any suggestion still open."""
    lock(stream.drive.study)
    if not stream.alignable:
        raise InputError("Only the signal and further camera views are aligned: the main video sets the clock.")
    if not stream.readable:
        raise InputError(f"{stream} has not been read yet. The drive's page shows why.")
    if method == Method.SHARED_CHANNEL and stream.kind != StreamKind.SIGNAL:
        raise InputError("A camera view has no channel to share. Align it by events or by a sync light.")
    if (needed := _NEEDS.get(Method(method))) and not inputs.get(needed):
        raise InputError(f"To align {Method(method).label}, give the {needed}.")
    _close(stream.alignments.filter(standing=Standing.OPEN), Standing.DISMISSED)
    alignment = stream.alignments.create(method=method, inputs=inputs)
    jobs.align(alignment, stream.drive.current_streams)
    return alignment


@transaction.atomic
def confirm(
    *, alignment: Alignment, user: User | None, offset_s: float | None = None, drift_ppm: float | None = None
) -> None:
    """Put the stream on the clock that was found, or on that clock as nudged. A confirmed one can be nudged again."""
    stream = alignment.stream
    lock(stream.drive.study)
    alignment.refresh_from_db()
    if alignment.standing not in (Standing.OPEN, Standing.CONFIRMED):
        raise InputError("This alignment has been dismissed or replaced meanwhile. Reload the page.")
    if (found := alignment.clock) is None:
        raise InputError("This alignment has no result to confirm. Wait for it, or try another method.")
    stream.offset_s = found.offset_s if offset_s is None else offset_s
    stream.drift_ppm = found.drift_ppm if drift_ppm is None else drift_ppm
    stream.save(update_fields=["offset_s", "drift_ppm"])
    _close(stream.alignments.filter(standing=Standing.CONFIRMED).exclude(pk=alignment.pk), Standing.SUPERSEDED)
    alignment.nudge_s, alignment.nudge_ppm = stream.offset_s - found.offset_s, stream.drift_ppm - found.drift_ppm
    alignment.standing, alignment.confirmed_by, alignment.confirmed_at = Standing.CONFIRMED, user, timezone.now()
    alignment.save()
    note_change(stream.drive.study_id)


@transaction.atomic
def dismiss(*, alignment: Alignment) -> None:
    drive = alignment.stream.drive
    lock(drive.study)
    if not _close(Alignment.objects.filter(pk=alignment.pk, standing=Standing.OPEN), Standing.DISMISSED):
        raise InputError("Only an alignment that is still open can be dismissed.")
    note_change(drive.study_id)


def note_given(*, stream: Stream, user: User | None) -> None:
    """Record the stream's clock as typed or imported, which counts as confirmed."""
    withdraw(stream=stream)
    stream.alignments.create(
        method=Method.GIVEN,
        standing=Standing.CONFIRMED,
        offset_s=stream.offset_s,
        drift_ppm=stream.drift_ppm,
        confirmed_by=user,
        confirmed_at=timezone.now(),
    )


def withdraw(*, stream: Stream, keep_given: bool = False) -> None:
    """What the stream's alignments rested on has changed. Its clock stays, but counts as unconfirmed."""
    _close(stream.alignments.filter(standing=Standing.OPEN), Standing.SUPERSEDED)
    confirmed = stream.alignments.filter(standing=Standing.CONFIRMED)
    _close(confirmed.exclude(method=Method.GIVEN) if keep_given else confirmed, Standing.SUPERSEDED)


def _close(alignments: QuerySet[Alignment], standing: Standing) -> int:
    Job.objects.filter(kind=jobs.ALIGN.name, target_id__in=alignments.values("pk")).delete()
    return alignments.update(standing=standing)
