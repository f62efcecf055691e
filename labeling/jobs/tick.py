"""The periodic round that makes jobs durable: it recovers lost ones and queues stale work.

Every worker runs it. Each step is a conditional update, so two ticks at once do no harm.
"""

import logging
import time
from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from labeling.jobs import housekeeping, presence
from labeling.jobs.faults import CAUSES, Fault, fault_of
from labeling.jobs.kinds import QUEUES, watchers
from labeling.jobs.models import Job, Status
from labeling.jobs.running import MAX_ATTEMPTS
from labeling.jobs.services import messages_waiting, send
from labeling.studies.models import Study
from labeling.studies.services import note_change

logger = logging.getLogger(__name__)

EVERY_S = 1.5
# Only the head of a queue is sent again: behind it, jobs wait because the workers are busy.
HEAD_OF_QUEUE = 20
# A look for stale work reads the whole study, and each job that ends asks for another. So that a large import does not
# slow down as it grows, a worker leaves a study alone for this many times the processor time of its last look.
REST_PER_LOOK = 10


def tick(resting_until_s: dict[int, float] | None = None) -> None:
    """``resting_until_s`` is where a worker keeps, from tick to tick, when it may next look at each study."""
    _recover_abandoned()
    _resend_overdue()
    _queue_stale_work({} if resting_until_s is None else resting_until_s)


def forever(queues: Sequence[str]) -> None:
    """A worker's background round: the tick, its sign of life, and now and then the housekeeping."""
    started_at, outage, resting_until_s = timezone.now(), None, dict[int, float]()
    report_at_s = tidy_at_s = 0.0
    while True:
        try:
            if time.monotonic() >= report_at_s:
                presence.report(queues, started_at)
                report_at_s = time.monotonic() + settings.JOB_LEASE_S / 6
            tick(resting_until_s)
            if time.monotonic() >= tidy_at_s:
                tidy_at_s = time.monotonic() + housekeeping.EVERY_S
                housekeeping.tidy()
            outage = None
        except Exception as error:
            if (fault := fault_of(error)) not in (Fault.DATABASE, Fault.DISK):
                logger.exception("The tick failed and will run again.")
            elif fault != outage:
                logger.warning("Work is held up: %s.", fault.label)
            outage = fault
            connection.close()
        time.sleep(EVERY_S)


def _recover_abandoned() -> None:
    now = timezone.now()
    abandoned = Job.objects.filter(status=Status.RUNNING, lease_until__lt=now)
    for job in list(abandoned):
        row = abandoned.filter(pk=job.pk, lease=job.lease)
        if job.attempts >= MAX_ATTEMPTS:
            with transaction.atomic():
                note_change(job.study_id)
                cause = CAUSES[Fault.WORKER].format(attempts=job.attempts)
                if row.update(status=Status.FAILED, lease=None, error=cause, fault=Fault.WORKER, finished_at=now):
                    logger.warning("%s has failed: %s.", job, Fault.WORKER.label)
        elif row.update(status=Status.QUEUED, lease=None, progress=0, step="", sent_at=now):
            logger.warning("%s was interrupted and is queued again.", job)
            send(job)


def _resend_overdue() -> None:
    now = timezone.now()
    overdue = now - timedelta(seconds=settings.JOB_LEASE_S / 2)
    for queue in QUEUES:
        head = list(Job.objects.filter(status=Status.QUEUED, queue=queue, queued_at__lte=now)[:HEAD_OF_QUEUE])
        # While the broker holds messages, the workers are busy or away, and more copies would only pile up.
        lost = any(job.sent_at < overdue for job in head) and messages_waiting(queue) == 0
        for job in head:
            due = (lost and job.sent_at < overdue) or job.sent_at < job.queued_at
            if due and Job.objects.filter(pk=job.pk, sent_at=job.sent_at).update(sent_at=now):
                send(job)


def _queue_stale_work(resting_until_s: dict[int, float]) -> None:
    for study in list(Study.objects.filter(changes__gt=F("changes_seen"))):
        if time.monotonic() < resting_until_s.get(study.pk, 0):
            continue
        start_s = time.thread_time()
        try:
            for watch in watchers():
                watch(study)
        except Exception as error:
            if fault_of(error) in (Fault.DATABASE, Fault.DISK):
                raise
            # Rows can be deleted in the middle of a look, even the study's own. The next look then starts afresh.
            if Study.objects.filter(pk=study.pk, changes=study.changes).exists():
                logger.exception("Study %s could not be checked for stale work.", study.pk)
            continue
        resting_until_s[study.pk] = time.monotonic() + REST_PER_LOOK * (time.thread_time() - start_s)
        # The count as it was read: a change made meanwhile leaves the study due for another look.
        Study.objects.filter(pk=study.pk, changes_seen__lt=study.changes).update(changes_seen=study.changes)
