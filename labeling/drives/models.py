import uuid
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models

from analysis.clock import Clock
from labeling.jobs.kinds import fingerprint
from labeling.studies.models import Participant, Study

# Raise this when processing changes its results or its files: every stream then goes stale and is done again.
PROCESSING_VERSION = 1
MOST_VIEWS = 4


class Drive(models.Model):
    """One recording of one participant. Its clock starts at the main video's first frame, else with the signal."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="drives")
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="drives")
    name = models.CharField(max_length=200)
    position = models.PositiveIntegerField(help_text="Orders a participant's drives.")
    attributes = models.JSONField(default=dict, blank=True)
    kss = models.PositiveSmallIntegerField(null=True, blank=True, help_text="The driver's own, after the drive.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("position", "id")
        constraints = (models.UniqueConstraint(fields=("participant", "name"), name="each_drive_name_once"),)

    def __str__(self) -> str:
        return f"{self.participant.name}, {self.name}"

    @property
    def current_streams(self) -> list["Stream"]:
        """Filtered here and not in SQL, so that ``prefetch_related("streams")`` serves it."""
        return [stream for stream in self.streams.all() if stream.removed_at is None]

    @property
    def videos(self) -> list["Stream"]:
        return [stream for stream in self.current_streams if stream.kind == StreamKind.VIDEO]

    @property
    def video(self) -> "Stream | None":
        return next((stream for stream in self.videos if stream.view == 0), None)

    @property
    def signal(self) -> "Stream | None":
        return next((stream for stream in self.current_streams if stream.kind == StreamKind.SIGNAL), None)

    @property
    def second_recorder(self) -> "Stream | None":
        return next((stream for stream in self.current_streams if stream.kind == StreamKind.RECORDER), None)

    @property
    def alignable(self) -> list["Stream"]:
        """The signal and the further camera views."""
        return [stream for stream in self.current_streams if stream.alignable]

    @property
    def duration_s(self) -> float | None:
        """Where the main video ends, or without one the signal; unknown until that stream has been processed."""
        main = self.video or self.signal
        return main.end_s if main else None


class StreamKind(models.TextChoices):
    VIDEO = "video"
    SIGNAL = "signal"
    # A second recorder that is already on the drive's clock and shares a channel with the signal.
    RECORDER = "recorder"


class Stream(models.Model):
    """A recording that belongs to a drive: its untouched files, how to read them, and what was derived."""

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="streams")
    kind = models.CharField(max_length=20, choices=StreamKind)
    view = models.PositiveSmallIntegerField(default=0, help_text="Which camera; 0 is the main video.")
    folder = models.UUIDField(default=uuid.uuid4, unique=True)
    files = models.JSONField(help_text="The name, bytes and sha256 of each original.")
    created_at = models.DateTimeField(auto_now_add=True)
    removed_at = models.DateTimeField(null=True)

    channel = models.CharField(max_length=200, blank=True, help_text="Empty to have the ECG found.")
    rate_hz = models.FloatField(null=True, help_text="Null to take it from the file.")
    inverted = models.BooleanField(null=True, help_text="Null to have the polarity found.")
    outlier_share = models.FloatField(default=0.3)
    offset_s = models.FloatField(default=0, help_text="The drive time at which this stream starts.")
    drift_ppm = models.FloatField(default=0)
    overlay = models.JSONField(default=dict, help_text="What the standing corrections add up to, in stream time.")

    build = models.UUIDField(null=True)
    built_from = models.CharField(max_length=64, blank=True)
    facts = models.JSONField(default=dict, help_text="What processing found.")

    class Meta:
        ordering = ("kind", "view", "id")
        constraints = (
            models.UniqueConstraint(
                fields=("drive", "kind", "view"), condition=models.Q(removed_at=None), name="one_current_stream"
            ),
        )

    def __str__(self) -> str:
        return ", ".join(file["name"] for file in self.files)

    @property
    def title(self) -> str:
        if self.kind == StreamKind.VIDEO:
            return f"Camera {self.view + 1}" if self.view else "Video"
        return "ECG" if self.kind == StreamKind.SIGNAL else "Second recorder"

    @property
    def alignable(self) -> bool:
        return self.kind == StreamKind.SIGNAL or self.view > 0

    @property
    def clock(self) -> Clock:
        return Clock(self.offset_s, self.drift_ppm)

    @property
    def originals_folder(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "originals" / str(self.folder)

    @property
    def originals(self) -> list[Path]:
        return [self.originals_folder / file["name"] for file in self.files]

    @property
    def builds_folder(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "derived" / str(self.folder)

    def derived(self, name: str) -> Path:
        return self.builds_folder / str(self.build) / name

    @property
    def fingerprint(self) -> str:
        """Of all that processing depends on. The clock is not part of it: that is applied on reading."""
        return fingerprint(PROCESSING_VERSION, self.files, self.channel, self.rate_hz, self.inverted)

    @property
    def processed(self) -> bool:
        """Whether ``facts`` are those of today's settings."""
        return self.built_from == self.fingerprint

    @property
    def readable(self) -> bool:
        """Processed, and with a length, though perhaps without beats."""
        return self.processed and "duration_s" in self.facts

    @property
    def ready(self) -> bool:
        """Processed, and with frames, beats or a second recorder's channel to show for it."""
        if self.kind == StreamKind.RECORDER:
            return self.readable
        return self.processed and bool(self.facts.get("frames") or self.facts.get("beats"))

    @property
    def start_s(self) -> float:
        """A list of beats may begin later than its own zero."""
        return float(self.clock.to_drive(self.facts.get("end_s", 0.0) - self.facts.get("duration_s", 0.0)))

    @property
    def end_s(self) -> float | None:
        return float(self.clock.to_drive(self.facts["end_s"])) if "end_s" in self.facts else None


