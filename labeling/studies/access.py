"""Who may see what. Every page, API answer and media file starts from one of these queries.

Whatever a person's roles do not reach is not found, so an address does not even reveal that something exists.
"""

from collections.abc import Collection
from typing import TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from labeling.studies.models import Member, Role, Study

M = TypeVar("M", bound=Model)
Roles = Collection[str]

RESEARCHERS: Roles = (Role.RESEARCHER,)
SUPERVISORS: Roles = (Role.SUPERVISOR,)
REVIEWERS: Roles = (Role.RESEARCHER, Role.SUPERVISOR)
MEMBERS: Roles = tuple(Role)


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User), "strangers are turned away before any view"
    return request.user


def visible(rows: type[M] | QuerySet[M], user: User, roles: Roles, via: str = "study") -> QuerySet[M]:
    """The rows in studies where ``user`` has one of ``roles``; ``via`` is the path from a row to its study."""
    queryset = rows if isinstance(rows, QuerySet) else rows._default_manager.all()
    studies = Member.objects.filter(user=user, role__in=roles, study__binned=False).values("study_id")
    return queryset.filter(**{f"{'pk' if queryset.model is Study else via}__in": studies})


def find(rows: type[M] | QuerySet[M], request: HttpRequest, roles: Roles, pk: object, via: str = "study") -> M:
    return get_object_or_404(visible(rows, user_of(request), roles, via), pk=pk)


def roles_of(user: User, study: Study) -> set[str]:
    return set(study.members.filter(user=user).order_by().values_list("role", flat=True))


def may_create_studies(user: User) -> bool:
    return user.is_superuser or user.memberships.filter(role=Role.RESEARCHER).exists()


def require_administrator(request: HttpRequest) -> None:
    if not user_of(request).is_superuser:
        raise PermissionDenied("Only this installation's administrator can do that.")


def administrators() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True, is_active=True)
