"""Training raters on reference drives."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from analysis.agreement import RatedDrive, pooled_agreement
from analysis.errors import InputError
from analysis.schemes import Scheme
from labeling.drives.models import Drive
from labeling.ratings.models import GroundTruth, Kind, Qualification, Rating, Reference, Status
from labeling.ratings.rules import rules_of
from labeling.ratings.truth import current_truth
from labeling.studies.models import Study
from labeling.studies.services import lock, note_change

# Unratable time is left out of kappa, so without this a rater could pass by skipping all that is hard.
LEAST_COVERAGE = 0.8


@dataclass(frozen=True)
class Score:
    """Against the reference. ``coverage`` is the share of its rated epochs that the rater rated too."""

    kappa: float | None
    raw_agreement: float | None
    coverage: float
    onset_difference_s: float | None

    def reaches(self, pass_kappa: float) -> bool:
        """Kappa is undefined where both say one state throughout, which is full agreement."""
        agrees = self.raw_agreement == 1 if self.kappa is None else self.kappa >= pass_kappa
        return agrees and self.coverage >= LEAST_COVERAGE


@dataclass(frozen=True)
class Standing:
    """``score`` pools a rater's latest submitted attempt at each reference drive; ``left`` drives have none yet."""

    attempts: int
    left: int
    score: Score | None


def score(attempts: Sequence[tuple[Rating, GroundTruth]], scheme: Scheme, epoch_s: float) -> Score:
    def against(itself: bool) -> dict[str, Any]:
        drives = [
            RatedDrive(
                {"a": truth.analysis_onsets(), "b": truth.analysis_onsets() if itself else r.onsets}, r.end_s or 0
            )
            for r, truth in attempts
        ]
        return pooled_agreement(drives, scheme=scheme, epoch_s=epoch_s, intervals=False)

    report, epochs = against(itself=False), against(itself=True)["epochs"]
    coverage = report["epochs"] / epochs if epochs else 0.0
    return Score(
        report["cohen_kappa"], report["raw_agreement"], coverage, report["onset_differences"]["median_absolute_s"]
    )


def standings(study: Study) -> dict[int, Standing]:
    """By rater id, for those who have been given practice."""
    references = GroundTruth.objects.filter(drive__study=study, current=True, drive__reference__isnull=False)
    truths = {truth.drive_id: truth for truth in references}
    by_rater: dict[Any, list[Rating]] = defaultdict(list)
    for rating in Rating.objects.standing().filter(
        kind=Kind.PRACTICE, drive__study=study, drive__reference__isnull=False
    ):
        by_rater[rating.rater_id].append(rating)
    epoch_s, found = rules_of(study).epoch_s, {}
    for rater, ratings in by_rater.items():
        submitted = [rating for rating in ratings if rating.status == Status.SUBMITTED]
        latest = {rating.drive_id: (rating, truths[rating.drive_id]) for rating in submitted}
        left = len({rating.drive_id for rating in ratings}) - len(latest)
        pooled = score(list(latest.values()), study.scheme, epoch_s) if latest else None
        found[rater] = Standing(len(submitted), left, pooled)
    return found


def qualify(study: Study) -> None:
    """Pass the raters who have done every reference drive and reached the study's mark."""
    pass_kappa = rules_of(study).pass_kappa
    if pass_kappa is None:
        return
    passed = [
        Qualification(study=study, rater_id=rater)
        for rater, standing in standings(study).items()
        if not standing.left and standing.score and standing.score.reaches(pass_kappa)
    ]
    Qualification.objects.bulk_create(passed, ignore_conflicts=True)


def waive(*, study: Study, rater: User, supervisor: User) -> None:
    Qualification.objects.get_or_create(study=study, rater=rater, defaults={"waived_by": supervisor})


def feedback(rating: Rating) -> dict[str, Any] | None:
    """The reference and the score, but only once a practice rating has been submitted."""
    drive = rating.drive
    if rating.kind != Kind.PRACTICE or rating.status != Status.SUBMITTED or not hasattr(drive, "reference"):
        return None
    truth, rules = current_truth(drive), rules_of(drive.study)
    assert truth is not None, "a reference drive has ground truth"
    return asdict(score([(rating, truth)], drive.study.scheme, rules.epoch_s)) | {
        "onsets": [onset._asdict() for onset in truth.given_onsets()],
        "pass_kappa": rules.pass_kappa,
        "passed": drive.study.qualifications.filter(rater=rating.rater).exists(),
    }


@transaction.atomic
def try_again(*, rating: Rating) -> Rating:
    lock(rating.drive.study)
    if feedback(rating) is None:
        raise InputError("Only a submitted practice drive can be tried again.")
    attempts = rating.drive.ratings.standing().filter(kind=Kind.PRACTICE, rater=rating.rater)
    unfinished = attempts.exclude(status=Status.SUBMITTED).first()
    return unfinished or Rating.objects.create(drive=rating.drive, rater=rating.rater, kind=Kind.PRACTICE)


@transaction.atomic
def set_reference(*, drive: Drive, is_reference: bool) -> None:
    study = drive.study
    lock(study)
    if is_reference:
        truth = current_truth(drive)
        if drive.video is None or truth is None:
            raise InputError("A reference drive needs a video and ground truth. Mark it in the player first.")
        Reference.objects.get_or_create(drive=drive)
    else:
        others = Reference.objects.filter(drive__study=study).exclude(drive=drive)
        if rules_of(study).pass_kappa is not None and not others.exists():
            raise InputError("The pass mark needs a reference drive. Choose another first, or remove the pass mark.")
        Reference.objects.filter(drive=drive).delete()
    note_change(study.pk)
