"""Drives and their streams."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives import services, uploads
from labeling.drives.models import Drive, Stream
from labeling.drives.serializers import DriveSerializer, NewStreamSerializer, StreamSerializer
from labeling.studies.access import RESEARCHERS, REVIEWERS, Roles, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated


def find_stream(request: Request, roles: Roles, pk: int, **filters: Any) -> Stream:
    streams: QuerySet[Stream] = Stream.objects.filter(removed_at=None, **filters)
    return find(streams, request, roles, pk, via="drive__study")


def _with_participant(data: dict[str, Any], study: Study) -> dict[str, Any]:
    if "participant_id" in data:
        data["participant"] = study.participants.filter(pk=data.pop("participant_id")).first()
        if data["participant"] is None:
            raise InputError("This study has no participant with that id. Add the participant first.")
    return data


class Drives(APIView):
    @extend_schema(responses=DriveSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's drives, with their streams."""
        drives = find(Study, request, REVIEWERS, pk).drives.prefetch_related("streams")
        return Response(DriveSerializer(drives, many=True).data)

    @extend_schema(request=DriveSerializer, responses={201: DriveSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add an empty drive. Its files are added as streams."""
        study = find(Study, request, RESEARCHERS, pk)
        drive = services.create_drive(**_with_participant(validated(DriveSerializer, request), study))
        return Response(DriveSerializer(drive).data, status=201)


class OneDrive(APIView):
    serializer_class = DriveSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A drive and its streams."""
        return Response(DriveSerializer(find(Drive, request, REVIEWERS, pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Change a drive's name, participant, place in the order, attributes or KSS."""
        drive = find(Drive, request, RESEARCHERS, pk)
        services.change_drive(drive=drive, **_with_participant(validated(DriveSerializer, request, True), drive.study))
        return Response(DriveSerializer(drive).data)


class Streams(APIView):
    @extend_schema(request=NewStreamSerializer, responses={201: StreamSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make uploaded files a camera view, the signal or the second recorder's stream, in place of any before."""
        drive = find(Drive, request, RESEARCHERS, pk)
        data = validated(NewStreamSerializer, request)
        files = uploads.finished(study=drive.study, ids=data.pop("uploads"))
        sources = [uploads.as_source(file) for file in files]
        stream = services.add_stream(drive=drive, sources=sources, user=user_of(request), **data)
        for file in files:
            uploads.discard(upload=file)
        return Response(StreamSerializer(stream).data, status=201)


class OneStream(APIView):
    serializer_class = StreamSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A stream's files and settings, and the `facts` that processing found."""
        return Response(StreamSerializer(find_stream(request, REVIEWERS, pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Change the offset, or how the file is read. Marks stay where they are."""
        stream = find_stream(request, RESEARCHERS, pk)
        services.change_stream(stream=stream, user=user_of(request), **validated(StreamSerializer, request, True))
        return Response(StreamSerializer(stream).data)

    def delete(self, request: Request, pk: int) -> Response:
        """Take the stream out of use. Its files stay on the server."""
        services.remove_stream(stream=find_stream(request, RESEARCHERS, pk))
        return Response(status=204)
