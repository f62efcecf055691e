"""Queueing, retrying and cancelling jobs."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from typing import Any

from celery import current_app
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from labeling.jobs.kinds import Kind
from labeling.jobs.models import BUSY, Job, Status
from labeling.studies.services import note_change

logger = logging.getLogger(__name__)

TASK = "wakemark.run_job"


@transaction.atomic
def enqueue(*, kind: Kind, target_id: int, study_id: int, title: str, fingerprint: str = "", delay_s: float = 0) -> Job:
    """Ask for work. The same fingerprint leaves the job as it is, even failed; another supersedes it, even running.

    A delayed job joins its queue later, and no worker can claim it until the tick has sent it then.
    """
    wanted = {"study_id": study_id, "queue": kind.queue, "title": title[:500], "fingerprint": fingerprint, **_fresh()}
    wanted["queued_at"] += timedelta(seconds=delay_s)
    job, created = Job.objects.select_for_update().get_or_create(kind=kind.name, target_id=target_id, defaults=wanted)
    if not created:
        if job.fingerprint == fingerprint:
            return job
        Job.objects.filter(pk=job.pk).update(**wanted)
        job.refresh_from_db()
    if not delay_s:
        transaction.on_commit(partial(send, job))
    return job


@transaction.atomic
def retry(*, job: Job) -> Job:
    if not Job.objects.filter(pk=job.pk, status__in=(Status.FAILED, Status.CANCELLED)).update(**_fresh()):
        raise InputError("Only a job that failed or was cancelled can be retried.")
    job.refresh_from_db()
    transaction.on_commit(partial(send, job))
    return job


def cancel(*, job: Job) -> Job:
    """Stop a job. Its worker finds the lease gone at its next report of progress."""
    ended = {"status": Status.CANCELLED, "lease": None, "finished_at": timezone.now()}
    if not Job.objects.filter(pk=job.pk, status__in=BUSY).update(**ended):
        raise InputError("This job has already ended.")
    note_change(job.study_id)
    job.refresh_from_db()
    return job


def jobs_for(kind: Kind, target_ids: Iterable[int] | QuerySet[Any]) -> dict[int, Job]:
    return {job.target_id: job for job in Job.objects.filter(kind=kind.name, target_id__in=target_ids)}


def job_for(kind: Kind, target_id: int) -> Job | None:
    return jobs_for(kind, [target_id]).get(target_id)


def send(job: Job) -> None:
    try:
        current_app.send_task(TASK, args=[job.pk], queue=job.queue)
    except Exception as error:
        logger.warning("Job %s could not reach the broker (%s); it will be sent again.", job.pk, type(error).__name__)


def messages_waiting(queue: str) -> int | None:
    """How many messages the broker holds for a queue, or None if it cannot be reached."""
    try:
        with current_app.connection_for_write() as broker:
            return int(broker.default_channel.queue_declare(queue).message_count)
    except Exception:
        return None


def _fresh() -> dict[str, Any]:
    now = timezone.now()
    return {
        "status": Status.QUEUED,
        "progress": 0,
        "step": "",
        "error": "",
        "fault": "",
        "attempts": 0,
        "lease": None,
        "queued_at": now,
        "sent_at": now,
        "started_at": None,
        "finished_at": None,
    }
