"""Finding this app's stale work."""

from collections.abc import Mapping

from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.models import Job, Status
from labeling.jobs.services import enqueue
from labeling.results import kinds, retraining
from labeling.results.freshness import remember_fingerprint
from labeling.results.hrv import hrv_fingerprint
from labeling.results.inputs import StudyInputs, study_inputs
from labeling.results.models import DriveHrv, Opinion, Statistics
from labeling.results.opinions import opinion_fingerprint
from labeling.results.runs import current_run, inputs_are_settled, start_waiting_runs
from labeling.results.statistics import StatisticsInputs
from labeling.studies.models import Study

Jobs = Mapping[tuple[str, int], Job]


@watcher
def queue_stale_results(study: Study) -> None:
    # Jobs first: whatever a job that is done has stored is then sure to be seen.
    ours = study.jobs.filter(kind__in=[kind.name for kind in kinds.ALL])
    jobs = {(job.kind, job.target_id): job for job in ours}
    inputs = study_inputs(study)
    remember_fingerprint(inputs)
    if _measure(inputs, jobs) and inputs.usable and inputs_are_settled(study):
        _queue_statistics(StatisticsInputs(inputs), jobs)
    start_waiting_runs(study)
    retraining.schedule(inputs)
    _apply_model(inputs, jobs)


def _measure(inputs: StudyInputs, jobs: Jobs) -> bool:
    """Whether every drive's measures are current."""
    made = dict(DriveHrv.objects.filter(drive__study=inputs.study).values_list("drive_id", "fingerprint"))
    stale = [
        each for each in inputs.drives if not each.lacks_beats and made.get(each.drive.pk) != hrv_fingerprint(each)
    ]
    for each in stale:
        title = f"Measure the HRV of {each.drive}"
        _ask(kinds.EXTRACT_HRV, each.drive.pk, inputs.study, title, hrv_fingerprint(each), jobs)
    return not stale


def _queue_statistics(given: StatisticsInputs, jobs: Jobs) -> None:
    study = given.inputs.study
    if not Statistics.objects.filter(study=study, fingerprint=given.fingerprint).exists():
        _ask(kinds.STATISTICS, study.pk, study, "Work out the statistics", given.fingerprint, jobs)


def _apply_model(inputs: StudyInputs, jobs: Jobs) -> None:
    study = inputs.study
    if run := current_run(study):
        wanted = [(each.drive.pk, opinion_fingerprint(run, each)) for each in inputs.drives if not each.lacks_beats]
        if set(wanted) - set(Opinion.objects.filter(run=run).values_list("drive_id", "fingerprint")):
            title = f"Read the drives with the model of run {run.number}"
            _ask(kinds.APPLY_MODEL, study.pk, study, title, fingerprint(wanted), jobs)


def _ask(kind: Kind, target_id: int, study: Study, title: str, wanted: str, jobs: Jobs) -> None:
    """Ask for a result that is known to be missing or stale."""
    job = jobs.get((kind.name, target_id))
    if job and job.fingerprint == wanted:
        if job.status != Status.DONE:
            return
        # It ran on inputs that were changed and then changed back.
        job.delete()
    enqueue(kind=kind, target_id=target_id, study_id=study.pk, title=title, fingerprint=wanted)
