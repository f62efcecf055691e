"""Finding this app's stale work."""

from collections.abc import Mapping

from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.models import Job, Status
from labeling.jobs.services import enqueue
from labeling.results import kinds, retraining
from labeling.results.freshness import remember_fingerprint
from labeling.results.hrv import hrv_fingerprint
from labeling.results.inputs import StudyInputs, study_inputs
from labeling.results.models import DriveHrv, Opinion
from labeling.results.opinions import opinion_fingerprint
from labeling.results.runs import current_run, start_waiting_runs
from labeling.studies.models import Study


@watcher
def queue_stale_results(study: Study) -> None:
    # Jobs first: whatever a job that is done has stored is then sure to be seen.
    ours = study.jobs.filter(kind__in=[kind.name for kind in kinds.ALL])
    jobs = {(job.kind, job.target_id): job for job in ours}
    inputs = study_inputs(study)
    remember_fingerprint(inputs)
    _measure(inputs, jobs)
    start_waiting_runs(study)
    retraining.schedule(inputs)
    _apply_model(inputs, jobs)


Jobs = Mapping[tuple[str, int], Job]


def _measure(inputs: StudyInputs, jobs: Jobs) -> None:
    made = dict(DriveHrv.objects.filter(drive__study=inputs.study).values_list("drive_id", "fingerprint"))
    for given in inputs.drives:
        drive = given.drive
        if not given.lacks_beats and made.get(drive.pk) != (wanted := hrv_fingerprint(given)):
            _ask(kinds.EXTRACT_HRV, drive.pk, inputs.study, f"Measure the HRV of {drive}", wanted, jobs)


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
