"""Where a run stands: in its queue, against today's inputs, and among the study's models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from classifier.recipe import Recipe
from classifier.recipes import RECIPES
from labeling.jobs.models import BUSY, Job, Status
from labeling.jobs.services import jobs_for
from labeling.results.freshness import changes_since, is_out_of_date, todays_fingerprint
from labeling.results.kinds import TRAIN
from labeling.results.models import Run
from labeling.results.runs import light, training_of
from labeling.studies.models import Study

WAITING = "waiting"
STATUSES = (WAITING, *Status.values)

# Before this much is done, the time so far is mostly start-up and says little about the rest.
_ENOUGH_TO_ESTIMATE = 0.05


@dataclass(frozen=True)
class Standing:
    run: Run
    job: Job | None
    out_of_date: bool
    current: bool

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
        return changes_since(self.run) if self.out_of_date else []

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
    jobs, current_id = jobs_for(TRAIN, [run.pk for run in runs]), training_of(study).current_id
    todays = todays_fingerprint(study) if any(run.finished_at for run in runs) else ""
    found = [Standing(run, jobs.get(run.pk), is_out_of_date(run, todays), run.pk == current_id) for run in runs]
    return [_caught_up(each, todays) for each in found]


def standing(run: Run) -> Standing:
    return standings(run.study, [run])[0]


def _caught_up(each: Standing, todays: str) -> Standing:
    """A run that finished between the reading of its row and of its job's is read again."""
    if each.job and each.job.status == Status.DONE and not each.run.finished_at:
        each.run.refresh_from_db()
        stale = is_out_of_date(each.run, todays or todays_fingerprint(each.run.study))
        return Standing(each.run, each.job, stale, each.current)
    return each
