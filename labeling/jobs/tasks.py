from celery import shared_task
from django.db import close_old_connections

from labeling.jobs.running import run_job
from labeling.jobs.services import TASK


@shared_task(name=TASK)
def run_job_task(job_id: int) -> None:
    close_old_connections()
    run_job(job_id)
