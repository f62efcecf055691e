"""A rater's list of work."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When

from labeling.drives.models import Stream, StreamKind
from labeling.ratings import media
from labeling.ratings.access import given_to
from labeling.ratings.models import Kind, Rating, Rules, Status
from labeling.ratings.work import watched_fraction

_URGENCY = (Status.RETURNED, Status.OPEN, Status.ASSIGNED, Status.SUBMITTED)
_LOOK_AHEAD = 50


@dataclass(frozen=True)
class Entry:
    id: int
    code: str
    study: int
    study_name: str
    practice: bool
    status: str
    waits_for: str
    duration_s: float | None
    watched_fraction: float | None
    note: str


def queue_of(user: User) -> QuerySet[Rating]:
    """Practice comes first, then what was sent back or begun, then the rest in the rater's own random order."""
    urgency = Case(*(When(status=status, then=rank) for rank, status in enumerate(_URGENCY)))
    later = Case(When(status=Status.SUBMITTED, then=1), default=0), Case(When(kind=Kind.PRACTICE, then=0), default=1)
    return given_to(user).select_related("drive__study").defer("marks").order_by(*later, urgency, "place")


def next_of(user: User) -> Entry | None:
    """The first that can be rated now."""
    converted = _main_videos().filter(drive=OuterRef("drive"), build__isnull=False)
    likely = queue_of(user).filter(Exists(converted), Q(locked=False)).exclude(status=Status.SUBMITTED)
    return next((entry for entry in entries_of(user, likely[:_LOOK_AHEAD]) if not entry.waits_for), None)


def entries_of(user: User, queued: Iterable[Rating]) -> list[Entry]:
    """``queued`` is the whole or a part of :func:`queue_of`."""
    ratings = list(queued)
    streams = _main_videos().filter(drive__in={rating.drive_id for rating in ratings})
    videos = {stream.drive_id: stream for stream in streams}
    rules = {row.study_id: row for row in Rules.objects.filter(study__members__user=user)}
    entries = []
    for rating in ratings:
        video = videos.get(rating.drive_id)
        duration_s = video.end_s if video else None
        playable = media.raters_copy(video, rules.get(rating.drive.study_id) or Rules())
        entries.append(
            Entry(
                id=rating.pk,
                code=rating.code,
                study=rating.drive.study_id,
                study_name=rating.drive.study.name,
                practice=rating.kind == Kind.PRACTICE,
                status=rating.status,
                waits_for="practice" if rating.locked else "" if playable else "video",  # type: ignore[attr-defined]
                duration_s=duration_s,
                watched_fraction=watched_fraction(rating, duration_s),
                note=rating.note,
            )
        )
    return entries


def _main_videos() -> QuerySet[Stream]:
    return Stream.objects.filter(kind=StreamKind.VIDEO, view=0, removed_at=None)
