"""How far the rating of each drive has come."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from labeling.drives.models import Drive
from labeling.ratings.models import GroundTruth, Rating, Status


class RatingProgress(NamedTuple):
    assigned: int
    submitted: int
    needs_review: bool


Standing = tuple[int, str, int]
"""A rating's id, status and revision."""


def progress_of(ratings: Sequence[Standing], basis: dict[str, int]) -> RatingProgress:
    """A drive needs review once all its ratings are in and its ground truth has not taken each into account."""
    submitted = [(pk, revision) for pk, status, revision in ratings if status == Status.SUBMITTED]
    unsettled = any(basis.get(str(pk)) != revision for pk, revision in submitted)
    return RatingProgress(len(ratings), len(submitted), unsettled and len(submitted) == len(ratings))


def rating_progress(drives: QuerySet[Drive]) -> dict[int, RatingProgress]:
    """By drive id, for the drives that have ratings. Imported labels count as submitted ones."""
    by_drive = defaultdict(list)
    rows = Rating.objects.counted().filter(drive__in=drives).values_list("drive_id", "pk", "status", "revision")
    for drive_id, pk, status, revision in rows:
        by_drive[drive_id].append((pk, status, revision))
    bases = dict(GroundTruth.objects.filter(drive__in=drives, current=True).values_list("drive_id", "basis"))
    return {drive_id: progress_of(ratings, bases.get(drive_id, {})) for drive_id, ratings in by_drive.items()}
