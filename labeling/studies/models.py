from django.contrib.auth.models import User
from django.db import models

from analysis.schemes import Scheme


class Role(models.TextChoices):
    RESEARCHER = "researcher"
    RATER = "rater"
    SUPERVISOR = "supervisor"


class StudiesInUse(models.Manager["Study"]):
    def get_queryset(self) -> models.QuerySet["Study"]:
        return super().get_queryset().filter(binned=False)


class Study(models.Model):
    name = models.CharField(max_length=200)
    # A copy, not a name: a later release may reword a built-in scheme, and a study may define its own.
    scheme_json = models.JSONField()
    simulated = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    # The tick looks for stale work in a study while these two differ.
    changes = models.PositiveBigIntegerField(default=0)
    changes_seen = models.PositiveBigIntegerField(default=0)
    binned = models.BooleanField(default=False, help_text="It is in the bin, or holds a participant or drive that is.")

    objects = StudiesInUse()
    with_binned = models.Manager["Study"]()

    class Meta:
        ordering = ("name", "id")

    def __str__(self) -> str:
        return self.name

    @property
    def scheme(self) -> Scheme:
        return Scheme.from_json(self.scheme_json)

    @property
    def busy(self) -> bool:
        """Work is queued or running, or a change has yet to be looked at."""
        return self.changes != self.changes_seen or self.jobs.filter(status__in=("queued", "running")).exists()


class Member(models.Model):
    """One role of one person in one study."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="members")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ("user__username", "role")
        constraints = (models.UniqueConstraint(fields=("study", "user", "role"), name="each_role_once"),)

    def __str__(self) -> str:
        return f"{self.user} as {self.role}"


class Cohort(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="cohorts")
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(fields=("study", "name"), name="each_cohort_name_once"),)

    def __str__(self) -> str:
        return self.name


class Participant(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="participants")
    name = models.CharField(max_length=200)
    cohort = models.ForeignKey(Cohort, models.SET_NULL, null=True, blank=True, related_name="participants")

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(fields=("study", "name"), name="each_participant_name_once"),)

    def __str__(self) -> str:
        return self.name


class Invitation(models.Model):
    """A link that works once. Without a study, it makes the installation's first account."""

    digest = models.CharField(max_length=64, unique=True)
    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="invitations")
    roles = models.JSONField(default=list)
    made_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="invitations_made")
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Invitation {self.pk}"


class Token(models.Model):
    """A key to the API. Only its digest is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.name


class ResetLink(models.Model):
    """A link that lets whoever opens it choose the account's password, once."""

    user = models.OneToOneField(User, models.CASCADE, related_name="reset_link")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Reset link {self.pk}"


class SignInAttempt(models.Model):
    """A password that was wrong, or is being checked. Both keys are digests: people type passwords as usernames."""

    account = models.CharField(max_length=64, db_index=True)
    address = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Attempt {self.pk}"


class AuditAction(models.TextChoices):
    VIDEO = "video", "Viewed video"
    EXPORT = "export", "Exported"
    TRUTH = "truth", "Changed ground truth"
    ROLES = "roles", "Changed roles"
    ACCOUNT = "account", "Changed an account"
    DATA = "data", "Deleted or restored"


class AuditEntry(models.Model):
    """One line of a study's audit log. It names no participant, so it can outlast their erasure."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="audit_entries")
    # Text and a bare id, not keys: the line must stay whole when the account or the drive goes.
    username = models.CharField(max_length=150, blank=True)
    drive_id = models.PositiveBigIntegerField(null=True)
    action = models.CharField(max_length=20, choices=AuditAction)
    detail = models.TextField(blank=True)
    at = models.DateTimeField()
    last_at = models.DateTimeField()

    class Meta:
        ordering = ("-id",)
        indexes = (models.Index(fields=("drive_id", "username", "last_at"), name="audit_sittings"),)

    def __str__(self) -> str:
        return f"Audit entry {self.pk}"
