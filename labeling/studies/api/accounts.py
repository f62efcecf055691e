"""Signing in, tokens, and the administrator's reset links."""

from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.studies import resets, throttle
from labeling.studies.access import require_administrator, user_of
from labeling.studies.rest import validated
from labeling.studies.serializers import AccountSerializer, ResetLinkSerializer, SignInSerializer, TokenSerializer
from labeling.studies.tokens import issue_token

THROTTLED = OpenApiResponse(description="Too many wrong passwords. `Retry-After` gives the seconds to wait.")


def _new_token(user: User, name: str) -> Response:
    token, secret = issue_token(user=user, name=name)
    return Response({**TokenSerializer(token).data, "token": secret}, status=201)


class SignIn(APIView):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(request=SignInSerializer, responses={201: TokenSerializer, 429: THROTTLED})
    def post(self, request: Request) -> Response:
        """Trade a username and password for a token, to be sent as `Authorization: Bearer TOKEN`."""
        data = validated(SignInSerializer, request)
        attempt = throttle.begin_attempt(request, data["username"])
        user = authenticate(request, username=User.normalize_username(data["username"]), password=data["password"])
        if not isinstance(user, User):
            raise InputError("The username or the password is wrong.")
        throttle.succeed(attempt)
        return _new_token(user, data["name"])


class Tokens(APIView):
    @extend_schema(responses=TokenSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your API tokens, without their secrets."""
        return Response(TokenSerializer(user_of(request).tokens, many=True).data)

    @extend_schema(request=TokenSerializer, responses={201: TokenSerializer})
    def post(self, request: Request) -> Response:
        """Make an API token."""
        return _new_token(user_of(request), validated(TokenSerializer, request)["name"])


class OneToken(APIView):
    serializer_class = TokenSerializer

    def delete(self, request: Request, pk: int) -> Response:
        """Revoke a token."""
        get_object_or_404(user_of(request).tokens, pk=pk).delete()
        return Response(status=204)


class Accounts(APIView):
    @extend_schema(responses=AccountSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every account, for the administrator."""
        require_administrator(request)
        return Response(AccountSerializer(User.objects.order_by("username"), many=True).data)


class AccountResetLink(APIView):
    @extend_schema(request=None, responses={201: ResetLinkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """As the administrator, make a link that sets the account's password, once, within 24 hours."""
        require_administrator(request)
        link, path = resets.make_link(user=get_object_or_404(User, pk=pk, is_active=True), by=user_of(request))
        answer = {"link": request.build_absolute_uri(path), "expires_at": link.expires_at}
        return Response(ResetLinkSerializer(answer).data, status=201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """As the administrator, withdraw the account's reset link."""
        require_administrator(request)
        resets.withdraw_link(user=get_object_or_404(User, pk=pk))
        return Response(status=204)
