"""How far a study's training has come, for its front page."""

from dataclasses import dataclass

from labeling.results.freshness import is_out_of_date, todays_fingerprint
from labeling.results.inputs import study_inputs
from labeling.results.models import Run
from labeling.results.runs import light
from labeling.studies.models import Study


@dataclass(frozen=True)
class TrainingProgress:
    """``run`` is the latest, and ``finished`` says whether it has results.

    The rest is about the latest run that has: ``drive_ids`` are the drives that it used as they are today.
    """

    run: Run | None
    finished: bool
    out_of_date: bool
    drive_ids: set[int]


def training_progress(study: Study) -> TrainingProgress:
    runs = light(study.runs.all())
    latest, done = runs.first(), runs.exclude(finished_at=None).first()
    if done is None:
        return TrainingProgress(latest, False, False, set())
    used = dict(done.drives.filter(unusable="", drive__isnull=False).values_list("drive_id", "fingerprint"))
    if not is_out_of_date(done, todays_fingerprint(study)):
        return TrainingProgress(latest, latest == done, False, set(used))
    same = {each.drive.pk for each in study_inputs(study).usable if used.get(each.drive.pk) == each.fingerprint}
    return TrainingProgress(latest, latest == done, True, same)
