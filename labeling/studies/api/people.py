"""Members, invitations and tokens."""

from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.studies import invitations, services
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Member, Study
from labeling.studies.rest import validated
from labeling.studies.serializers import (
    InvitationSerializer,
    MemberSerializer,
    NewMemberSerializer,
    SignInSerializer,
    TokenSerializer,
)
from labeling.studies.tokens import issue_token


class Members(APIView):
    @extend_schema(responses=MemberSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """One entry for each role of each person."""
        members = find(Study, request, RESEARCHERS, pk).members.select_related("user")
        return Response(MemberSerializer(members, many=True).data)

    @extend_schema(request=NewMemberSerializer, responses={201: MemberSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Give a member a further role. Newcomers join by invitation."""
        study = find(Study, request, RESEARCHERS, pk)
        data = validated(NewMemberSerializer, request)
        user = User.objects.filter(pk=data["user"], memberships__study=study).first()
        if user is None:
            raise InputError("That person is not in this study. Send them an invitation link.")
        services.add_member(study=study, user=user, roles=[data["role"]])
        return Response(MemberSerializer(study.members.get(user=user, role=data["role"])).data, status=201)


class OneMember(APIView):
    serializer_class = MemberSerializer

    def delete(self, request: Request, pk: int) -> Response:
        """Take one role away, at once. The person's ratings stay."""
        services.remove_member(member=find(Member, request, RESEARCHERS, pk))
        return Response(status=204)


class Invitations(APIView):
    @extend_schema(responses=InvitationSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The invitations that can still be used."""
        waiting = invitations.open_invitations().filter(study=find(Study, request, RESEARCHERS, pk))
        return Response(InvitationSerializer(waiting, many=True).data)

    @extend_schema(request=InvitationSerializer, responses={201: InvitationSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make a link that works once, within seven days."""
        study = find(Study, request, RESEARCHERS, pk)
        invitation, path = invitations.invite(study=study, **validated(InvitationSerializer, request))
        return Response({**InvitationSerializer(invitation).data, "link": request.build_absolute_uri(path)}, status=201)


class OneInvitation(APIView):
    serializer_class = InvitationSerializer

    def delete(self, request: Request, pk: int) -> Response:
        find(invitations.open_invitations(), request, RESEARCHERS, pk).delete()
        return Response(status=204)


def _new_token(user: User, name: str) -> Response:
    token, secret = issue_token(user=user, name=name)
    return Response({**TokenSerializer(token).data, "token": secret}, status=201)


class SignIn(APIView):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(request=SignInSerializer, responses={201: TokenSerializer})
    def post(self, request: Request) -> Response:
        """Trade a username and password for a token, to be sent as `Authorization: Bearer TOKEN`."""
        data = validated(SignInSerializer, request)
        user = authenticate(request, username=data["username"], password=data["password"])
        if not isinstance(user, User):
            raise InputError("The username or the password is wrong.")
        return _new_token(user, data["name"])


class Tokens(APIView):
    @extend_schema(responses=TokenSerializer(many=True))
    def get(self, request: Request) -> Response:
        return Response(TokenSerializer(user_of(request).tokens, many=True).data)

    @extend_schema(request=TokenSerializer, responses={201: TokenSerializer})
    def post(self, request: Request) -> Response:
        return _new_token(user_of(request), validated(TokenSerializer, request)["name"])


class OneToken(APIView):
    serializer_class = TokenSerializer

    def delete(self, request: Request, pk: int) -> Response:
        """Revoke a token."""
        get_object_or_404(user_of(request).tokens, pk=pk).delete()
        return Response(status=204)
