"""What a supervisor compares in order to settle a drive."""

from typing import Any

from django.contrib.auth.models import User

from analysis.agreement import Majority, disagreements, majority
from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.drives.models import Drive
from labeling.ratings.drafts import start_draft
from labeling.ratings.models import Rating, Status


def _submitted(drive: Drive) -> dict[str, list[Onset]]:
    return {str(rating.pk): rating.onsets for rating in drive.ratings.counted().filter(status=Status.SUBMITTED)}


def _majority(drive: Drive, ratings: dict[str, list[Onset]]) -> Majority:
    return majority(ratings, drive.duration_s or 0, scheme=drive.study.scheme)


def comparison(drive: Drive) -> dict[str, Any]:
    """Where the submitted ratings differ, what most of them say, and where the vote is tied."""
    ratings = _submitted(drive)
    most = _majority(drive, ratings)
    return {
        "disagreements": [span._asdict() for span in disagreements(ratings, drive.duration_s or 0)],
        "majority": [onset._asdict() for onset in most.onsets],
        "ties": [tie._asdict() for tie in most.ties],
    }


def start_from(*, drive: Drive, user: User, rating: int | None = None, version: int | None = None) -> Rating:
    """Fill the draft from one rating, from a version of ground truth, or else from the majority."""
    if rating is not None and (chosen := drive.ratings.counted().filter(pk=rating).first()):
        return start_draft(drive=drive, onsets=chosen.onsets, user=user, origin=f"The rating of {chosen.rater_name}")
    if version is not None and (truth := drive.truths.filter(version=version).first()):
        return start_draft(
            drive=drive, onsets=truth.given_onsets(), user=user, origin=str(truth), suggested=truth.suggested
        )
    if rating is not None or version is not None:
        raise InputError("This drive has no such rating or version. Reload the page to see those that it has.")
    if not (onsets := _majority(drive, _submitted(drive)).onsets):
        raise InputError("No rating has been submitted yet, so there is no majority.")
    return start_draft(drive=drive, onsets=onsets, user=user, origin="The majority")
