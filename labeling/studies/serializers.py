from typing import Any

from django.contrib.auth.models import User
from rest_framework import serializers

from analysis.schemes import SCHEMES
from labeling.studies.models import Cohort, Invitation, Member, Participant, Role, Study, Token


class StateSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    colour = serializers.CharField()
    guidance = serializers.CharField()
    trains_as = serializers.CharField()


class SchemeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    baseline = serializers.CharField()
    states = StateSerializer(many=True)


class StudySerializer(serializers.ModelSerializer[Study]):
    scheme = SchemeSerializer(read_only=True)
    busy = serializers.BooleanField(
        read_only=True, help_text="False once the workers have caught up with every change."
    )

    class Meta:
        model = Study
        fields = ("id", "name", "scheme", "simulated", "busy", "created_at")
        read_only_fields = ("simulated",)


class NewStudySerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200)
    scheme = serializers.ChoiceField(list(SCHEMES), default="drowsiness")


class CohortSerializer(serializers.ModelSerializer[Cohort]):
    class Meta:
        model = Cohort
        fields = ("id", "name")


class ParticipantSerializer(serializers.ModelSerializer[Participant]):
    cohort = serializers.CharField(
        max_length=200, required=False, allow_blank=True, allow_null=True, help_text="A name; a new one is created."
    )

    class Meta:
        model = Participant
        fields = ("id", "name", "cohort")


class MemberSerializer(serializers.ModelSerializer[Member]):
    username = serializers.CharField(source="user.username", read_only=True)

    class Meta:
        model = Member
        fields = ("id", "user", "username", "role")


class NewMemberSerializer(serializers.Serializer[Any]):
    user = serializers.IntegerField(help_text="Someone who already has a role in this study.")
    role = serializers.ChoiceField(Role.choices)


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), allow_empty=False)
    link = serializers.URLField(read_only=True, help_text="Given once, when the invitation is made.")

    class Meta:
        model = Invitation
        fields = ("id", "roles", "expires_at", "link")
        read_only_fields = ("expires_at",)


class TokenSerializer(serializers.ModelSerializer[Token]):
    token = serializers.CharField(read_only=True, help_text="Given once, when the token is made.")

    class Meta:
        model = Token
        fields = ("id", "name", "created_at", "token")


class SignInSerializer(serializers.Serializer[Any]):
    username = serializers.CharField()
    password = serializers.CharField(trim_whitespace=False)
    name = serializers.CharField(max_length=200, default="API sign-in", help_text="What the token is for.")


class AccountSerializer(serializers.ModelSerializer[User]):
    administrator = serializers.BooleanField(source="is_superuser")

    class Meta:
        model = User
        fields = ("id", "username", "administrator", "last_login")


class ResetLinkSerializer(serializers.Serializer[Any]):
    link = serializers.URLField(help_text="Given once, when it is made.")
    expires_at = serializers.DateTimeField()
