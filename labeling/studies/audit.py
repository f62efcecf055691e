"""Writing a study's audit log."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from labeling.studies.models import AuditAction, AuditEntry, Study

SITTING_BREAK = timedelta(minutes=30)
_REFRESH = timedelta(minutes=1)


def record(*, study_id: int, user: User | None, action: str, detail: str = "", drive_id: int | None = None) -> None:
    """Add a line. ``user`` is None for the command line; ``detail`` must name no participant, drive or file."""
    now = timezone.now()
    AuditEntry.objects.create(
        study_id=study_id,
        username=user.username if user else "",
        action=action,
        detail=detail,
        drive_id=drive_id,
        at=now,
        last_at=now,
    )


def record_export(*, study_id: int, user: User | None, what: str, drive_id: int | None = None) -> None:
    record(study_id=study_id, user=user, action=AuditAction.EXPORT, detail=what, drive_id=drive_id)


def record_viewing(*, study_id: int, user: User, drive_id: int, what: str = "") -> None:
    """One line for each sitting. A player asks for video many times a second, so most calls only read."""
    now = timezone.now()
    sitting = AuditEntry.objects.filter(
        study_id=study_id,
        username=user.username,
        action=AuditAction.VIDEO,
        detail=what,
        drive_id=drive_id,
        last_at__gt=now - SITTING_BREAK,
    )
    if sitting.filter(last_at__gt=now - _REFRESH).exists():
        return
    with transaction.atomic():
        # A player's first requests arrive together, and only one of them may add the line.
        Study.with_binned.select_for_update(no_key=True).get(pk=study_id)
        if not sitting.update(last_at=now):
            record(study_id=study_id, user=user, action=AuditAction.VIDEO, detail=what, drive_id=drive_id)
