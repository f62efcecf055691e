"""The sample study: simulated drivers who go through the same import, processing and training as real ones."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction

from analysis.schemes import DROWSINESS
from classifier.settings import Settings
from labeling.jobs.running import Lease
from labeling.jobs.services import enqueue
from labeling.results.runs import queue_run
from labeling.studies.models import Study
from labeling.studies.services import create_study
from labeling.workflow.jobs import MAKE_SAMPLE
from labeling.workflow.keeping.media import scratch_folder

NAME = "Sample study (simulated)"
SIMULATING_SHARE = 0.9


@transaction.atomic
def start_sample(*, owners: Iterable[User]) -> Study:
    study = create_study(name=NAME, scheme=DROWSINESS, owners=owners, simulated=True)
    enqueue(kind=MAKE_SAMPLE, target_id=study.pk, study_id=study.pk, title="Simulate twelve drivers")
    return study


def make_sample(lease: Lease) -> None:
    # The web process imports this module, and must not load OpenCV.
    from analysis.simulate.study import write_sample_study
    from labeling.workflow.importing import import_rows, plan_import

    study = Study.objects.get(pk=lease.target_id)
    with scratch_folder() as folder:
        table = write_sample_study(
            folder, progress=lambda done: lease.progress(SIMULATING_SHARE * done, "Drawing faces and ECG")
        )
        import_rows(
            study=study,
            plan=plan_import(table, study.scheme),
            user=None,
            progress=lambda done: lease.progress(SIMULATING_SHARE + (1 - SIMULATING_SHARE) * done, "Importing"),
        )
    with lease.finishing():
        queue_run(study=study, settings=Settings(), user=None)
