"""The periodic round that makes jobs durable: it recovers lost ones and queues stale work.

Every worker runs it. Each step is a conditional update, so two ticks at once do no harm.
"""

import logging
import time
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.db.models import F
from django.utils import timezone

from labeling.jobs.kinds import QUEUES, watchers
from labeling.jobs.models import Job, Status
from labeling.jobs.services import send
from labeling.studies.models import Study
from labeling.studies.services import note_change

logger = logging.getLogger(__name__)

EVERY_S = 1.5
MAX_ATTEMPTS = 3
# Only the head of a queue is sent again: behind it, jobs wait because the workers are busy.
HEAD_OF_QUEUE = 20


def tick() -> None:
    _recover_abandoned()
    _resend_overdue()
    _queue_stale_work()


def forever() -> None:
    while True:
        try:
            tick()
        except Exception:
            logger.exception("The tick failed and will run again.")
            connection.close()
        time.sleep(EVERY_S)


def _recover_abandoned() -> None:
    now = timezone.now()
    abandoned = Job.objects.filter(status=Status.RUNNING, lease_until__lt=now)
    for job in list(abandoned):
        row = abandoned.filter(pk=job.pk, lease=job.lease)
        if job.attempts >= MAX_ATTEMPTS:
            cause = (
                f"The worker stopped in the middle of this job {job.attempts} times, perhaps for lack of memory. "
                "Check the file and the server, then retry."
            )
            row.update(status=Status.FAILED, lease=None, error=cause, finished_at=now)
            note_change(job.study_id)
        elif row.update(status=Status.QUEUED, lease=None, progress=0, step="", sent_at=now):
            logger.warning("Job %s lost its worker and is queued again.", job.pk)
            send(job)


def _resend_overdue() -> None:
    now = timezone.now()
    overdue = now - timedelta(seconds=settings.JOB_LEASE_S / 2)
    for queue in QUEUES:
        for job in list(Job.objects.filter(status=Status.QUEUED, queue=queue, queued_at__lte=now)[:HEAD_OF_QUEUE]):
            due = job.sent_at < overdue or job.sent_at < job.queued_at
            if due and Job.objects.filter(pk=job.pk, sent_at=job.sent_at).update(sent_at=now):
                send(job)


def _queue_stale_work() -> None:
    for study in list(Study.objects.filter(changes__gt=F("changes_seen"))):
        try:
            for watch in watchers():
                watch(study)
        except Exception:
            logger.exception("Study %s could not be checked for stale work.", study.pk)
            continue
        # The count as it was read: a change made meanwhile leaves the study due for another look.
        Study.objects.filter(pk=study.pk, changes_seen__lt=study.changes).update(changes_seen=study.changes)
