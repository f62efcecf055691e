"""Whether a run's inputs are still the study's, and if not, what has changed."""

from labeling.results.choices import study_choices
from labeling.results.inputs import DriveInput, drive_inputs, scheme_fingerprint
from labeling.results.models import Run, RunDrive
from labeling.results.today import Today

_ERASED = "A participant has been erased."
_CHOICES = {
    "measures": "The sensitive measures chosen for {} have changed.",
    "groupings": "The grouping chosen for {} has changed.",
    "excluded": "The exclusion of {} has changed.",
}


def is_out_of_date(run: Run, today: Today) -> bool:
    return run.finished_at is not None and run.fingerprint != today.run


def changes_since(run: Run, today: Today) -> list[str]:
    """A sentence for each difference between the run's inputs and today's."""
    study, now, used = run.study, dict(today.usable), run.drives.filter(unusable="")
    then = list(used.values_list("pk", "drive_id", "fingerprint"))
    same = {drive_id for _, drive_id, taken in then if now.get(drive_id) == taken}
    differing = drive_inputs(study.drives.filter(pk__in=now.keys() - same))
    current = {each.drive.pk: each for each in differing if not each.unusable}
    found = [_ERASED] if run.erased else []
    for earlier in used.filter(pk__in=[pk for pk, drive_id, _ in then if drive_id not in same]):
        if given := current.pop(earlier.drive_id or 0, None):
            found.append(f"{earlier}: its {_difference(earlier, given)} changed.")
        else:
            found.append(f"{earlier} is gone, or can no longer be used.")
    found += [f"{each.drive} can now be used." for each in current.values()]
    chosen = study_choices(study)
    for field, sentence in _CHOICES.items():
        before, after = run.choices[field], chosen[field]
        found += [sentence.format(name) for name in sorted({*before, *after}) if before.get(name) != after.get(name)]
    if scheme_fingerprint(run.scheme.to_json()) != scheme_fingerprint(study.scheme_json):
        found.append("The scheme has changed.")
    # One whom the run excluded leaves no mark on it, and no row to compare.
    in_order = [drive_id for _, drive_id, _ in then] == list(now)
    return found or [_ERASED if in_order else "The order of the drives has changed."]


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
