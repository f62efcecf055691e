"""What people decide about a participant: overrides of their personalisation, and the review's verdict."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from analysis.schemes import SCHEMES
from classifier.settings import Settings
from labeling.results.models import Override, Review, Run, Verdict
from labeling.studies.models import Participant, Study
from labeling.studies.services import note_change


def has_tasks(study: Study) -> bool:
    return study.scheme.for_training().names == SCHEMES["nback"].names


def override_of(participant: Participant) -> Override:
    return Override.objects.filter(participant=participant).first() or Override(participant=participant)


@transaction.atomic
def override(*, participant: Participant, measures: Sequence[str], grouping: Sequence[str]) -> Override:
    """Fix a participant's two sensitive measures, or the two n-back tasks to merge. Empty leaves it computed."""
    if grouping and not has_tasks(participant.study):
        raise InputError("Only the n-back scheme has tasks to group. Leave the grouping empty.")
    name = participant.name
    checked = Settings(measures={name: measures} if measures else {}, groupings={name: grouping} if grouping else {})
    chosen = {"measures": list(checked.measures.get(name, ())), "grouping": list(checked.groupings.get(name, ()))}
    note_change(participant.study_id)
    return Override.objects.update_or_create(participant=participant, defaults=chosen)[0]


@transaction.atomic
def review(*, participant: Participant, user: User, verdict: str, text: str = "", run: Run | None = None) -> Review:
    if verdict == Verdict.EXCLUDED and not text:
        raise InputError(f"Give the reason for excluding {participant}: the results will name it.")
    if verdict == Verdict.COMMENT and not text:
        raise InputError("The comment is empty. Write it first.")
    if verdict == Verdict.ACCEPTED and (run is None or run.finished_at is None):
        raise InputError("Accepting is about the results of a finished run. Name that run.")
    note_change(participant.study_id)
    return Review.objects.create(participant=participant, run=run, user=user, verdict=verdict, text=text)


def standing_verdicts(study: Study) -> dict[int, Review]:
    """The acceptance or exclusion that stands, by participant."""
    entries = Review.objects.filter(participant__study=study).exclude(verdict=Verdict.COMMENT)
    entries = entries.select_related("participant", "run").defer("run__report", "run__statistics", "run__loss")
    latest = {entry.participant_id: entry for entry in entries}
    return {participant: entry for participant, entry in latest.items() if entry.verdict != Verdict.REOPENED}


def study_choices(study: Study) -> dict[str, Any]:
    """The fields of a run's settings that are by participant."""
    overrides = list(Override.objects.filter(participant__study=study).select_related("participant"))
    verdicts = standing_verdicts(study).values()
    return {
        "measures": {each.participant.name: each.measures for each in overrides if each.measures},
        "groupings": {each.participant.name: each.grouping for each in overrides if each.grouping},
        "excluded": {each.participant.name: each.text for each in verdicts if each.verdict == Verdict.EXCLUDED},
    }
