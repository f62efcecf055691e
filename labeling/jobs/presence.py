"""Which workers there are. Each reports itself to the database, so this works with any broker."""

import os
import socket
from collections.abc import Sequence
from datetime import datetime

from django.utils import timezone

from labeling.jobs.models import Job, Status, Worker


def own_name() -> str:
    return _name(os.getpid())


def report(queues: Sequence[str], started_at: datetime) -> None:
    state = {"queues": list(queues), "started_at": started_at, "seen_at": timezone.now()}
    Worker.objects.update_or_create(name=own_name(), defaults=state)


def sign_off(pid: int) -> None:
    """A worker on this machine is known to have ended, so its job need not wait for the lease to run out."""
    Job.objects.filter(worker=_name(pid), status=Status.RUNNING).update(lease_until=timezone.now())
    Worker.objects.filter(name=_name(pid)).delete()


def _name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"
