"""Participants under review: their metrics, overrides and verdicts."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.results import choices
from labeling.results.models import Override, Review, Run, Verdict
from labeling.results.queries import ParticipantsQuery
from labeling.results.reading import Results
from labeling.results.reviewing import participant_rows, sorted_rows
from labeling.results.runs import run_of
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, roles_of, user_of
from labeling.studies.models import Participant, Role
from labeling.studies.rest import validated


class MetricsSerializer(serializers.Serializer[Any]):
    participant = serializers.CharField(help_text="Their name in the run.")
    participant_id = serializers.IntegerField(allow_null=True)
    cohort = serializers.CharField()
    windows = serializers.IntegerField(allow_null=True)
    accuracy = serializers.FloatField(allow_null=True)
    balanced_accuracy = serializers.FloatField(allow_null=True)
    usable_fraction = serializers.FloatField(allow_null=True)
    rater_kappa = serializers.FloatField(allow_null=True)
    onset_delay_s = serializers.FloatField(allow_null=True)
    onsets = serializers.IntegerField(allow_null=True)
    onsets_missed = serializers.IntegerField(allow_null=True)
    false_alarms_per_hour = serializers.FloatField(allow_null=True)
    measures = serializers.ListField(child=serializers.CharField())
    left_out = serializers.CharField(help_text="Why they were not scored; empty where they were.")
    flags = serializers.ListField(child=serializers.CharField())
    verdict = serializers.ChoiceField(("", Verdict.ACCEPTED.value, Verdict.EXCLUDED.value))


class OverrideSerializer(serializers.Serializer[Override]):
    measures = serializers.ListField(child=serializers.CharField(), default=list, help_text="Two, or none.")
    grouping = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="Two neighbouring n-back tasks to merge, or none."
    )


class ReviewSerializer(serializers.ModelSerializer[Review]):
    run = serializers.IntegerField(source="run_id", required=False, allow_null=True, help_text="Needed to accept.")
    text = serializers.CharField(max_length=2000, default="", allow_blank=True, help_text="Needed to exclude.")
    author = serializers.CharField(source="user.username", read_only=True, allow_null=True)

    class Meta:
        model = Review
        fields = ("id", "verdict", "text", "run", "author", "created_at")


class RunParticipants(APIView):
    @extend_schema(parameters=[ParticipantsQuery], responses=MetricsSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Each participant's metrics under one protocol, with flags on the weak cases."""
        results, query = Results(find(Run, request, REVIEWERS, pk)), validated(ParticipantsQuery, request)
        return Response(sorted_rows(participant_rows(results, results.protocol(query["protocol"])), query["sort"]))


class ParticipantOverride(APIView):
    serializer_class = OverrideSerializer

    def get(self, request: Request, pk: int) -> Response:
        """The sensitive measures and the grouping that a researcher chose for them, if any."""
        return Response(OverrideSerializer(choices.override_of(find(Participant, request, REVIEWERS, pk))).data)

    def put(self, request: Request, pk: int) -> Response:
        """Later runs use these in place of the computed choices, except under `unseen`."""
        participant = find(Participant, request, RESEARCHERS, pk)
        chosen = choices.override(participant=participant, **validated(OverrideSerializer, request))
        return Response(OverrideSerializer(chosen).data)


class Reviews(APIView):
    @extend_schema(responses=ReviewSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The comments and verdicts on a participant."""
        entries = find(Participant, request, REVIEWERS, pk).reviews.select_related("user")
        return Response(ReviewSerializer(entries, many=True).data)

    @extend_schema(request=ReviewSerializer, responses={201: ReviewSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Comment. A supervisor may also accept, exclude from later runs, or take either back with `reopened`."""
        participant, user = find(Participant, request, REVIEWERS, pk), user_of(request)
        data = validated(ReviewSerializer, request)
        if data["verdict"] != Verdict.COMMENT and Role.SUPERVISOR not in roles_of(user, participant.study):
            raise PermissionDenied("Only a supervisor can accept or exclude a participant.")
        run_id = data.pop("run_id", None)
        run = None if run_id is None else run_of(participant.study, run_id)
        entry = choices.review(participant=participant, user=user, run=run, **data)
        return Response(ReviewSerializer(entry).data, status=201)
