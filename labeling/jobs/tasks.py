import logging

from celery import shared_task
from django.db import Error, close_old_connections

from labeling.jobs.running import run_job
from labeling.jobs.services import TASK

logger = logging.getLogger(__name__)


@shared_task(name=TASK)
def run_job_task(job_id: int) -> None:
    close_old_connections()
    try:
        run_job(job_id)
    except Error:
        logger.warning("Job %s could not be claimed in the database; it will be sent again.", job_id)
