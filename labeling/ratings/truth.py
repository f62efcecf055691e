"""Ground truth: the versioned labels that analysis uses. It never changes a rating."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import Scheme
from labeling.drives.models import Drive
from labeling.ratings.models import GroundTruth, Source, Status
from labeling.ratings.rules import rules_of
from labeling.studies import audit
from labeling.studies.models import AuditAction, Study
from labeling.studies.services import lock, note_change


def current_truths(study: Study) -> dict[int, GroundTruth]:
    """By drive id."""
    return {truth.drive_id: truth for truth in GroundTruth.objects.filter(drive__study=study, current=True)}


def current_truth(drive: Drive) -> GroundTruth | None:
    return GroundTruth.objects.filter(drive=drive, current=True).first()


def checked(onsets: Iterable[Onset], scheme: Scheme) -> list[Onset]:
    """In time order, one to a moment, and all of the scheme's states."""
    by_time = {float(onset_s): state for onset_s, state in onsets}
    names = [state.name for state in scheme.markable]
    if unknown := set(by_time.values()) - set(names):
        raise InputError(f"'{min(unknown)}' is not a state of this study. Use one of {', '.join(names)}.")
    return [Onset(*pair) for pair in sorted(by_time.items())]


@transaction.atomic
def set_truth(
    *,
    drive: Drive,
    onsets: Iterable[Onset],
    user: User | None,
    suggested: bool = False,
    source: str = Source.REVIEW,
    signed_off: bool = False,
    end_s: float | None = None,
    note: str = "",
) -> GroundTruth:
    """Add a version, which settles the ratings submitted so far. What would change nothing adds none."""
    lock(drive.study)
    submitted = drive.ratings.counted().filter(status=Status.SUBMITTED)
    fields = {
        "onsets": [list(onset) for onset in checked(onsets, drive.study.scheme)],
        "end_s": end_s,
        "suggested": suggested,
        "signed_off": signed_off,
        "basis": {str(pk): revision for pk, revision in submitted.values_list("pk", "revision")},
    }
    last = current_truth(drive)
    if last and all(getattr(last, name) == value for name, value in fields.items()):
        return last
    drive.truths.filter(current=True).update(current=False)
    note_change(drive.study_id)
    version = last.version + 1 if last else 1
    detail = f"Version {version}: {Source(source).label.lower()}{', signed off' if signed_off else ''}"
    audit.record(study_id=drive.study_id, user=user, action=AuditAction.TRUTH, detail=detail, drive_id=drive.pk)
    return GroundTruth.objects.create(drive=drive, version=version, source=source, author=user, note=note, **fields)


def follow_only_rating(drive: Drive) -> None:
    """Where one rater is all that a drive has or waits for, their submitted rating is its ground truth."""
    ratings = list(drive.ratings.counted())
    if len(ratings) != 1 or ratings[0].status != Status.SUBMITTED or ratings[0].rater is None:
        return
    last = current_truth(drive)
    if rules_of(drive.study).raters_per_drive <= 1 and (last is None or last.source == Source.RATING):
        only = ratings[0]
        set_truth(drive=drive, onsets=only.onsets, user=only.rater, source=Source.RATING, end_s=only.end_s)
