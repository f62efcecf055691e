import random
import secrets
from typing import Any

from django.contrib.auth.models import User
from django.db import models

from analysis.onsets import UNRATABLE, Onset
from labeling.drives.models import Drive, Stream
from labeling.studies.models import Study


class Mode(models.TextChoices):
    """What the player asks of a rater. The last three step through fixed segments."""

    ONSETS = "onsets", "Onsets, wherever the state changes"
    STATES = "states", "A state for each segment"
    LEVELS = "levels", "A Wierwille-Ellsworth level for each segment"
    KSS = "kss", "An observer KSS for each segment"


class Rules(models.Model):
    """How a study is rated. A study without a row has the defaults."""

    study = models.OneToOneField(Study, models.CASCADE, related_name="rating_rules")
    raters_per_drive = models.PositiveSmallIntegerField(default=1, help_text="0 to assign only by hand.")
    repeat_share = models.FloatField(default=0, help_text="The share of each rater's drives that they rate again.")
    repeat_after_days = models.FloatField(default=7)
    pass_kappa = models.FloatField(null=True, help_text="What a rater must reach on the reference drives first.")

    show_heart = models.BooleanField(default=False)
    show_self_reports = models.BooleanField(default=False)
    show_cues = models.BooleanField(default=True)
    # Off, because drivers call out their state.
    show_sound = models.BooleanField(default=False)

    mode = models.CharField(max_length=20, choices=Mode, default=Mode.ONSETS)
    segment_s = models.FloatField(default=60)
    epoch_s = models.FloatField(default=30, help_text="The epochs on which agreement is measured.")
    instructions = models.TextField(blank=True)
    keys = models.JSONField(default=dict, help_text="The key of each state, where it is not the default.")
    kss_states = models.JSONField(default=list, help_text="The state of KSS 1 to 9; empty for the default.")
    level_states = models.JSONField(default=list, help_text="The state of levels 0 to 4; empty for the default.")

    def __str__(self) -> str:
        return f"Rating rules of study {self.study_id}"

    @property
    def shown(self) -> list[str]:
        return [name for name in ("heart", "self_reports", "cues", "sound") if getattr(self, f"show_{name}")]


class Kind(models.TextChoices):
    BLIND = "blind"
    IMPORTED = "imported"
    REPEAT = "repeat"
    PRACTICE = "practice"
    # The working copy of a drive's ground truth, shared by its researchers and supervisors.
    DRAFT = "draft"


COUNTED = (Kind.BLIND, Kind.IMPORTED)
"""The kinds that agreement between raters and ground truth rest on."""


class Status(models.TextChoices):
    ASSIGNED = "assigned", "Not started"
    OPEN = "open", "In progress"
    RETURNED = "returned", "Sent back"
    SUBMITTED = "submitted", "Submitted"
    WITHDRAWN = "withdrawn", "Withdrawn"


UNFINISHED = (Status.ASSIGNED, Status.OPEN, Status.RETURNED)


def neutral_code() -> str:
    return "".join(secrets.choice("BCDFGHJKMNPQRSTVWXZ23456789") for _ in range(5))


def random_place() -> float:
    return random.SystemRandom().random()


class RatingQuerySet(models.QuerySet["Rating"]):
    def standing(self) -> "RatingQuerySet":
        return self.exclude(status=Status.WITHDRAWN).exclude(kind=Kind.DRAFT)

    def counted(self) -> "RatingQuerySet":
        return self.standing().filter(kind__in=COUNTED)


class Rating(models.Model):
    """One person's marks on one drive."""

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="ratings")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.BLIND)
    rater = models.ForeignKey(User, models.PROTECT, null=True, related_name="ratings")
    imported_name = models.CharField(max_length=200, blank=True, help_text="The rater that an imported file names.")
    status = models.CharField(max_length=20, choices=Status, default=Status.ASSIGNED)
    automatic = models.BooleanField(default=False, help_text="Until it is started, it may go to another rater.")
    code = models.CharField(max_length=5, default=neutral_code, help_text="All that the rater knows the drive by.")
    place = models.FloatField(default=random_place, help_text="Orders the rater's queue.")
    opens_at = models.DateTimeField(null=True)

    marks = models.JSONField(default=list, help_text="What the revisions add up to, in time order.")
    revision = models.PositiveIntegerField(default=0)
    note = models.TextField(blank=True, help_text="Why it was sent back.")

    # Fixed when the rater starts, so that a change of rules cannot move the segments under their marks.
    mode = models.CharField(max_length=20, choices=Mode, default=Mode.ONSETS)
    segment_s = models.FloatField(default=60)
    guide = models.JSONField(default=list, help_text="The state that each level or KSS value is stored as.")
    shown = models.JSONField(default=list, help_text="All that the rater has been given beside the picture.")

    watched_s = models.JSONField(default=list)
    position_s = models.FloatField(default=0)
    spent_s = models.FloatField(default=0)
    end_s = models.FloatField(null=True, help_text="Where the video ended when the rating was submitted.")
    submitted_at = models.DateTimeField(null=True)

    base_version = models.PositiveIntegerField(default=0, help_text="The ground truth that a draft began from.")
    suggested = models.BooleanField(default=False, help_text="A draft that began as a model's suggestion.")

    objects = RatingQuerySet.as_manager()

    class Meta:
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(
                fields=("drive", "rater", "kind"),
                condition=models.Q(kind__in=("blind", "repeat")),
                name="one_rating_per_rater",
            ),
            models.UniqueConstraint(
                fields=("drive", "imported_name", "kind"),
                condition=models.Q(kind__in=("imported", "draft")),
                name="one_rating_per_name",
            ),
        )

    def __str__(self) -> str:
        return f"Drive {self.code}"

    @property
    def rater_name(self) -> str:
        if self.rater is not None:
            return self.rater.username
        return f"{self.imported_name} (imported)" if self.imported_name else "Imported labels"

    @property
    def onsets(self) -> list[Onset]:
        return [Onset(mark["time_s"], mark["value"]) for mark in self.marks if mark["kind"] == "onset"]


