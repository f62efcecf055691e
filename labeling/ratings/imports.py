"""Taking in labels that were made elsewhere."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from analysis.onsets import Onset
from labeling.drives.models import Drive
from labeling.ratings import marks, revisions
from labeling.ratings.models import Action, Kind, Source, Status
from labeling.ratings.truth import checked, set_truth
from labeling.studies.services import lock, note_change


@transaction.atomic
def import_labels(*, drive: Drive, by_rater: dict[str, list[Onset]], user: User | None, insist: bool = False) -> None:
    """Keep each rater's onsets as a submitted rating. The same labels again change nothing.

    A single set becomes ground truth if it names no rater or is the drive's only rating. Others wait for review.
    With ``insist``, labels imported before become ground truth again even where that has been edited since.
    """
    lock(drive.study)
    given = {name.replace("\0", "")[:200]: checked(onsets, drive.study.scheme) for name, onsets in by_rater.items()}
    changed = [name for name, onsets in given.items() if onsets and (_keep(drive, name, onsets, user) or insist)]
    if not changed:
        return
    drive.ratings.filter(kind=Kind.BLIND, automatic=True, status=Status.ASSIGNED).delete()
    if len(given) == 1 and (changed == [""] or drive.ratings.counted().count() == 1):
        set_truth(drive=drive, onsets=given[changed[0]], user=user, source=Source.IMPORT)
    note_change(drive.study_id)


def _keep(drive: Drive, name: str, onsets: list[Onset], user: User | None) -> bool:
    rating, _ = drive.ratings.get_or_create(kind=Kind.IMPORTED, imported_name=name)
    if rating.onsets == onsets and rating.status == Status.SUBMITTED:
        return False
    rating.status, rating.submitted_at = Status.SUBMITTED, timezone.now()
    revisions.append(rating, author=user, action=Action.IMPORT, marks=marks.with_onsets(rating.marks, onsets))
    return True
