"""What the current model makes of drives. None of it reaches a rater."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives.models import Drive
from labeling.results import opinions
from labeling.results.inputs import DriveInput, drive_input, study_inputs
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.models import Study


class SuggestedOnsetSerializer(serializers.Serializer[Any]):
    onset_s = serializers.FloatField()
    state = serializers.CharField()


class DisagreementSerializer(serializers.Serializer[Any]):
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    actual = serializers.CharField()
    predicted = serializers.CharField()
    probability = serializers.FloatField()


class OpinionSerializer(serializers.Serializer[Any]):
    drive = serializers.IntegerField()
    run = serializers.IntegerField(allow_null=True, help_text="The run whose model is current.")
    reason = serializers.CharField(help_text="Why there is no opinion; empty where there is one.")
    onsets = SuggestedOnsetSerializer(many=True, help_text="For a drive without ground truth.")
    disagreements = DisagreementSerializer(many=True, help_text="For a drive with ground truth.")


def _opinions(request: Request, study: Study, drives: Sequence[DriveInput]) -> list[dict[str, Any]]:
    return [
        {"drive": each.input.drive.pk, "run": each.run.pk if each.run else None, "reason": each.reason}
        | {"onsets": [onset._asdict() for onset in each.onsets], "disagreements": each.disagreements}
        for each in opinions.consulted(study, drives, user_of(request))
    ]


class StudyOpinions(APIView):
    @extend_schema(responses=OpinionSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """What the current model says of each drive."""
        study = find(Study, request, REVIEWERS, pk)
        return Response(_opinions(request, study, study_inputs(study).drives))


class DriveOpinion(APIView):
    @extend_schema(responses=OpinionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Suggested onsets for an unrated drive, or the stretches in which the model confidently disagrees."""
        drive = find(Drive, request, REVIEWERS, pk)
        return Response(_opinions(request, drive.study, [drive_input(drive)])[0])


class Adopt(APIView):
    @extend_schema(request=None, responses={201: inline_serializer("Adopted", {"draft": serializers.IntegerField()})})
    def post(self, request: Request, pk: int) -> Response:
        """Start the draft of the drive's ground truth from the suggested onsets, and get that draft's rating id."""
        draft = opinions.adopt(drive=find(Drive, request, REVIEWERS, pk), user=user_of(request))
        return Response({"draft": draft.pk}, status=201)
