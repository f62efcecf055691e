"""Running a job under a lease, so that it finishes once however often it is delivered."""

import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from labeling.jobs import presence
from labeling.jobs.faults import Fault, cause_of, fault_of
from labeling.jobs.kinds import kind_named
from labeling.jobs.models import Job, Status
from labeling.jobs.services import send
from labeling.studies.services import note_change

logger = logging.getLogger(__name__)

REPORT_EVERY_S = 0.5
MAX_ATTEMPTS = 3

current_job_id: ContextVar[int | None] = ContextVar("current_job_id", default=None)
_held: set["Lease"] = set()


class LeaseLost(BaseException):
    """The job was cancelled, superseded or given to another worker.

    Not an ``Exception``, so that it passes through code that turns any failure into a message about a file.
    """


class Lease:
    """One worker's hold on one job."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.target_id = job.target_id
        self._reported_at = 0.0

    def row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, lease=self.job.lease, status=Status.RUNNING)

    def progress(self, fraction: float, step: str = "") -> None:
        """Report progress from 0 to 1. Cheap to call often."""
        if time.monotonic() - self._reported_at < REPORT_EVERY_S:
            return
        self._reported_at = time.monotonic()
        try:
            held = self.row().update(progress=min(1.0, max(0.0, float(fraction))), step=_storable(step)[:200])
        except Error:
            if connection.in_atomic_block:
                raise
            connection.close()  # An hour's conversion can go on while the database restarts.
            return
        if not held:
            raise LeaseLost

    @contextmanager
    def finishing(self, error: str = "") -> Iterator[None]:
        """The transaction that stores the result and ends the job: both happen, or neither.

        With an ``error`` the job ends as failed, and what was stored helps the user to mend it.
        """
        outcome = _failure(error, Fault.INPUT) if error else {"status": Status.DONE}
        with transaction.atomic():
            # The study's row before the job's, as the services lock them. The other order can deadlock.
            note_change(self.job.study_id)
            if not self.row().update(**outcome, progress=1, step="", finished_at=timezone.now()):
                raise LeaseLost
            yield
            transaction.on_commit(lambda: logger.info("%s is %s.", self.job, outcome["status"]))

    @transaction.atomic
    def fail(self, cause: str, fault: Fault = Fault.INPUT) -> None:
        note_change(self.job.study_id)
        if self.row().update(**_failure(cause, fault), finished_at=timezone.now()):
            logger.warning("%s has failed: %s.", self.job, fault.label)


def run_job(job_id: int) -> None:
    lease = _claim(job_id)
    if lease is None:
        return
    logger.info("%s begins attempt %s.", lease.job, lease.job.attempts)
    outer = current_job_id.set(job_id)
    try:
        with _renewing(lease):
            import_string(kind_named(lease.job.kind).handler)(lease)
    except LeaseLost:
        logger.info("%s was cancelled, superseded or given to another worker.", lease.job)
    except Exception as error:
        _end_with(error, lease)
    finally:
        current_job_id.reset(outer)


def hand_back() -> None:
    """Before this process stops on purpose, queue its job again without counting the attempt."""
    for lease in list(_held):
        if lease.row().update(status=Status.QUEUED, lease=None, progress=0, attempts=F("attempts") - 1):
            send(lease.job)


def _end_with(error: Exception, lease: Lease) -> None:
    """Only an outage of the database is tried again unasked. Anything else would fail the same way."""
    fault = fault_of(error)
    if fault == Fault.UNEXPECTED:
        logger.error("%s met an unexpected error.", lease.job, exc_info=error)
    try:
        if not connection.in_atomic_block:
            connection.close_if_unusable_or_obsolete()
        if fault == Fault.DATABASE and lease.job.attempts < MAX_ATTEMPTS:
            logger.warning("%s lost the database and will be tried again.", lease.job)
            lease.row().update(lease_until=timezone.now())
        else:
            lease.fail(cause_of(error, lease.job.pk), fault)
    except Error:
        logger.warning("%s could not record its end; its lease will run out.", lease.job)


def _failure(cause: str, fault: Fault) -> dict[str, str]:
    return {"status": Status.FAILED, "error": _storable(cause), "fault": fault}


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()


def _claim(job_id: int) -> Lease | None:
    # Of all the workers that got this message, only one changes the row.
    token = uuid.uuid4()
    Job.objects.filter(pk=job_id, status=Status.QUEUED, sent_at__gte=F("queued_at")).update(
        status=Status.RUNNING,
        worker=presence.own_name(),
        lease=token,
        lease_until=_lease_end(),
        attempts=F("attempts") + 1,
        started_at=timezone.now(),
    )
    job = Job.objects.filter(pk=job_id, lease=token).first()
    return Lease(job) if job else None


def _lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.JOB_LEASE_S)


@contextmanager
def _renewing(lease: Lease) -> Iterator[None]:
    ended = threading.Event()

    def renew() -> None:
        while not ended.wait(settings.JOB_LEASE_S / 6):
            try:
                lease.row().update(lease_until=_lease_end())
            except Error:
                logger.warning("Job %s could not renew its lease.", lease.job.pk)
            finally:
                connection.close()

    _held.add(lease)
    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        _held.discard(lease)
