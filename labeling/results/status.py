"""Where a run stands: in its queue, against today's inputs, and among the study's models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from classifier.recipe import Recipe
from classifier.recipes import RECIPES
from labeling.jobs.models import BUSY, Job, Status
from labeling.jobs.services import jobs_for
from labeling.results.freshness import changes_since, is_out_of_date
from labeling.results.kinds import TRAIN
from labeling.results.models import Run
from labeling.results.runs import light, training_of
from labeling.results.today import Today, today_of
from labeling.studies.models import Study

WAITING = "waiting"
STATUSES = (WAITING, *Status.values)

# Before this much is done, the time so far is mostly start-up and says little about the rest.
_ENOUGH_TO_ESTIMATE = 0.05


@dataclass(frozen=True)
class Standing:
    run: Run
    job: Job | None
    today: Today | None
    current: bool

    @property
    def out_of_date(self) -> bool:
        return self.today is not None and is_out_of_date(self.run, self.today)

    @property
    def status(self) -> str:
        if self.run.finished_at:
            return Status.DONE.value
        return self.job.status if self.job else WAITING

    @property
    def busy(self) -> bool:
        return self.status in (WAITING, *BUSY)

    @cached_property
    def changes(self) -> list[str]:
        return changes_since(self.run, self.today) if self.today and self.out_of_date else []

    @cached_property
    def successor(self) -> Run | None:
        """The latest retraining of this run."""
        return light(Run.objects.filter(retrains=self.run)).first()

    @property
    def recipe(self) -> Recipe | None:
        return RECIPES.get(self.run.settings["recipe"])

    @property
    def time_left_s(self) -> float | None:
        job = self.job
        if job is None or job.status != Status.RUNNING or not job.started_at or job.progress < _ENOUGH_TO_ESTIMATE:
            return None
        return max(0.0, (timezone.now() - job.started_at).total_seconds() * (1 - job.progress) / job.progress)


def standings(study: Study, runs: Sequence[Run]) -> list[Standing]:
    jobs = jobs_for(TRAIN, [run.pk for run in runs])
    for run in runs:
        # It finished between the reading of its row and of its job's.
        if not run.finished_at and run.pk in jobs and jobs[run.pk].status == Status.DONE:
            run.refresh_from_db()
    today = today_of(study) if any(run.finished_at for run in runs) else None
    current_id = training_of(study).current_id
    return [Standing(run, jobs.get(run.pk), today, run.pk == current_id) for run in runs]


def standing(run: Run) -> Standing:
    return standings(run.study, [run])[0]
