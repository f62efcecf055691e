"""Running a job under a lease, so that it finishes once however often it is delivered."""

import errno
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from analysis.errors import InputError
from labeling.jobs.kinds import kind_named
from labeling.jobs.models import Job, Status
from labeling.jobs.services import send
from labeling.studies.services import note_change

logger = logging.getLogger(__name__)

REPORT_EVERY_S = 0.5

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
        if not self.row().update(progress=min(1.0, max(0.0, float(fraction))), step=step[:200]):
            raise LeaseLost

    @contextmanager
    def finishing(self, error: str = "") -> Iterator[None]:
        """The transaction that stores the result and ends the job: both happen, or neither.

        With an ``error`` the job ends as failed, and what was stored helps the user to mend it.
        """
        status = Status.FAILED if error else Status.DONE
        with transaction.atomic():
            if not self.row().update(status=status, error=error, progress=1, step="", finished_at=timezone.now()):
                raise LeaseLost
            yield
            note_change(self.job.study_id)

    def fail(self, cause: str) -> None:
        self.row().update(status=Status.FAILED, error=cause.replace("\0", ""), finished_at=timezone.now())
        note_change(self.job.study_id)


def run_job(job_id: int) -> None:
    lease = _claim(job_id)
    if lease is None:
        return
    try:
        with _renewing(lease):
            import_string(kind_named(lease.job.kind).handler)(lease)
    except LeaseLost:
        logger.info("Job %s was cancelled or superseded.", job_id)
    except InputError as error:
        lease.fail(str(error))
    except Exception as error:
        logger.exception("Job %s failed.", job_id)
        lease.fail(_cause_of(error, job_id))


def hand_back() -> None:
    """Before this process stops on purpose, queue its job again without counting the attempt."""
    for lease in list(_held):
        if lease.row().update(status=Status.QUEUED, lease=None, progress=0, attempts=F("attempts") - 1):
            send(lease.job)


def _claim(job_id: int) -> Lease | None:
    # Of all the workers that got this message, only one changes the row.
    token = uuid.uuid4()
    Job.objects.filter(pk=job_id, status=Status.QUEUED, sent_at__gte=F("queued_at")).update(
        status=Status.RUNNING,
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
            except DatabaseError:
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


def _cause_of(error: Exception, job_id: int) -> str:
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return "The server's disk is full. Free some space there, then retry."
    if isinstance(error, MemoryError):
        return "The worker ran out of memory. Close other programs on the server, then retry."
    return (
        f"Something unexpected went wrong ({type(error).__name__}). Retry; if it happens again, "
        f"the worker's log has the details under job {job_id}."
    )
