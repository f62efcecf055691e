import uuid
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models

from labeling.drives.models import Drive
from labeling.jobs.models import Job
from labeling.studies.models import Cohort, Participant, Study


class FolderImport(models.Model):
    """An uploaded folder that a worker is to import."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="imports")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    table = models.TextField(help_text="The study file's path in the folder.")
    files = models.JSONField(help_text="From each path in the folder to its upload's id.")

    def __str__(self) -> str:
        return self.table


class ImportedRow(models.Model):
    """What a study file last said of a drive. Importing again applies only what differs, and so keeps later edits."""

    drive = models.OneToOneField(Drive, models.CASCADE, related_name="imported_row")
    said = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Imported row of drive {self.drive_id}"


class DriveStages(models.Model):
    """Where a study's drives stood when the study had had ``changes`` changes."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    changes = models.PositiveBigIntegerField()
    stages = models.JSONField(help_text="Pairs of a drive's id and its stage, in the drives' order.")

    def __str__(self) -> str:
        return f"Stages of study {self.study_id}"


class Binned(models.TextChoices):
    STUDY = "study"
    PARTICIPANT = "participant"
    DRIVE = "drive"


class BinItem(models.Model):
    """Something deleted, which can still be restored to ``study``."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="bin_items")
    holder = models.OneToOneField(Study, models.CASCADE, related_name="+", help_text="The binned study that has it.")
    kind = models.CharField(max_length=20, choices=Binned)
    title = models.CharField(max_length=500)
    participant = models.ForeignKey(
        Participant, models.CASCADE, null=True, related_name="+", help_text="Who, or whose."
    )
    cohort = models.ForeignKey(Cohort, models.SET_NULL, null=True, related_name="+")
    paused = models.JSONField(default=list, help_text="The ids of the jobs that deleting it cancelled.")
    erasing = models.BooleanField(default=False, help_text="Its removal has begun, so it cannot be restored.")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.title


class Disposal(models.Model):
    """A folder whose rows are gone. Noted in the same transaction, so that a crash cannot leave its files behind."""

    path = models.CharField(max_length=200, help_text="Inside the media folder.")

    def __str__(self) -> str:
        return self.path


class Export(models.Model):
    """A study's archive. It has ``bytes`` once a worker has written it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="exports")
    with_video = models.BooleanField()
    folder = models.UUIDField(default=uuid.uuid4, unique=True)
    bytes = models.PositiveBigIntegerField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"the study's archive, {'with' if self.with_video else 'without'} video"

    @property
    def path(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "exports" / str(self.folder) / "study.zip"

    @property
    def job(self) -> Job | None:
        return Job.objects.filter(kind="export_study", target_id=self.pk).first()


class ArchiveImport(models.Model):
    """An uploaded archive that a worker is to fill an empty study from."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="archive_imports")
    upload = models.UUIDField()

    def __str__(self) -> str:
        return f"Archive import {self.pk}"