class Action(models.TextChoices):
    EDIT = "edit"
    RESTORE = "restore"
    IMPORT = "import"
    SUBMIT = "submit"
    REOPEN = "reopen"
    SEND_BACK = "send_back"
    WITHDRAW = "withdraw"
    PUBLISH = "publish"


class Revision(models.Model):
    """One step in a rating's history. Rows are only ever added."""

    rating = models.ForeignKey(Rating, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    edit_id = models.UUIDField(null=True, help_text="Chosen by the browser, so that an edit sent twice counts once.")
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=20, choices=Action)
    changes = models.JSONField(default=list, help_text="Each changed mark, before and after.")
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("number",)
        constraints = (
            models.UniqueConstraint(fields=("rating", "number"), name="each_revision_number_once"),
            models.UniqueConstraint(fields=("rating", "edit_id"), name="each_edit_once"),
        )

    def __str__(self) -> str:
        return f"Revision {self.number}"


class Source(models.TextChoices):
    RATING = "rating", "The only rating"
    IMPORT = "import", "Imported"
    REVIEW = "review", "Set in review"


class GroundTruth(models.Model):
    """One version of the labels that analysis uses. Its onsets never change."""

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="truths")
    version = models.PositiveIntegerField()
    current = models.BooleanField(default=True)
    onsets = models.JSONField(help_text="Pairs of onset_s and state.")
    end_s = models.FloatField(null=True, help_text="Where the rated video ends; null for labels taken as given.")
    source = models.CharField(max_length=20, choices=Source)
    suggested = models.BooleanField(default=False, help_text="It began as a model's suggestion.")
    signed_off = models.BooleanField(default=False)
    basis = models.JSONField(default=dict, help_text="The revision of each rating that it took into account.")
    note = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-version",)
        constraints = (
            models.UniqueConstraint(fields=("drive", "version"), name="each_truth_version_once"),
            models.UniqueConstraint(fields=("drive",), condition=models.Q(current=True), name="one_current_truth"),
        )

    def __str__(self) -> str:
        return f"Version {self.version}"

    def given_onsets(self) -> list[Onset]:
        return [Onset(*pair) for pair in self.onsets]

    def analysis_onsets(self) -> list[Onset]:
        """Ends with unratable where the rated video does: nobody saw what came after."""
        return ending_at(self.given_onsets(), self.end_s)


def ending_at(onsets: list[Onset], end_s: float | None) -> list[Onset]:
    if end_s is None:
        return onsets
    return [*(onset for onset in onsets if onset.onset_s < end_s), Onset(end_s, UNRATABLE)]


class Reference(models.Model):
    """A drive whose ground truth new raters practise against."""

    drive = models.OneToOneField(Drive, models.CASCADE, related_name="reference")

    def __str__(self) -> str:
        return f"Reference drive {self.drive_id}"


class Qualification(models.Model):
    """A rater has passed the practice, or a supervisor has let them through. New references don't undo it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="qualifications")
    rater = models.ForeignKey(User, models.CASCADE, related_name="qualifications")
    waived_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("study", "rater"), name="each_rater_qualifies_once"),)

    def __str__(self) -> str:
        return f"Qualification {self.pk}"


class SelfReport(models.Model):
    """What the driver said at one moment: a state, a KSS value or both."""

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="self_reports")
    time_s = models.FloatField()
    state = models.CharField(max_length=60, blank=True)
    kss = models.PositiveSmallIntegerField(null=True)

    class Meta:
        ordering = ("time_s", "id")

    def __str__(self) -> str:
        return f"Self-report {self.pk}"

    def to_json(self) -> dict[str, Any]:
        return {"id": self.pk, "time_s": self.time_s, "state": self.state, "kss": self.kss}


class Example(models.Model):
    """A short piece of one video that shows raters what a state looks like."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="examples")
    state = models.CharField(max_length=60)
    start_s = models.FloatField()
    end_s = models.FloatField()
    caption = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Example {self.pk}"
