"""Clearing away what a long-running installation gathers: drafts of killed processes, lost workers, old sessions."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.utils import timezone

from labeling.jobs.models import Job, Status, Worker

EVERY_S = 600
UNTOUCHED_FOR = timedelta(hours=1)
LOST_WORKERS_SHOWN_FOR = timedelta(days=1)
# Spelt out, because an original keeps the name that its owner gave it, and that too may end in ".part".
DRAFTS = (
    "scratch/*",
    "tmp*",
    "models/tmp*",
    "originals/*.part",
    "derived/*/*.part",
    f"derived/*/*/{'[0-9a-f]' * 32}-*",
    "runs/*/*.part",
    "run-inputs/*/*.part",
)


def scratch() -> Path:
    folder = Path(settings.MEDIA_ROOT) / "scratch"
    folder.mkdir(exist_ok=True)
    return folder


def drafts() -> Iterator[Path]:
    for pattern in DRAFTS:
        yield from Path(settings.MEDIA_ROOT).glob(pattern)


def tidy() -> None:
    now = timezone.now()
    # A draft that was touched after a running job began may be that job's, however long it has been quiet.
    began = Job.objects.filter(status=Status.RUNNING).values_list("started_at", flat=True)
    limit = min([now - UNTOUCHED_FOR, *filter(None, began)])
    for draft in list(drafts()):
        with suppress(OSError):  # Its owner or another worker has just removed it.
            if _touched_at_s(draft) < limit.timestamp():
                shutil.rmtree(draft) if draft.is_dir() else draft.unlink()
    Worker.objects.filter(seen_at__lt=now - LOST_WORKERS_SHOWN_FOR).delete()
    Session.objects.filter(expire_date__lt=now).delete()


def _touched_at_s(draft: Path) -> float:
    return max(path.lstat().st_mtime for path in (draft, *draft.rglob("*")))