class Action(models.TextChoices):
    ADD = "add"
    MOVE = "move"
    DELETE = "delete"
    EXCLUDE = "exclude"


class Correction(models.Model):
    """One edit of a signal's beats, in stream time. Undoing it keeps the row."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="corrections")
    action = models.CharField(max_length=20, choices=Action)
    time_s = models.FloatField()
    to_s = models.FloatField(null=True, help_text="Where a moved beat goes, or an excluded stretch ends.")
    channel = models.CharField(max_length=200, blank=True)
    rate_hz = models.FloatField(null=True, help_text="As the channel was read then; another rate rescales the times.")
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"{self.action} at {self.time_s:.3f} s"


class Method(models.TextChoices):
    GIVEN = "given", "typed or imported"
    START_TIMES = "start_times", "by the files' start times"
    EVENTS = "events", "by matching events"
    SYNC_LIGHT = "sync_light", "by a sync light"
    SHARED_CHANNEL = "shared_channel", "by a shared channel"


class Standing(models.TextChoices):
    OPEN = "open"
    CONFIRMED = "confirmed"
    SUPERSEDED = "superseded"
    DISMISSED = "dismissed"


class Alignment(models.Model):
    """A way to put a stream on the drive's clock. It is open, and changes nothing, until someone confirms it."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="alignments")
    method = models.CharField(max_length=20, choices=Method)
    inputs = models.JSONField(default=dict)
    standing = models.CharField(max_length=20, choices=Standing, default=Standing.OPEN)
    created_at = models.DateTimeField(auto_now_add=True)

    offset_s = models.FloatField(null=True, help_text="As found; null until a worker has found it.")
    drift_ppm = models.FloatField(null=True)
    confidence = models.FloatField(null=True, help_text="Ranks results from 0 to 1; it is no probability.")
    residual_s = models.FloatField(null=True, help_text="How far the evidence lies from the clock.")
    note = models.TextField(blank=True)
    evidence = models.JSONField(default=dict, help_text="What the overlay draws.")

    confirmed_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    confirmed_at = models.DateTimeField(null=True)
    nudge_s = models.FloatField(default=0, help_text="What was added to the offset found.")
    nudge_ppm = models.FloatField(default=0)

    class Meta:
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(
                fields=("stream", "standing"),
                condition=models.Q(standing__in=("open", "confirmed")),
                name="one_open_and_one_confirmed_alignment",
            ),
        )

    def __str__(self) -> str:
        return f"{self.stream} {self.get_method_display()}"

    @property
    def clock(self) -> Clock | None:
        return None if self.offset_s is None else Clock(self.offset_s, self.drift_ppm or 0.0)


class Upload(models.Model):
    """A file on its way in. It goes once a stream has taken it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")
    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    length = models.PositiveBigIntegerField()
    received = models.PositiveBigIntegerField(default=0)
    expected_sha256 = models.CharField(max_length=64, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "uploads" / str(self.id) / "content"
