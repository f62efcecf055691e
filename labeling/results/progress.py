"""How far a study's training has come, for its front page."""

from dataclasses import dataclass

from labeling.results.freshness import is_out_of_date
from labeling.results.models import Run
from labeling.results.runs import light
from labeling.results.today import today_of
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
    today = today_of(study)
    now, used = dict(today.usable), done.drives.filter(unusable="").values_list("drive_id", "fingerprint")
    same = {drive_id for drive_id, taken in used if now.get(drive_id) == taken}
    return TrainingProgress(latest, latest == done, is_out_of_date(done, today), same)
