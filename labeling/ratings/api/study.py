"""How a study is rated, and how that is going."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives.api.media import VIDEO_SCHEMA, pictures_answer
from labeling.drives.models import Drive
from labeling.drives.serializers import seconds
from labeling.ratings import agreement, examples, media, practice, schemes
from labeling.ratings.api.review import RaterSerializer, member_named
from labeling.ratings.models import Example, Rules
from labeling.ratings.raters import rater_progress
from labeling.ratings.rules import change_rules, rules_of
from labeling.studies.access import MEMBERS, RESEARCHERS, REVIEWERS, SUPERVISORS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import FiniteFloat, validated
from labeling.studies.serializers import SchemeSerializer

KEY = r"^[0-9A-Za-z]$"
EXAMPLE_VIA = "stream__drive__study"


class RulesSerializer(serializers.ModelSerializer[Rules]):
    raters_per_drive = serializers.IntegerField(min_value=0, max_value=100, help_text="0 to assign only by hand.")
    repeat_share = FiniteFloat(min_value=0, max_value=1)
    repeat_after_days = FiniteFloat(min_value=0, max_value=365)
    pass_kappa = FiniteFloat(min_value=0, max_value=1, allow_null=True)
    segment_s = FiniteFloat(min_value=2, max_value=3600)
    epoch_s = FiniteFloat(min_value=1, max_value=3600)
    instructions = serializers.CharField(max_length=5000, allow_blank=True)
    kss_states = serializers.ListField(
        child=serializers.CharField(), help_text="For KSS 1 to 9; empty for the default."
    )
    level_states = serializers.ListField(child=serializers.CharField(), help_text="For levels 0 to 4, likewise.")

    class Meta:
        model = Rules
        exclude = ("id", "study")
        read_only_fields = ("keys",)


class OwnStateSerializer(serializers.Serializer[Any]):
    name = serializers.RegexField(
        r"^\w*$", max_length=60, allow_blank=True, default="", help_text="Else from the label."
    )
    label = serializers.CharField(max_length=60)  # type: ignore[assignment]
    colour = serializers.RegexField(r"^#[0-9a-fA-F]{6}$")
    key = serializers.RegexField(KEY, error_messages={"invalid": "Use one digit or letter."})
    guidance = serializers.CharField(max_length=2000, allow_blank=True, default="")
    trains_as = serializers.CharField(max_length=60, allow_blank=True, default="")


class OwnSchemeSerializer(serializers.Serializer[Any]):
    label = serializers.CharField(max_length=100)  # type: ignore[assignment]
    states = serializers.ListField(child=OwnStateSerializer(), min_length=2, max_length=schemes.MOST_STATES)
    baseline = serializers.CharField()
    arousal = serializers.ChoiceField([-1, 1], help_text="1 where the heart speeds up along the states, else -1.")
    unratable_key = serializers.RegexField(KEY, default="0")


class NewExampleSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(max_length=60)
    start_s = seconds()
    duration_s = FiniteFloat(min_value=1, max_value=examples.LONGEST_S)
    caption = serializers.CharField(max_length=200, allow_blank=True, default="")


class ExampleSerializer(serializers.ModelSerializer[Example]):
    class Meta:
        model = Example
        fields = ("id", "stream", "state", "start_s", "end_s", "caption")


class StudyRules(APIView):
    serializer_class = RulesSerializer

    def get(self, request: Request, pk: int) -> Response:
        """How drives are shared out and rated, and what raters may see."""
        return Response(RulesSerializer(rules_of(find(Study, request, REVIEWERS, pk))).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Change some of the rules."""
        study = find(Study, request, RESEARCHERS, pk)
        return Response(RulesSerializer(change_rules(study=study, **validated(RulesSerializer, request, True))).data)


class StudyScheme(APIView):
    @extend_schema(request=OwnSchemeSerializer, responses=SchemeSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Define the study's states, keys and guidance. Refused under an open rating, and for a state in use."""
        study = find(Study, request, RESEARCHERS, pk)
        schemes.change_scheme(study=study, **validated(OwnSchemeSerializer, request))
        return Response(SchemeSerializer(study.scheme).data)


class Raters(APIView):
    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    def get(self, request: Request, pk: int) -> Response:
        """Each rater's counts, time spent and standing in the practice."""
        return Response([asdict(row) for row in rater_progress(find(Study, request, REVIEWERS, pk))])


class Waivers(APIView):
    @extend_schema(request=RaterSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Let a rater start without passing the practice."""
        study = find(Study, request, SUPERVISORS, pk)
        practice.waive(study=study, rater=member_named(study, request), supervisor=user_of(request))
        return Response(status=204)


class StudyAgreement(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Agreement `between_raters`, `against_repeats`, `against_self_reports`, and on each of the `drives`.

        `not_blind` counts the ratings whose raters may have known what they are compared with.
        """
        return Response(agreement.full_report(find(Study, request, REVIEWERS, pk)))


class StudyExamples(APIView):
    @extend_schema(responses=ExampleSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The clips that show raters an example of a state."""
        found = Example.objects.filter(stream__drive__study=find(Study, request, REVIEWERS, pk))
        return Response(ExampleSerializer(found, many=True).data)


class DriveExamples(APIView):
    @extend_schema(request=NewExampleSerializer, responses={201: ExampleSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Have a silent clip cut from this drive, for every rater of the study to see."""
        drive = find(Drive, request, REVIEWERS, pk)
        example = examples.add_example(drive=drive, **validated(NewExampleSerializer, request))
        return Response(ExampleSerializer(example).data, status=201)


class OneExample(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove an example and its clip."""
        examples.remove_example(example=find(Example, request, REVIEWERS, pk, EXAMPLE_VIA))
        return Response(status=204)


class ExampleVideo(APIView):
    @VIDEO_SCHEMA
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The example's clip."""
        example = find(Example.objects.filter(stream__removed_at=None), request, MEMBERS, pk, EXAMPLE_VIA)
        return pictures_answer(request, example.stream, media.example_clip(example), "Example clip")
