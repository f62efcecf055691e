"""Finding this app's stale work."""

from collections.abc import Mapping

from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.models import Job, Status
from labeling.jobs.services import enqueue
from labeling.results import kinds, retraining
from labeling.results.hrv import hrv_fingerprint
from labeling.results.inputs import StudyInputs, study_inputs
from labeling.results.models import DriveHrv, Statistics
from labeling.results.opinions import unread_drives
from labeling.results.runs import current_run, inputs_are_settled, start_waiting_runs
from labeling.results.today import Today, remember
from labeling.studies.models import Study

Jobs = Mapping[tuple[str, int], Job]


@watcher
def queue_stale_results(study: Study) -> None:
    # Jobs first: whatever a job that is done has stored is then sure to be seen.
    ours = study.jobs.filter(kind__in=[kind.name for kind in kinds.ALL])
    jobs = {(job.kind, job.target_id): job for job in ours}
    inputs = study_inputs(study)
    today = Today.of(inputs)
    remember(study, today)
    if _measure(inputs, jobs) and inputs.usable and inputs_are_settled(study):
        _queue_statistics(study, today, jobs)
    start_waiting_runs(study)
    retraining.schedule(inputs)
    _apply_model(study, today, jobs)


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


def _queue_statistics(study: Study, today: Today, jobs: Jobs) -> None:
    if not Statistics.objects.filter(study=study, fingerprint=today.statistics).exists():
        _ask(kinds.STATISTICS, study.pk, study, "Work out the statistics", today.statistics, jobs)


def _apply_model(study: Study, today: Today, jobs: Jobs) -> None:
    if (run := current_run(study)) and unread_drives(run, today):
        title = f"Read the drives with the model of run {run.number}"
        _ask(kinds.APPLY_MODEL, study.pk, study, title, fingerprint(run.pk, today.usable, today.unrated), jobs)


def _ask(kind: Kind, target_id: int, study: Study, title: str, wanted: str, jobs: Jobs) -> None:
    """Ask for a result that is known to be missing or stale."""
    job = jobs.get((kind.name, target_id))
    if job and job.fingerprint == wanted:
        if job.status != Status.DONE:
            return
        # It ran on inputs that were changed and then changed back.
        job.delete()
    enqueue(kind=kind, target_id=target_id, study_id=study.pk, title=title, fingerprint=wanted)
