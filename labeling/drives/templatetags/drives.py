from typing import Any

from django import template

from labeling.drives.alignment.status import drive_statuses, lies_outside
from labeling.drives.jobs import ALIGN
from labeling.drives.models import MOST_VIEWS, Drive, Upload
from labeling.jobs.services import jobs_for
from labeling.studies.models import Study

register = template.Library()


@register.simple_tag
def alignment_rows(drive: Drive) -> list[dict[str, Any]]:
    statuses = drive_statuses(drive)
    jobs = jobs_for(ALIGN, [status.open.pk for status in statuses.values() if status.open])
    return [
        {
            "stream": stream,
            "status": (status := statuses[stream.pk]),
            "job": status.open and jobs.get(status.open.pk),
            "outside": lies_outside(stream, drive.video),
        }
        for stream in drive.alignable
    ]


@register.simple_tag
def free_view(drive: Drive) -> int | None:
    """The number that one more camera view would get."""
    taken = {stream.view for stream in drive.videos}
    return next((view for view in range(1, MOST_VIEWS) if view not in taken), None) if 0 in taken else None


@register.simple_tag(takes_context=True)
def unfinished_uploads(context: template.Context, study: Study) -> list[Upload]:
    return list(study.uploads.filter(user=context["user"], sha256="", received__gt=0).order_by("-updated_at")[:5])
