"""A rating's course: begun, watched, submitted, and perhaps reopened or sent back."""

import math
from collections.abc import Iterable, Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from analysis.errors import InputError
from labeling.ratings import practice
from labeling.ratings.models import COUNTED, UNFINISHED, Action, Kind, Mode, Rating, Status
from labeling.ratings.revisions import append, hold
from labeling.ratings.rules import guide_of, rules_of
from labeling.ratings.truth import follow_only_rating
from labeling.studies.access import REVIEWERS, roles_of
from labeling.studies.services import lock, note_change

# A remainder shorter than this share of a segment joins the last one.
SHORTEST_SEGMENT = 0.1
_SAME_SPAN_S = 0.05


def begin(*, rating: Rating) -> None:
    """From the first look, a rating stays with its rater and keeps the mode that the study then had."""
    if rating.status != Status.ASSIGNED or rating.rater is None:
        return
    study = rating.drive.study
    with transaction.atomic():
        lock(study)
        hold(rating)
        if rating.status == Status.ASSIGNED:
            rules = rules_of(study)
            rating.status, rating.mode, rating.segment_s = Status.OPEN, rules.mode, rules.segment_s
            rating.guide = guide_of(study.scheme, rules)
            rating.save()
    note_reviewer(rating)


def note_reviewer(rating: Rating) -> None:
    """A researcher or supervisor can look at anything, so their rating cannot claim to be blind."""
    if rating.rater and not roles_of(rating.rater, rating.drive.study).isdisjoint(REVIEWERS):
        note_shown(rating, "study")


def note_shown(rating: Rating, what: str) -> None:
    if what not in rating.shown and rating.status in UNFINISHED:
        with transaction.atomic():
            hold(rating)
            rating.shown = sorted({*rating.shown, what})
            rating.save(update_fields=["shown"])


@transaction.atomic
def note_viewing(*, rating: Rating, position_s: float, watched_s: Sequence[Sequence[float]], spent_s: float) -> None:
    """``spent_s`` is a running total and spans are merged, so a report that arrives twice counts once."""
    hold(rating)
    rating.position_s = position_s
    if rating.status in UNFINISHED:
        rating.watched_s = _merged([*rating.watched_s, *watched_s])
        rating.spent_s = max(rating.spent_s, spent_s)
    rating.save(update_fields=["position_s", "watched_s", "spent_s"])


def _merged(spans: Iterable[Sequence[float]]) -> list[list[float]]:
    merged: list[list[float]] = []
    for start_s, end_s in sorted((round(start, 2), round(end, 2)) for start, end in spans if end > start):
        if merged and start_s <= merged[-1][1] + _SAME_SPAN_S:
            merged[-1][1] = max(merged[-1][1], end_s)
        else:
            merged.append([start_s, end_s])
    return merged


def watched_fraction(rating: Rating, duration_s: float | None) -> float | None:
    return min(1.0, sum(end - start for start, end in rating.watched_s) / duration_s) if duration_s else None


def segment_count(duration_s: float, segment_s: float) -> int:
    return max(1, math.ceil(duration_s / segment_s - SHORTEST_SEGMENT))


@transaction.atomic
def submit(*, rating: Rating, revision: int | None = None) -> None:
    """Hand a rating in. With ``revision``, only if that is still the latest."""
    drive = rating.drive
    lock(drive.study)
    hold(rating)
    if rating.status == Status.SUBMITTED:
        return
    if revision not in (None, rating.revision):
        raise InputError("This rating was changed in another tab. Look it over, then submit again.")
    end_s = drive.video.end_s if drive.video else None
    _require_complete(rating, end_s)
    note_reviewer(rating)
    rating.status, rating.submitted_at, rating.end_s, rating.note = Status.SUBMITTED, timezone.now(), end_s, ""
    append(rating, author=rating.rater, action=Action.SUBMIT)
    if rating.kind == Kind.PRACTICE:
        practice.qualify(drive.study)
    elif rating.kind == Kind.BLIND:
        follow_only_rating(drive)
    note_change(drive.study_id)


def _require_complete(rating: Rating, end_s: float | None) -> None:
    if not rating.onsets:
        raise InputError("Mark at least one onset before submitting. If the face cannot be seen, mark it unratable.")
    if rating.mode != Mode.ONSETS and end_s:
        answered = {round(onset.onset_s / rating.segment_s) for onset in rating.onsets}
        if missing := sorted(set(range(segment_count(end_s, rating.segment_s))) - answered):
            raise InputError(f"Segment {missing[0] + 1} has no answer yet. Answer every segment, then submit.")


@transaction.atomic
def reopen(*, rating: Rating) -> None:
    """The rater takes a rating back. Ground truth stays as it is until they submit again."""
    if rating.kind == Kind.PRACTICE:
        raise InputError("A practice rating cannot change once its reference has been shown. Try the drive again.")
    lock(rating.drive.study)
    hold(rating)
    if rating.status == Status.SUBMITTED:
        rating.status = Status.OPEN
        append(rating, author=rating.rater, action=Action.REOPEN)
        note_change(rating.drive.study_id)


@transaction.atomic
def send_back(*, rating: Rating, supervisor: User, comment: str) -> None:
    lock(rating.drive.study)
    hold(rating)
    if rating.status != Status.SUBMITTED or rating.rater is None or rating.kind not in COUNTED:
        raise InputError("Only a rating that a rater has submitted can be sent back.")
    rating.status, rating.note = Status.RETURNED, comment
    rating.shown = sorted({*rating.shown, "comment"})
    append(rating, author=supervisor, action=Action.SEND_BACK, note=comment)
    note_change(rating.drive.study_id)
