from collections.abc import Sequence
from typing import Any

from django import template
from django.contrib.auth.models import User

from analysis.onsets import Onset
from analysis.schemes import Scheme
from labeling.drives.models import Drive
from labeling.jobs.services import job_for
from labeling.ratings import cues, drafts
from labeling.ratings.access import given_to
from labeling.ratings.jobs import FIND_CUES, SILENCE_VIDEO
from labeling.ratings.models import COUNTED, Kind, Status
from labeling.ratings.progress import progress_of
from labeling.ratings.truth import current_truth
from labeling.ratings.work import watched_fraction
from labeling.studies.access import roles_of
from labeling.studies.models import Study

register = template.Library()

SHOWN = {
    "heart": "heart data",
    "self_reports": "self-reports",
    "cues": "face cues",
    "sound": "sound",
    "comment": "a supervisor's comment",
    "study": "the whole study (not blind)",
}


@register.inclusion_tag("ratings/drive_card.html", takes_context=True)
def drive_ratings(context: template.Context, drive: Drive) -> dict[str, Any]:
    user, truth = context["user"], current_truth(drive)
    everything = list(drive.ratings.select_related("rater"))
    draft = next((rating for rating in everything if rating.kind == Kind.DRAFT), None)
    ratings = [rating for rating in everything if rating.kind not in (Kind.DRAFT, Kind.PRACTICE)]
    counted = [rating for rating in ratings if rating.kind in COUNTED and rating.status != Status.WITHDRAWN]
    # One unnamed import is the ground truth itself, and needs no row of its own.
    only_import = len(ratings) == len(counted) == 1 and not (counted[0].rater or counted[0].imported_name)
    members = User.objects.filter(memberships__study=drive.study_id).distinct().order_by("username")
    return {
        "drive": drive,
        "user": user,
        "roles": roles_of(user, drive.study),
        "scheme": drive.study.scheme,
        "truth": truth,
        "unpublished": draft is not None and drafts.has_changes(draft),
        "progress": progress_of([(r.pk, r.status, r.revision) for r in counted], truth.basis if truth else {}),
        "ratings": [] if only_import else [(rating, watched_fraction(rating, drive.duration_s)) for rating in ratings],
        "mine": next((rating for rating in counted if rating.rater == user), None),
        "others": members.exclude(pk__in=[rating.rater_id for rating in counted if rating.rater_id]),
        "has_face_model": cues.face_model() is not None,
        "cues_job": drive.video and job_for(FIND_CUES, drive.video.pk),
        "silence_job": drive.video and job_for(SILENCE_VIDEO, drive.video.pk),
        "is_reference": hasattr(drive, "reference"),
        "self_reports": drive.self_reports.count(),
    }


@register.simple_tag(takes_context=True)
def left_to_rate(context: template.Context, study: Study) -> int:
    return given_to(context["user"]).filter(drive__study=study).exclude(status=Status.SUBMITTED).count()


@register.inclusion_tag("ratings/strip.html")
def onset_strip(scheme: Scheme, onsets: Sequence[Onset], duration_s: float | None) -> dict[str, Any]:
    """Onsets as coloured bands. Without a duration, the last state gets a tenth of the width."""
    length_s = duration_s if duration_s and duration_s > 0 else max([1.0, *(1.1 * time_s for time_s, _ in onsets)])
    ends_s = [*(onset.onset_s for onset in onsets[1:]), length_s]
    bands = []
    for (onset_s, name), end_s in zip(onsets, ends_s, strict=False):
        left, right = (100 * min(1, max(0, time_s / length_s)) for time_s in (onset_s, end_s))
        if right > left:
            bands.append({"state": scheme.find(name), "onset_s": onset_s, "left": left, "width": right - left})
    return {"bands": bands}


@register.filter
def shown_in_words(shown: Sequence[str]) -> str:
    return ", ".join(words for name, words in SHOWN.items() if name in shown)
