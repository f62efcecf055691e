from django.contrib.auth.models import User
from django.db import models

from labeling.drives.models import Drive
from labeling.studies.models import Study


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
