"""Alignment: ask for one, see it, then confirm or dismiss it."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives import jobs
from labeling.drives.alignment import overlay, services
from labeling.drives.api.drives import find_stream
from labeling.drives.models import MOST_VIEWS, Alignment, Method, Standing
from labeling.drives.serializers import SpanSerializer, drift, seconds
from labeling.jobs.services import job_for
from labeling.studies.access import RESEARCHERS, REVIEWERS, Roles, find, user_of
from labeling.studies.rest import FiniteFloat, validated


class EventPairSerializer(serializers.Serializer[Any]):
    stream_s = seconds(help_text="Seconds since the stream's own start.")
    drive_s = seconds(help_text="The same event on the drive's clock.")


class LightRegionSerializer(serializers.Serializer[Any]):
    view = serializers.IntegerField(min_value=0, max_value=MOST_VIEWS - 1, default=0)
    box = serializers.ListField(
        child=FiniteFloat(min_value=0, max_value=1),
        min_length=4,
        max_length=4,
        help_text="Left, top, width and height, as shares of the picture.",
    )


class NewAlignmentSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField([choice for choice in Method.choices if choice[0] != Method.GIVEN])
    pairs = serializers.ListField(child=EventPairSerializer(), max_length=500, required=False)
    regions = serializers.ListField(child=LightRegionSerializer(), max_length=2, required=False)
    channel = serializers.CharField(
        max_length=200,
        required=False,
        allow_blank=True,
        help_text="The signal's shared channel, or the light's trigger channel (empty for the file's markers).",
    )


class AlignmentWorkSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    status = serializers.CharField()
    progress = serializers.FloatField()
    error = serializers.CharField(help_text="Why the alignment was refused.")


class AlignmentSerializer(serializers.ModelSerializer[Alignment]):
    confirmed_by = serializers.CharField(source="confirmed_by.username", allow_null=True, read_only=True)
    job = serializers.SerializerMethodField()

    class Meta:
        model = Alignment
        fields = "__all__"

    @extend_schema_field(AlignmentWorkSerializer(allow_null=True))
    def get_job(self, alignment: Alignment) -> Any:
        job = job_for(jobs.ALIGN, alignment.pk) if alignment.standing == Standing.OPEN else None
        return job and AlignmentWorkSerializer(job).data


class NudgedClockSerializer(serializers.Serializer[Any]):
    offset_s = seconds(required=False, help_text="By default as found.")
    drift_ppm = drift()


class SharedTracesSerializer(serializers.Serializer[Any]):
    recorder = serializers.DictField(allow_null=True, help_text="start_s, step_s, and each step's low and high.")
    stream = serializers.DictField(allow_null=True)


def _find(request: Request, roles: Roles, pk: int) -> Alignment:
    return find(Alignment.objects.filter(stream__removed_at=None), request, roles, pk, via="stream__drive__study")


class Alignments(APIView):
    @extend_schema(responses=AlignmentSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """All of a stream's alignments, oldest first. At most one is open and one confirmed."""
        alignments = find_stream(request, REVIEWERS, pk).alignments.select_related("confirmed_by")
        return Response(AlignmentSerializer(alignments, many=True).data)

    @extend_schema(request=NewAlignmentSerializer, responses={201: AlignmentSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Have a worker suggest a clock. Nothing changes until it is confirmed."""
        stream = find_stream(request, RESEARCHERS, pk)
        alignment = services.ask(stream=stream, **validated(NewAlignmentSerializer, request))
        return Response(AlignmentSerializer(alignment).data, status=201)


class OneAlignment(APIView):
    serializer_class = AlignmentSerializer

    def get(self, request: Request, pk: int) -> Response:
        """An alignment, with its `job` while it is open."""
        return Response(AlignmentSerializer(_find(request, REVIEWERS, pk)).data)

    def delete(self, request: Request, pk: int) -> Response:
        """Dismiss an open alignment, or stop the search for it."""
        services.dismiss(alignment=_find(request, RESEARCHERS, pk))
        return Response(status=204)


class Confirm(APIView):
    @extend_schema(request=NudgedClockSerializer, responses=AlignmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Put the stream on this clock, perhaps nudged. No mark moves."""
        alignment = _find(request, RESEARCHERS, pk)
        services.confirm(alignment=alignment, user=user_of(request), **validated(NudgedClockSerializer, request))
        return Response(AlignmentSerializer(alignment).data)


class Traces(APIView):
    @extend_schema(parameters=[SpanSerializer], responses=SharedTracesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Both recorders' traces of a shared channel, under the clock as found."""
        return Response(overlay.traces_between(_find(request, REVIEWERS, pk), **validated(SpanSerializer, request)))
