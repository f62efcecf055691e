from django.db import models

from labeling.jobs.faults import Fault
from labeling.studies.models import Study


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(models.Model):
    """The latest piece of work of one kind on one row of another app."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=40)
    target_id = models.PositiveBigIntegerField()
    queue = models.CharField(max_length=20)
    title = models.CharField(max_length=500)
    # Of the inputs and settings. Asking for the same work again changes nothing.
    fingerprint = models.CharField(max_length=64)

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    # The kind of error, for those who may not read it: it can quote a file's name or contents.
    fault = models.CharField(max_length=20, choices=Fault, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    worker = models.CharField(max_length=300, blank=True)
    lease = models.UUIDField(null=True)
    lease_until = models.DateTimeField(null=True)
    queued_at = models.DateTimeField()
    sent_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("queued_at", "id")
        constraints = (models.UniqueConstraint(fields=("kind", "target_id"), name="one_job_per_kind_and_target"),)
        indexes = (models.Index(fields=("status", "queue", "queued_at")),)

    def __str__(self) -> str:
        return f"Job {self.pk} ({self.kind})"

    @property
    def busy(self) -> bool:
        return self.status in BUSY


class Worker(models.Model):
    """A worker process, as it last reported itself."""

    name = models.CharField(max_length=300, unique=True)
    queues = models.JSONField()
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField()

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name


BUSY = (Status.QUEUED, Status.RUNNING)
