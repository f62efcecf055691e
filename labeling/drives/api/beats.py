"""The beat editor."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives import corrections
from labeling.drives.api.drives import find_stream
from labeling.drives.beat_review import beat_review
from labeling.drives.models import Action, Correction, StreamKind
from labeling.drives.serializers import seconds
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.rest import validated


class NewBeatCorrectionSerializer(serializers.Serializer[Any]):
    action = serializers.ChoiceField(Action.choices)
    time_s = seconds(help_text="The beat, or where the stretch starts, in drive time.")
    to_s = seconds(required=False, allow_null=True, help_text="Where the beat goes, or where the stretch ends.")
    snap = serializers.BooleanField(default=True, help_text="Put the beat on the tallest peak within 75 ms.")


class BeatCorrectionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    action = serializers.ChoiceField(Action.choices)
    time_s = serializers.FloatField()
    to_s = serializers.FloatField(allow_null=True)
    author = serializers.CharField(allow_null=True)
    author_id = serializers.IntegerField(allow_null=True)
    created_at = serializers.DateTimeField()


class BeatReviewSerializer(serializers.Serializer[Any]):
    beats = serializers.IntegerField()
    usable_fraction = serializers.FloatField()
    outlier_share = serializers.FloatField()
    rejected = serializers.IntegerField(help_text="Intervals rejected where the signal is usable.")
    doubtful_s = serializers.ListField(child=serializers.FloatField(), help_text="A beat for each run of those.")
    poincare = serializers.DictField(help_text="The lists time_s, ibi_ms, next_ms and kept, thinned where long.")
    corrections = BeatCorrectionSerializer(many=True)


class Corrections(APIView):
    @extend_schema(responses=BeatReviewSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The corrections that hold, oldest first, and the beats as they leave them. Times are drive times."""
        stream = find_stream(request, REVIEWERS, pk, kind=StreamKind.SIGNAL)
        if not stream.ready:
            raise NotFound("This signal has no beats yet. The drive's page shows why.")
        return Response(beat_review(stream))

    @extend_schema(request=NewBeatCorrectionSerializer, responses={201: BeatReviewSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add, move or delete a beat, or exclude a stretch. HRV is measured again, and runs go out of date."""
        stream = find_stream(request, RESEARCHERS, pk, kind=StreamKind.SIGNAL)
        corrections.correct(stream=stream, user=user_of(request), **validated(NewBeatCorrectionSerializer, request))
        return Response(beat_review(stream), status=201)


class OneCorrection(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Undo a correction. It stays on record."""
        current = Correction.objects.filter(stream__removed_at=None)
        correction = find(current, request, RESEARCHERS, pk, via="stream__drive__study")
        corrections.undo(correction=correction, user=user_of(request))
        return Response(status=204)
