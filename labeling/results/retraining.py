"""A study that keeps its current model up to date by itself."""

from django.db.models import Q

from classifier.settings import Settings
from labeling.jobs.models import BUSY, Job
from labeling.jobs.running import Lease
from labeling.jobs.services import enqueue
from labeling.results import runs
from labeling.results.inputs import StudyInputs, study_inputs
from labeling.results.kinds import RETRAIN, TRAIN
from labeling.results.models import Run, Training
from labeling.studies.services import lock


def schedule(inputs: StudyInputs) -> None:
    """Each change of the inputs supersedes the delayed job, so a burst of edits ends in one run."""
    study, training = inputs.study, runs.training_of(inputs.study)
    if _is_due(inputs, training):
        enqueue(
            kind=RETRAIN,
            target_id=study.pk,
            study_id=study.pk,
            title="Start retraining once the changes pause",
            fingerprint=inputs.fingerprint,
            delay_s=training.quiet_s,
        )
    else:
        # One that has ended stays while the inputs do: it is why a cancelled retraining does not start again.
        study.jobs.filter(Q(status__in=BUSY) | ~Q(fingerprint=inputs.fingerprint), kind=RETRAIN.name).delete()


def retrain_if_stale(lease: Lease) -> None:
    study = lease.job.study
    inputs = study_inputs(study)
    with lease.finishing():
        lock(study)
        training = runs.training_of(study)
        if inputs.fingerprint != lease.job.fingerprint or not _is_due(inputs, training):
            Job.objects.filter(pk=lease.job.pk).delete()
        elif base := _base(training):
            runs.retrain(run=base, user=None)
        else:
            runs.queue_run(study=study, settings=Settings(), user=None, automatic=True)


def _base(training: Training) -> Run | None:
    """The run whose settings are kept up to date."""
    own = runs.light(training.study.runs.all())
    return own.filter(pk=training.current_id or 0).first() or own.first()


def _is_due(inputs: StudyInputs, training: Training) -> bool:
    study = inputs.study
    if not training.automatic or not inputs.usable or not runs.inputs_are_settled(study):
        return False
    if study.jobs.filter(kind=TRAIN.name, status__in=BUSY).exists():
        return False
    base = _base(training)
    tried = study.runs.filter(repeats=None).exclude(fingerprint="").values_list("settings", "fingerprint")
    last = next((taken for settings, taken in tried if base and settings == base.settings), None)
    return last != inputs.fingerprint
