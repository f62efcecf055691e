"""Members and invitations."""

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.studies import invitations, services
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Member, Study
from labeling.studies.rest import validated
from labeling.studies.serializers import InvitationSerializer, MemberSerializer, NewMemberSerializer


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
        services.add_member(study=study, user=user, roles=[data["role"]], by=user_of(request))
        return Response(MemberSerializer(study.members.get(user=user, role=data["role"])).data, status=201)


class OneMember(APIView):
    serializer_class = MemberSerializer

    def delete(self, request: Request, pk: int) -> Response:
        """Take one role away, at once. The person's ratings stay."""
        services.remove_member(member=find(Member, request, RESEARCHERS, pk), by=user_of(request))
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
        invitation, path = invitations.invite(
            study=study, by=user_of(request), **validated(InvitationSerializer, request)
        )
        return Response({**InvitationSerializer(invitation).data, "link": request.build_absolute_uri(path)}, status=201)


class OneInvitation(APIView):
    serializer_class = InvitationSerializer

    def delete(self, request: Request, pk: int) -> Response:
        """Withdraw an invitation."""
        invitation = find(invitations.open_invitations(), request, RESEARCHERS, pk)
        invitations.withdraw(invitation=invitation, by=user_of(request))
        return Response(status=204)
