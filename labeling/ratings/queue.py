"""A rater's list of work."""

from dataclasses import dataclass

from django.contrib.auth.models import User

from labeling.drives.models import Stream, StreamKind
from labeling.ratings import media
from labeling.ratings.access import given_to
from labeling.ratings.models import Kind, Rules, Status
from labeling.ratings.work import watched_fraction

_URGENCY = (Status.RETURNED, Status.OPEN, Status.ASSIGNED, Status.SUBMITTED)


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


def queue_of(user: User) -> list[Entry]:
    """Practice comes first, then what was sent back or begun, then the rest in the rater's own random order."""
    ratings = given_to(user).select_related("drive__study").defer("marks").order_by("place")
    streams = Stream.objects.filter(drive__ratings__rater=user, kind=StreamKind.VIDEO, view=0, removed_at=None)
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
    return sorted(entries, key=lambda e: (e.status == Status.SUBMITTED, not e.practice, _URGENCY.index(e.status)))
