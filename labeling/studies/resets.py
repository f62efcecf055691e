"""Password reset links. The administrator makes one and hands it over, so no mail server is needed."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from analysis.errors import InputError
from labeling.studies import audit, throttle
from labeling.studies.models import AuditAction, ResetLink
from labeling.studies.tokens import digest_of, new_secret

LIFETIME = timedelta(hours=24)


@transaction.atomic
def make_link(*, user: User, by: User | None) -> tuple[ResetLink, str]:
    """Replace any earlier link, and return the new one with its path, which cannot be had again."""
    secret = new_secret()
    fields = {"digest": digest_of(secret), "expires_at": timezone.now() + LIFETIME}
    link, _ = ResetLink.objects.update_or_create(user=user, defaults=fields)
    _record(user, by, f"Made a reset link for {user.username}")
    return link, reverse("reset", args=[secret])


def withdraw_link(*, user: User) -> None:
    ResetLink.objects.filter(user=user).delete()


def open_links() -> QuerySet[ResetLink]:
    return ResetLink.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)


def find_link(secret: str) -> ResetLink | None:
    return open_links().filter(digest=digest_of(secret)).select_related("user").first()


@transaction.atomic
def reset_password(*, link: ResetLink, password: str) -> None:
    """Use the link up, and end all that the old password opened: sessions, tokens and invitations."""
    # Of two people who opened the same link, only one deletes this row.
    if not open_links().filter(digest=link.digest).delete()[0]:
        raise InputError("This link has been used or has expired. Ask for a new one.")
    user = link.user
    user.set_password(password)  # Each session holds a digest of the old one, and so ends.
    user.save(update_fields=["password"])
    user.tokens.all().delete()
    user.invitations_made.filter(used_at=None).delete()
    throttle.forget(user.username)
    _record(user, user, "Chose a new password through a reset link")


def _record(account: User, by: User | None, detail: str) -> None:
    """A link opens every study of the account, so the researchers of each are told."""
    for study_id in set(account.memberships.values_list("study_id", flat=True)):
        audit.record(study_id=study_id, user=by, action=AuditAction.ACCOUNT, detail=detail)
