"""Queueing, cancelling and choosing among training runs."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max, QuerySet

from analysis.errors import InputError
from classifier.recipes import find_recipe
from classifier.settings import Settings
from labeling.jobs import services as jobs
from labeling.jobs.models import BUSY, Job
from labeling.ratings.jobs import CUT_EXAMPLE, SILENCE_VIDEO
from labeling.results import kinds
from labeling.results.models import Run, Training
from labeling.studies.models import Study
from labeling.studies.services import lock, note_change


def light(runs: QuerySet[Run]) -> QuerySet[Run]:
    """``runs`` without the columns that grow with the study."""
    return runs.defer("report", "statistics", "loss", "choices")


def training_of(study: Study) -> Training:
    """The study's row, which is unsaved until something has been set."""
    return Training.objects.filter(study=study).defer("today").first() or Training(study=study)


def run_of(study: Study, pk: int) -> Run:
    if run := study.runs.defer("statistics").filter(pk=pk).first():
        return run
    raise InputError(f"This study has no run with the id {pk}. Use an id from its list of runs.")


def current_run(study: Study) -> Run | None:
    return light(study.runs.filter(pk__in=Training.objects.filter(study=study).values("current"))).first()


def settings_used(run: Run) -> Settings:
    """With the study's overrides and exclusions as the run found them."""
    return Settings.from_json(run.settings | run.choices)


def queue_run(*, study: Study, settings: Settings, user: User | None, automatic: bool = False) -> Run:
    """Ask for a run. It waits for drives that are still importing or processing, and takes its inputs as it starts."""
    return _queue(study, settings, user=user, automatic=automatic)


def retrain(*, run: Run, user: User | None) -> Run:
    """A new run with the same settings on today's inputs. Without a user, the study asked for it by itself."""
    with transaction.atomic():
        lock(run.study)
        # A second click, or a click just after the automatic retraining, gets the run that has yet to start.
        for other in light(run.study.runs.filter(retrains=run, fingerprint="")):
            job = jobs.job_for(kinds.TRAIN, other.pk)
            if job is None or job.busy:
                return other
        return _queue(run.study, Settings.from_json(run.settings), user=user, retrains=run, automatic=user is None)


def repeat(*, run: Run, user: User) -> Run:
    """A new run with the same settings on the inputs that ``run`` kept, whatever has changed since."""
    if run.finished_at is None:
        raise InputError(f"{run} has not finished, so there is nothing to repeat.")
    if run.erased or run.drives.filter(unusable="").exclude(drive__study=run.study_id).exists():
        raise InputError(f"{run} used a drive that has since been deleted. Restore it from the bin, or retrain.")
    return _queue(run.study, Settings.from_json(run.settings), user=user, repeats=run)


@transaction.atomic
def cancel(*, run: Run) -> None:
    lock(run.study)
    jobs.cancel(job=_enqueue(run))


@transaction.atomic
def change_training(*, study: Study, **fields: Any) -> Training:
    """Set ``current``, ``automatic`` or ``quiet_s``."""
    current = fields.get("current")
    if current and not current.has_model:
        raise InputError(f"{current} has no model. Choose a run that has finished with one.")
    lock(study)
    note_change(study.pk)
    return Training.objects.update_or_create(study=study, defaults=fields)[0]


def inputs_are_settled(study: Study) -> bool:
    """No job is at work that could still bring beats or labels."""
    harmless = [kind.name for kind in (*kinds.ALL, SILENCE_VIDEO, CUT_EXAMPLE)]
    return not study.jobs.filter(status__in=BUSY).exclude(kind__in=harmless).exclude(queue="media").exists()


def start_waiting_runs(study: Study) -> None:
    started = Job.objects.filter(study=study, kind=kinds.TRAIN.name).values("target_id")
    waiting = list(light(study.runs.filter(finished_at=None).exclude(pk__in=started)).order_by("number"))
    if waiting and inputs_are_settled(study):
        for run in waiting:
            _enqueue(run)


@transaction.atomic
def _queue(study: Study, settings: Settings, **fields: Any) -> Run:
    if reason := find_recipe(settings.recipe).unsuited(study.scheme):
        raise InputError(reason)
    if settings.measures or settings.groupings or settings.excluded:
        raise InputError("Overrides and exclusions belong to the study. Set them on the participant's page.")
    lock(study)
    number = (study.runs.aggregate(last=Max("number"))["last"] or 0) + 1
    run = Run.objects.create(study=study, number=number, settings=settings.to_json(), **fields)
    start_waiting_runs(study)
    note_change(study.pk)
    return run


def _enqueue(run: Run) -> Job:
    title = f"Train run {run.number} ({run.settings['recipe']})"
    return jobs.enqueue(kind=kinds.TRAIN, target_id=run.pk, study_id=run.study_id, title=title)
