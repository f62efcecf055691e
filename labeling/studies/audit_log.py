"""Reading a study's audit log, for its page and the API alike."""

from typing import Any

from django.core.paginator import Page, Paginator
from rest_framework import serializers

from labeling.studies.models import AuditAction, AuditEntry, Study

PAGE_SIZE = 100


class AuditQuery(serializers.Serializer[Any]):
    action = serializers.ChoiceField(AuditAction.choices, required=False)
    username = serializers.CharField(max_length=150, required=False)
    drive = serializers.IntegerField(source="drive_id", min_value=1, max_value=2**62, required=False)
    page = serializers.IntegerField(min_value=1, default=1, help_text=f"Of {PAGE_SIZE} entries, newest first.")


def audit_page(study: Study, *, page: int, **filters: object) -> Page[AuditEntry]:
    return Paginator(study.audit_entries.filter(**filters), PAGE_SIZE).get_page(page)


def drive_names(study: Study, page: Page[AuditEntry]) -> dict[int, str]:
    """Looked up on reading, so that an erased drive's name is nowhere in the log."""
    drives = study.drives.filter(pk__in={entry.drive_id for entry in page}).select_related("participant")
    return {drive.pk: str(drive) for drive in drives}
