from django.contrib.auth.models import User
from django.db import models

from labeling.drives.models import Drive, Stream
from labeling.ratings.models import SelfReport
from labeling.results.models import Run
from labeling.studies.models import Participant, Study

# Of a live drive's chunks and readings. The monitor's saved state has a version of its own.
LIVE_FORMAT = 1


class Feed(models.TextChoices):
    ECG = "ecg"
    RR = "rr"


VALUE_TYPES: dict[str, str] = {Feed.ECG: "<f4", Feed.RR: "<f8"}


class LiveDrive(models.Model):
    """A drive that is being watched. Its clock starts with the first sample.

    The row holds all that the monitor knows, so any web process can carry on from it.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="live_drives")
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="live_drives")
    name = models.CharField(max_length=200)
    format = models.PositiveSmallIntegerField(default=LIVE_FORMAT)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    known_as = models.CharField(max_length=200, blank=True, help_text="The model's name for the participant.")
    replays = models.ForeignKey(Stream, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", help_text="Who made the token.")
    token_digest = models.CharField(max_length=64, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    feed = models.CharField(max_length=10, choices=Feed, blank=True, help_text="Empty until the first chunk.")
    rate_hz = models.FloatField(default=0, help_text="Zero for RR intervals.")
    received_s = models.FloatField(default=0, help_text="Where the latest chunk ends.")
    received_at = models.DateTimeField(null=True)

    next_number = models.PositiveIntegerField(default=0, help_text="The chunk that the monitor waits for.")
    ready_s = models.FloatField(default=0, help_text="Where the chunk before that one ends.")
    watched_s = models.PositiveIntegerField(default=0, help_text="The second of the latest reading.")
    monitor = models.JSONField(null=True)

    finished_at = models.DateTimeField(null=True)
    stream = models.ForeignKey(Stream, models.SET_NULL, null=True, related_name="+", help_text="What it became.")

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"{self.participant.name}, {self.name}"

    @property
    def drive(self) -> Drive | None:
        """The ordinary drive that it became, or that it replays."""
        stream = self.stream or self.replays
        return stream.drive if stream else None


class Chunk(models.Model):
    """Samples or intervals as they were acknowledged. They go once the finished drive's file holds them."""

    live = models.ForeignKey(LiveDrive, models.CASCADE, related_name="chunks")
    number = models.PositiveIntegerField()
    start_s = models.FloatField()
    end_s = models.FloatField()
    content = models.BinaryField()
    received_at = models.DateTimeField()

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("live", "number"), name="each_chunk_once"),)
        indexes = (models.Index(fields=("live", "end_s"), name="chunks_by_time"),)

    def __str__(self) -> str:
        return f"Chunk {self.number}"


class Second(models.Model):
    """The monitor's reading of one second, as it was shown."""

    live = models.ForeignKey(LiveDrive, models.CASCADE, related_name="seconds")
    t_s = models.PositiveIntegerField()
    alarm = models.BooleanField()
    reading = models.JSONField()

    class Meta:
        ordering = ("t_s",)
        constraints = (models.UniqueConstraint(fields=("live", "t_s"), name="each_second_once"),)

    def __str__(self) -> str:
        return f"Second {self.t_s}"


class Mark(models.Model):
    """What the driver called out, on the signal's clock. It becomes a self-report of the finished drive."""

    live = models.ForeignKey(LiveDrive, models.CASCADE, related_name="marks")
    key = models.UUIDField()
    time_s = models.FloatField()
    state = models.CharField(max_length=60, blank=True)
    kss = models.PositiveSmallIntegerField(null=True)
    withdrawn = models.BooleanField(default=False)
    reported = models.BooleanField(default=False, help_text="Stays so if the self-report is removed.")
    report = models.ForeignKey(SelfReport, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ("time_s", "id")
        constraints = (models.UniqueConstraint(fields=("live", "key"), name="each_live_mark_once"),)

    def __str__(self) -> str:
        return f"Mark at {self.time_s:.1f} s"
