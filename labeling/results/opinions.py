"""What the current model makes of drives: onsets for an unrated one, and where it disputes the labels of another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.drives.models import Drive
from labeling.ratings.drafts import start_draft
from labeling.ratings.models import UNFINISHED, Kind, Rating
from labeling.results.inputs import DriveInput, drive_input
from labeling.results.models import Opinion, Run
from labeling.results.runs import current_run
from labeling.results.today import Today
from labeling.studies.models import Study
from labeling.studies.services import lock

CONFIDENCE = 0.8


@dataclass(frozen=True)
class Consulted:
    """``opinion`` is None until the workers have a current one, and for a reader who is ``blinded`` to the drive."""

    input: DriveInput
    run: Run | None
    opinion: Opinion | None
    blinded: bool

    @property
    def pending(self) -> bool:
        return bool(self.run) and not (self.opinion or self.blinded or self.input.lacks_beats)

    @property
    def reason(self) -> str:
        """Why there is no opinion; empty where there is one."""
        if self.opinion:
            return self.opinion.unable
        if self.run is None:
            return "The study has no model yet. Train one under Results."
        if self.blinded:
            return "You have this drive to rate, so this stays hidden until your rating is submitted or withdrawn."
        return self.input.lacks_beats or "The model has yet to read this drive as it is now."

    @property
    def onsets(self) -> list[Onset]:
        return [Onset(*pair) for pair in self.opinion.onsets] if self.opinion else []

    @property
    def disagreements(self) -> list[dict[str, Any]]:
        return self.opinion.disagreements if self.opinion else []


def blinded_drives(user: User) -> set[int]:
    """Whoever has yet to rate a drive is not told what the model thinks of it, whatever other roles they hold."""
    owed = Rating.objects.filter(rater=user, status__in=UNFINISHED).exclude(kind=Kind.DRAFT)
    return set(owed.values_list("drive_id", flat=True))


def unread_drives(run: Run, today: Today) -> dict[int, str]:
    """The fingerprint, by id, of each drive that the model has yet to read as it is now."""
    made = dict(Opinion.objects.filter(run=run).values_list("drive_id", "fingerprint"))
    return {drive_id: now for drive_id, now in (*today.usable, *today.unrated) if made.get(drive_id) != now}


def consulted(study: Study, drives: Sequence[DriveInput], user: User) -> list[Consulted]:
    run = current_run(study)
    if run is None:
        return [Consulted(each, None, None, False) for each in drives]
    blinded = blinded_drives(user)
    rows = Opinion.objects.filter(run=run, drive__in={each.drive.pk for each in drives} - blinded)
    stored = {(row.drive_id, row.fingerprint): row for row in rows}
    return [
        Consulted(each, run, stored.get((each.drive.pk, each.fingerprint)), each.drive.pk in blinded) for each in drives
    ]


@transaction.atomic
def adopt(*, drive: Drive, user: User) -> Rating:
    """Start an unrated drive's draft from the suggested onsets. Ground truth published from it stays marked so."""
    lock(drive.study)
    (found,) = consulted(drive.study, [drive_input(drive)], user)
    if found.input.truth:
        raise InputError(f"{drive} already has ground truth, which a suggestion never replaces. Edit it in the player.")
    if found.reason or found.run is None:
        raise InputError(f"There is no suggestion for {drive}. {found.reason}")
    origin = f"Suggested by the model of run {found.run.number}"
    return start_draft(drive=drive, onsets=found.onsets, user=user, origin=origin, suggested=True)
