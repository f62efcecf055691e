"""One-time links: into a study, or to the installation's first account."""

from collections.abc import Iterable
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from analysis.errors import InputError
from labeling.studies import audit
from labeling.studies.models import AuditAction, Invitation, Study
from labeling.studies.services import add_member, add_owner
from labeling.studies.tokens import digest_of, new_secret

LIFETIME = timedelta(days=7)


@transaction.atomic
def invite(*, study: Study | None, roles: Iterable[str], by: User | None = None) -> tuple[Invitation, str]:
    """Make an invitation and return it with its link's path, which cannot be had again."""
    secret = new_secret()
    invitation = Invitation.objects.create(
        digest=digest_of(secret),
        study=study,
        roles=sorted(set(roles)),
        made_by=by,
        expires_at=timezone.now() + LIFETIME,
    )
    _record(invitation, by, "Made")
    return invitation, reverse("join", args=[secret])


@transaction.atomic
def withdraw(*, invitation: Invitation, by: User) -> None:
    _record(invitation, by, "Withdrew")
    invitation.delete()


def _record(invitation: Invitation, user: User | None, verb: str) -> None:
    if invitation.study_id is not None:
        detail = f"{verb} invitation {invitation.pk}, as {' and '.join(invitation.roles)}"
        audit.record(study_id=invitation.study_id, user=user, action=AuditAction.ROLES, detail=detail)


@transaction.atomic
def first_account_path() -> str | None:
    """A fresh link that replaces the earlier ones, while nobody has an account."""
    Invitation.objects.filter(study=None).delete()
    return None if User.objects.exists() else invite(study=None, roles=())[1]


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(used_at=None, expires_at__gt=timezone.now())


def find_invitation(secret: str) -> Invitation | None:
    return open_invitations().filter(digest=digest_of(secret)).first()


@transaction.atomic
def accept(*, invitation: Invitation, user: User) -> None:
    """Use the link up, and save ``user`` if they are new."""
    # Of two people who opened the same link, only one changes this row.
    if not open_invitations().filter(pk=invitation.pk).update(used_at=timezone.now()):
        raise InputError("This link has been used or has expired. Ask for a new one.")
    if invitation.study is not None:
        user.save()
        _record(invitation, user, "Accepted")
        add_member(study=invitation.study, user=user, roles=invitation.roles, by=invitation.made_by)
        return
    user.is_superuser = True
    user.save()
    # Studies imported from the command line before anyone had an account.
    for study in Study.objects.filter(members=None):
        add_owner(study=study, user=user)
