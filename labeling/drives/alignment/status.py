"""How each stream's alignment stands."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import QuerySet

from labeling.drives.models import Alignment, Drive, Standing, Stream


@dataclass
class Status:
    confirmed: Alignment | None = None
    open: Alignment | None = None

    @property
    def suggested(self) -> bool:
        return self.open is not None and self.open.clock is not None


Statuses = defaultdict[int, Status]


def statuses_of(drives: QuerySet[Drive]) -> Statuses:
    """By stream id, in one query."""
    return _statuses(Alignment.objects.filter(stream__drive__in=drives))


def drive_statuses(drive: Drive) -> Statuses:
    return _statuses(Alignment.objects.filter(stream__drive=drive).select_related("confirmed_by"))


def _statuses(alignments: QuerySet[Alignment]) -> Statuses:
    statuses: Statuses = defaultdict(Status)
    for row in alignments.filter(standing__in=(Standing.OPEN, Standing.CONFIRMED)).defer("inputs", "evidence"):
        setattr(statuses[row.stream_id], row.standing, row)
    return statuses


def holding(drive: Drive, statuses: Statuses) -> str:
    """What a researcher has yet to do about the drive's alignment; empty where nothing."""
    video = drive.video
    for stream in drive.alignable:
        status = statuses[stream.pk]
        if status.suggested:
            return f"{stream.title}: a suggested alignment waits to be confirmed."
        if video and not status.confirmed:
            return f"{stream.title}: not yet aligned with the video."
        if lies_outside(stream, video):
            return f"{stream.title}: lies wholly outside the drive. Check its offset."
    return ""


def lies_outside(stream: Stream, video: Stream | None) -> bool:
    ends_before = stream.end_s is not None and stream.end_s <= 0
    return ends_before or bool(video and video.end_s is not None and stream.start_s >= video.end_s)


def views_in_step(drive: Drive) -> list[Stream]:
    """The further camera views that raters may have: one that is out of step would lead to marks at wrong times."""
    views = [stream for stream in drive.videos if stream.view and stream.ready]
    statuses = drive_statuses(drive) if views else defaultdict(Status)
    return [view for view in views if statuses[view.pk].confirmed]
