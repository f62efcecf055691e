"""The draft of a drive's ground truth: edits save themselves there, and become a version when published."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.drives.models import Drive
from labeling.ratings import marks
from labeling.ratings.models import Action, GroundTruth, Kind, Rating, Status
from labeling.ratings.revisions import append, hold
from labeling.ratings.truth import checked, current_truth, set_truth
from labeling.studies.access import roles_of
from labeling.studies.models import Role
from labeling.studies.services import lock


def draft_of(drive: Drive) -> Rating:
    """The drive's draft. It follows new versions of ground truth, unless it holds changes that would be lost."""
    draft, _ = drive.ratings.get_or_create(kind=Kind.DRAFT, defaults={"status": Status.OPEN})
    truth = current_truth(drive)
    if truth and truth.version != draft.base_version:
        with transaction.atomic():
            hold(draft)
            if truth.version != draft.base_version and not has_changes(draft):
                draft.base_version = truth.version
                _replace(draft, truth.given_onsets(), None, f"Version {truth.version}", truth.suggested)
    return draft


def has_changes(draft: Rating) -> bool:
    base = GroundTruth.objects.filter(drive=draft.drive_id, version=draft.base_version).first()
    return draft.onsets != (base.given_onsets() if base else [])


@transaction.atomic
def start_draft(*, drive: Drive, onsets: Iterable[Onset], user: User, origin: str, suggested: bool = False) -> Rating:
    """Put other onsets in the draft, whose history keeps the ones it had. ``origin`` says where they come from."""
    draft = draft_of(drive)
    hold(draft)
    truth = current_truth(drive)
    draft.base_version = truth.version if truth else 0
    _replace(draft, checked(onsets, drive.study.scheme), user, origin, suggested)
    return draft


def _replace(draft: Rating, onsets: list[Onset], user: User | None, origin: str, suggested: bool) -> None:
    draft.suggested = suggested
    append(draft, author=user, action=Action.RESTORE, marks=marks.with_onsets(draft.marks, onsets), note=origin)


@transaction.atomic
def publish(
    *, drive: Drive, user: User, note: str = "", revision: int | None = None, seen: dict[str, int] | None = None
) -> GroundTruth:
    """Make the draft the next version. A supervisor thereby signs it off.

    ``revision`` is the draft's and ``seen`` each submitted rating's as the person saw them; a newer one stops this.
    """
    lock(drive.study)
    draft = draft_of(drive)
    hold(draft)
    submitted = drive.ratings.counted().filter(status=Status.SUBMITTED).values_list("pk", "revision")
    basis = {str(pk): number for pk, number in submitted}
    if revision not in (None, draft.revision) or seen not in (None, basis):
        raise InputError("The draft or a rating has changed since you opened this page. Reload it and look again.")
    if not draft.onsets:
        raise InputError("The draft has no onsets. Mark at least one, or start from a rating.")
    last = current_truth(drive)
    supervises = Role.SUPERVISOR in roles_of(user, drive.study)
    if not supervises and len(basis) > 1 and (last is None or last.basis != basis):
        raise InputError("Only a supervisor can settle several ratings. Ask one, or take that role on the People page.")
    # Imported labels may run past the end of the video, and a correction should not cut them short.
    as_given = last is not None and last.end_s is None and not submitted.exclude(rater=None).exists()
    truth = set_truth(
        drive=drive,
        onsets=draft.onsets,
        user=user,
        suggested=draft.suggested,
        signed_off=supervises,
        end_s=None if as_given or drive.video is None else drive.video.end_s,
        note=note,
    )
    draft.base_version = truth.version
    append(draft, author=user, action=Action.PUBLISH, note=f"Version {truth.version}")
    return truth
