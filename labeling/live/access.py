"""Who reaches a live drive: its study's researchers and supervisors, and a device with its token."""

from typing import Any

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import Http404, HttpRequest
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from labeling.live.models import LiveDrive
from labeling.ratings.models import UNFINISHED, Kind, Rating
from labeling.studies.access import Roles, find, user_of
from labeling.studies.models import Role
from labeling.studies.tokens import digest_of


def owed_by(user: User) -> QuerySet[Rating]:
    return Rating.objects.filter(rater=user, status__in=UNFINISHED).exclude(kind=Kind.DRAFT)


def unblinded(user: User) -> QuerySet[LiveDrive]:
    """Whoever has yet to rate a drive is not shown what a model made of it, whatever other roles they hold."""
    same_drive = Q(drive__streams=OuterRef("replays")) | Q(drive__streams=OuterRef("stream"))
    return LiveDrive.objects.filter(~Exists(owed_by(user).filter(same_drive)))


def find_live(request: HttpRequest, roles: Roles, pk: int) -> LiveDrive:
    live = find(LiveDrive, request, roles, pk)
    # Only a stored drive can be rated, so the page of one that is recording is spared this query.
    if (live.replays_id or live.stream_id) and not unblinded(user_of(request)).filter(pk=pk).exists():
        raise Http404
    return live


class DriveTokenAuthentication(BaseAuthentication):
    """The token of the live drive in the address. It is nobody's sign-in, and ends when its maker leaves the study."""

    def authenticate(self, request: Request) -> tuple[AnonymousUser, LiveDrive]:
        keyword, _, secret = request.headers.get("Authorization", "").partition(" ")
        pk = (request.parser_context or {})["kwargs"]["pk"]
        maker = Q(study__members__user=F("user"), study__members__role=Role.RESEARCHER, user__is_active=True)
        live = LiveDrive.objects.filter(maker, pk=pk, token_digest=digest_of(secret.strip())).first()
        if live is None or keyword.lower() not in ("bearer", "token"):
            raise exceptions.AuthenticationFailed("This is not the live drive's token. Make a new one on its page.")
        return AnonymousUser(), live

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class DriveTokenScheme(OpenApiAuthenticationExtension):
    target_class = DriveTokenAuthentication
    name = "liveDriveToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "The token of one live drive."}
