"""Each rater's progress, time and training."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User

from labeling.ratings import practice
from labeling.ratings.models import Kind, Rating, Status
from labeling.studies.models import Role, Study


@dataclass(frozen=True)
class RaterProgress:
    """Counts take in repeats but not practice. ``pace`` is the time spent for each second of video submitted."""

    user: int
    username: str
    assigned: int
    in_progress: int
    submitted: int
    spent_s: float
    pace: float | None
    practice: practice.Standing | None
    qualification: str


def rater_progress(study: Study) -> list[RaterProgress]:
    by_rater: dict[Any, list[Rating]] = defaultdict(list)
    ratings = Rating.objects.standing().filter(drive__study=study).exclude(rater=None).exclude(kind=Kind.PRACTICE)
    for rating in ratings.only("rater_id", "status", "spent_s", "end_s"):
        by_rater[rating.rater_id].append(rating)
    raters = study.members.filter(role=Role.RATER).values_list("user_id", flat=True)
    standings = practice.standings(study)
    passed = {row.rater_id: "waived" if row.waived_by_id else "passed" for row in study.qualifications.all()}
    rows = []
    for user in User.objects.filter(pk__in={*by_rater, *raters}).order_by("username"):
        own = by_rater[user.pk]
        done = [rating for rating in own if rating.status == Status.SUBMITTED]
        video_s = sum(rating.end_s or 0 for rating in done)
        rows.append(
            RaterProgress(
                user=user.pk,
                username=user.username,
                assigned=len(own),
                in_progress=sum(rating.status in (Status.OPEN, Status.RETURNED) for rating in own),
                submitted=len(done),
                spent_s=sum(rating.spent_s for rating in own),
                pace=sum(rating.spent_s for rating in done) / video_s if video_s else None,
                practice=standings.get(user.pk),
                qualification=passed.get(user.pk, ""),
            )
        )
    return rows
