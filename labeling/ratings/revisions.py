"""Changing a rating, which is always by adding to its history."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.http import Http404

from analysis.errors import InputError
from labeling.ratings import marks as marking
from labeling.ratings.marks import Mark
from labeling.ratings.models import UNFINISHED, Action, Rating, Revision

MOST_MARKS = 20_000


class RefusedError(InputError):
    """An edit that is sound, but cannot be taken as things stand. ``reason`` is ``clash`` or ``closed``."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


def hold(rating: Rating) -> None:
    """Bring ``rating`` up to date and keep other writers out until the transaction ends."""
    try:
        rating.refresh_from_db(from_queryset=Rating.objects.select_for_update())
    except Rating.DoesNotExist:
        # It had not been begun, and has just gone to another rater.
        raise Http404 from None


def append(
    rating: Rating, *, author: User | None, action: str, marks: list[Mark] | None = None, **details: Any
) -> None:
    """Save a held rating with one more revision."""
    changes = [] if marks is None else marking.difference(rating.marks, marks)
    rating.marks = rating.marks if marks is None else marks
    rating.revision += 1
    rating.save()
    Revision.objects.create(
        rating=rating, number=rating.revision, author=author, action=action, changes=changes, **details
    )


@transaction.atomic
def edit(
    *,
    rating: Rating,
    author: User,
    edit_id: UUID,
    changes: Sequence[marking.Change],
    force: bool = False,
    note: str = "",
) -> None:
    """Take one edit, once however often it is sent."""
    scheme = rating.drive.study.scheme  # Before `hold` forgets the drive. A scheme cannot change under an open rating.
    hold(rating)
    if Revision.objects.filter(rating_id=rating.pk, edit_id=edit_id).exists():
        return
    _require_open(rating)
    for change in changes:
        if change["after"]:
            marking.check(change["after"], scheme)
    try:
        marks = marking.apply(rating.marks, changes, force=force)
    except marking.ClashError:
        raise RefusedError("clash", "The same mark was changed in another tab or by someone else.") from None
    if len(marks) > MOST_MARKS:
        raise InputError(f"A rating holds at most {MOST_MARKS} marks. Delete some first.")
    append(rating, author=author, action=Action.EDIT, marks=marks, edit_id=edit_id, note=note)


def marks_at(rating: Rating, number: int) -> list[Mark]:
    if not 0 <= number <= rating.revision:
        raise InputError(f"There is no revision {number}. The latest is {rating.revision}.")
    steps = rating.revisions.filter(number__lte=number).values_list("changes", flat=True)
    return marking.apply([], (change for changes in steps for change in changes), force=True)


@transaction.atomic
def restore(*, rating: Rating, author: User, number: int) -> None:
    """Go back to the marks of an earlier revision, as a new revision."""
    hold(rating)
    _require_open(rating)
    marks, scheme = marks_at(rating, number), rating.drive.study.scheme
    for mark in marks:
        marking.check(mark, scheme)
    append(rating, author=author, action=Action.RESTORE, marks=marks, note=f"Revision {number}")


def _require_open(rating: Rating) -> None:
    if rating.status not in UNFINISHED:
        raise RefusedError("closed", f"This rating has been {rating.status}, so its marks cannot change.")
