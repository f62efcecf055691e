"""The state of the whole installation, for administrators.

They need not belong to any study, so this holds ids, kinds and counts, and no name, title or message.
"""

import os
import shutil
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db import connection
from django.db.models import Count, Min, Q, QuerySet
from django.utils import timezone

from labeling.jobs.faults import Fault
from labeling.jobs.kinds import QUEUES
from labeling.jobs.models import Job, Status, Worker
from labeling.jobs.services import messages_waiting

Json = dict[str, Any]

MOST_FAILURES = 50
LOW_DISK_BYTES = 10 << 30
_REMEMBER_USE_S = 60
_USES = {
    "originals": "Original recordings",
    "derived": "Playable copies and beats",
    "uploads": "Uploads not yet used",
    "runs": "Runs and models",
    "run-inputs": "Runs and models",
}


def overview() -> Json:
    workers = _workers()
    return {
        "database": connection.display_name,
        "broker": "Redis" if settings.CELERY_BROKER_URL.startswith("redis") else "Embedded",
        "broker_reachable": messages_waiting(QUEUES[0]) is not None,
        "workers": workers,
        "queues": [_queue(name, workers) for name in QUEUES],
        "failed_jobs": _failures(),
        "disk": _disk(),
    }


def _workers() -> list[Json]:
    silent_since = timezone.now() - timedelta(seconds=settings.JOB_LEASE_S)
    running = {job.worker: job for job in Job.objects.filter(status=Status.RUNNING)}
    found = []
    for worker in Worker.objects.values("name", "queues", "started_at", "seen_at"):
        job = running.get(worker["name"])
        doing = {"job": job and job.pk, "kind": job and job.kind, "progress": job and job.progress}
        found.append({**worker, **doing, "alive": worker["seen_at"] > silent_since})
    return sorted(found, key=lambda worker: not worker["alive"])


def _queue(name: str, workers: list[Json]) -> Json:
    queued = Q(status=Status.QUEUED, queued_at__lte=timezone.now())
    jobs = _in_use()
    counts = jobs.filter(queue=name, status__in=(Status.QUEUED, Status.RUNNING, Status.FAILED)).aggregate(
        queued=Count("pk", filter=queued),
        running=Count("pk", filter=Q(status=Status.RUNNING)),
        failed=Count("pk", filter=Q(status=Status.FAILED)),
        waiting_since=Min("queued_at", filter=queued),
    )
    return {"name": name, "workers": sum(each["alive"] and name in each["queues"] for each in workers), **counts}


def _failures() -> list[Json]:
    return [
        {
            "id": job.pk,
            "kind": job.kind,
            "study": job.study_id,
            "cause": Fault(job.fault or Fault.UNEXPECTED).label,
            "attempts": job.attempts,
            "finished_at": job.finished_at,
        }
        for job in _in_use().filter(status=Status.FAILED).order_by("-finished_at")[:MOST_FAILURES]
    ]


def _in_use() -> QuerySet[Job]:
    return Job.objects.filter(study__binned=False)


def _disk() -> Json:
    disk = shutil.disk_usage(settings.MEDIA_ROOT)
    media = cache.get_or_set(f"media-bytes-{hash(settings.MEDIA_ROOT)}", _media_bytes, _REMEMBER_USE_S) or {}
    return {
        "total_bytes": disk.total,
        "free_bytes": disk.free,
        "low": disk.free < min(LOW_DISK_BYTES, disk.total / 10),
        "used_bytes": {**media, "Database": _database_bytes()},
    }


def _media_bytes() -> dict[str, int]:
    """A file with several names counts once, and as an original if it is one."""
    used = Counter(dict.fromkeys(_USES.values(), 0))
    seen = set()
    for top in sorted(Path(settings.MEDIA_ROOT).iterdir(), key=lambda folder: folder.name != "originals"):
        for folder, _, names in os.walk(top):
            for name in names:
                with suppress(OSError):
                    file = Path(folder, name).lstat()
                    if (file.st_dev, file.st_ino) not in seen:
                        seen.add((file.st_dev, file.st_ino))
                        used[_USES.get(top.name, "Other files")] += file.st_size
    return dict(used)


def _database_bytes() -> int:
    query = "SELECT pg_database_size(current_database())"
    if connection.vendor == "sqlite":
        query = "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()"
    with connection.cursor() as cursor:
        cursor.execute(query)
        return int(cursor.fetchone()[0])
