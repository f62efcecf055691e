"""Whether a run's inputs are still the study's, and if not, what has changed."""

from django.db.models import F

from labeling.results.inputs import DriveInput, StudyInputs, scheme_fingerprint, study_inputs
from labeling.results.models import Run, RunDrive, Training
from labeling.studies.models import Study

_CHOICES = {
    "measures": "The sensitive measures chosen for {} have changed.",
    "groupings": "The grouping chosen for {} has changed.",
    "excluded": "The exclusion of {} has changed.",
}


def todays_fingerprint(study: Study) -> str:
    """Of all that a run would take now. It costs one small query where the tick has seen the latest change."""
    remembered = Training.objects.filter(study=study, changes=F("study__changes")).values_list("fingerprint", flat=True)
    return remembered.first() or study_inputs(study).fingerprint


def remember_fingerprint(inputs: StudyInputs) -> None:
    """``inputs.study`` must have been read before its drives, so that a change in between leaves this unused."""
    seen = {"fingerprint": inputs.fingerprint, "changes": inputs.study.changes}
    Training.objects.update_or_create(study=inputs.study, defaults=seen)


def is_out_of_date(run: Run, todays: str) -> bool:
    return run.finished_at is not None and run.fingerprint != todays


def changes_since(run: Run) -> list[str]:
    """A sentence for each difference between the run's inputs and today's."""
    today = study_inputs(run.study)
    now = {each.drive.pk: each for each in today.usable}
    found = []
    for then in run.drives.filter(unusable=""):
        current = now.pop(then.drive_id or 0, None)
        if current is None:
            found.append(f"{then} is gone, or can no longer be used.")
        elif current.fingerprint != then.fingerprint:
            found.append(f"{then}: its {_difference(then, current)} changed.")
    found += [f"{each.drive} can now be used." for each in now.values()]
    for field, sentence in _CHOICES.items():
        before, after = run.choices.get(field, {}), today.choices[field]
        found += [sentence.format(name) for name in sorted({*before, *after}) if before.get(name) != after.get(name)]
    if scheme_fingerprint(run.scheme.to_json()) != scheme_fingerprint(run.study.scheme_json):
        found.append("The scheme has changed.")
    return found or (["The order of the drives has changed."] if run.fingerprint != today.fingerprint else [])


def _difference(then: RunDrive, now: DriveInput) -> str:
    assert now.signal is not None
    moved = then.clock != now.signal.clock
    differs = {
        "labels": then.labels != now.onsets,
        "alignment": moved,
        "beats": not moved and then.beats_fingerprint != now.beats_fingerprint,
        "name": (then.participant_name, then.name) != (now.drive.participant.name, now.drive.name),
        "cohort": then.cohort != now.cohort,
        "attributes": then.attributes != now.drive.attributes,
    }
    return " and ".join(what for what, changed in differs.items() if changed)
