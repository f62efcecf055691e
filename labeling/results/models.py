from pathlib import Path

from django.conf import settings as installation
from django.contrib.auth.models import User
from django.db import models

from analysis.clock import Clock
from analysis.onsets import Onset
from analysis.schemes import Scheme
from labeling.drives.models import Drive, Stream
from labeling.studies.models import Participant, Study

# Of a run's files and of the JSON in its rows.
RUN_FORMAT = 1


class DriveHrv(models.Model):
    """The measures of one drive. They are current only while ``fingerprint`` is that of the drive's inputs."""

    drive = models.OneToOneField(Drive, models.CASCADE, related_name="+")
    fingerprint = models.CharField(max_length=64)
    states = models.JSONField()
    stretches = models.JSONField()
    windows = models.JSONField()

    def __str__(self) -> str:
        return f"HRV of drive {self.drive_id}"


class Run(models.Model):
    """One training and its evaluation. Once finished only an erasure changes it. Its number is its model's version."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    format = models.PositiveSmallIntegerField(default=RUN_FORMAT)
    settings = models.JSONField(help_text="As asked for.")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    automatic = models.BooleanField(default=False)
    retrains = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    repeats = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    # Taken when it starts.
    fingerprint = models.CharField(max_length=64, blank=True)
    scheme_json = models.JSONField(null=True)
    choices = models.JSONField(default=dict, help_text="The study's overrides and exclusions, by participant.")
    loss = models.JSONField(default=dict, help_text="The training loss of the fit in hand.")

    finished_at = models.DateTimeField(null=True)
    build = models.UUIDField(null=True)
    has_model = models.BooleanField(default=False)
    software = models.JSONField(default=dict)
    summary = models.JSONField(default=dict, help_text="Each protocol's headline scores.")
    report = models.JSONField(null=True)
    statistics = models.JSONField(null=True)

    erased = models.PositiveIntegerField(default=0, help_text="How many participants it learned from and were erased.")

    class Meta:
        ordering = ("-number",)
        constraints = (models.UniqueConstraint(fields=("study", "number"), name="each_run_number_once"),)

    def __str__(self) -> str:
        return f"Run {self.number}"

    @property
    def scheme(self) -> Scheme:
        return Scheme.from_json(self.scheme_json or self.study.scheme_json)

    @property
    def builds_folder(self) -> Path:
        return Path(installation.MEDIA_ROOT) / "runs" / str(self.pk)

    def file(self, name: str) -> Path:
        return self.builds_folder / str(self.build) / name


class RunDrive(models.Model):
    """A drive as a run found it: all that is needed to use it again, or else why it could not be used."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="drives")
    position = models.PositiveIntegerField()
    drive = models.ForeignKey(Drive, models.SET_NULL, null=True, related_name="+")
    participant = models.ForeignKey(Participant, models.SET_NULL, null=True, related_name="+")
    name = models.CharField(max_length=200)
    participant_name = models.CharField(max_length=200)
    cohort = models.CharField(max_length=200, blank=True)
    attributes = models.JSONField(default=dict)
    unusable = models.TextField(blank=True, help_text="Why the drive could not be used; empty where it could.")

    fingerprint = models.CharField(max_length=64, blank=True)
    truth_version = models.PositiveIntegerField(null=True)
    suggested = models.BooleanField(default=False, help_text="Its labels began as a model's suggestion.")
    onsets = models.JSONField(default=list)
    stream = models.ForeignKey(Stream, models.SET_NULL, null=True, related_name="+")
    beats_fingerprint = models.CharField(max_length=64, blank=True)
    reading = models.JSONField(default=dict, help_text="The channel and rate that the ECG was read with.")
    offset_s = models.FloatField(default=0)
    drift_ppm = models.FloatField(default=0)
    outlier_share = models.FloatField(null=True)
    start_s = models.FloatField(default=0)
    end_s = models.FloatField(default=0)
    usable_fraction = models.FloatField(null=True)

    class Meta:
        ordering = ("position",)
        constraints = (models.UniqueConstraint(fields=("run", "position"), name="each_place_in_a_run_once"),)

    def __str__(self) -> str:
        return f"{self.participant_name}, {self.name}"

    @property
    def clock(self) -> Clock:
        return Clock(self.offset_s, self.drift_ppm)

    @property
    def labels(self) -> list[Onset]:
        return [Onset(*onset) for onset in self.onsets]


class Training(models.Model):
    """A study's current model, and whether it retrains by itself."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    current = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    automatic = models.BooleanField(default=False, help_text="Retrain when ground truth, beats or alignment change.")
    quiet_s = models.PositiveIntegerField(default=5, help_text="How long nothing must change before it does.")
    # The fingerprints of the study's inputs, valid while the study's count of changes is still `changes`.
    today = models.JSONField(default=dict)
    changes = models.PositiveBigIntegerField(null=True)

    def __str__(self) -> str:
        return f"Training of study {self.study_id}"


class Override(models.Model):
    """What a researcher chose for a participant in place of the computed choice. An empty list leaves it computed."""

    participant = models.OneToOneField(Participant, models.CASCADE, related_name="+")
    measures = models.JSONField(default=list)
    grouping = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Override for participant {self.participant_id}"


class Verdict(models.TextChoices):
    COMMENT = "comment"
    ACCEPTED = "accepted"
    EXCLUDED = "excluded"
    REOPENED = "reopened"


class Review(models.Model):
    """One entry in a participant's review. The latest that is no mere comment stands."""

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="reviews")
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    verdict = models.CharField(max_length=20, choices=Verdict)
    text = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Review {self.pk}"


class Opinion(models.Model):
    """What the current model makes of one drive. It is current only while ``fingerprint`` is."""

    drive = models.OneToOneField(Drive, models.CASCADE, related_name="+")
    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    fingerprint = models.CharField(max_length=64)
    onsets = models.JSONField(default=list)
    disagreements = models.JSONField(default=list)
    unable = models.TextField(blank=True, help_text="Why the model could not read this drive.")

    def __str__(self) -> str:
        return f"Opinion on drive {self.drive_id}"


class Statistics(models.Model):
    """A study's measures by state and their tests. They are current only while ``fingerprint`` is."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    fingerprint = models.CharField(max_length=64)
    results = models.JSONField()

    class Meta:
        verbose_name_plural = "statistics"

    def __str__(self) -> str:
        return f"Statistics of study {self.study_id}"
