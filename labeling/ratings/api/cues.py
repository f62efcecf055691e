"""Face cues and their model."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives.models import Drive, Stream
from labeling.drives.serializers import SpanSerializer
from labeling.jobs.api import JobSerializer
from labeling.ratings import cues, jobs, work
from labeling.ratings.api.media import begun, require_allowed
from labeling.studies.access import REVIEWERS, find, require_administrator
from labeling.studies.rest import validated


class CueLanesSerializer(serializers.Serializer[Any]):
    eye_openness = serializers.DictField(help_text="start_s, step_s, and each step's low and high value from 0 to 1.")
    perclos = serializers.DictField(help_text="Likewise.")
    events = serializers.ListField(child=serializers.DictField(), help_text="Each with kind, start_s and end_s.")
    face = serializers.ListField(allow_null=True, help_text="Its left, top, right and bottom, from 0 to 1.")


class FaceModelSerializer(serializers.Serializer[Any]):
    installed = serializers.BooleanField(read_only=True)
    file = serializers.FileField(write_only=True)


CUES_SCHEMA = extend_schema(parameters=[SpanSerializer], responses=CueLanesSerializer)


def _lanes(request: Request, video: Stream | None) -> Response:
    if video is None or not cues.has_cues(video):
        raise NotFound("No face cues have been found for this video yet.")
    return Response(cues.cue_lanes(video, **validated(SpanSerializer, request)))


class RatersCues(APIView):
    @CUES_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The face cues of a span of time, where the study shows them to raters."""
        rating = begun(request, pk)
        require_allowed(rating, "cues")
        answer = _lanes(request, rating.drive.video)
        work.note_shown(rating, "cues")
        return answer


class DriveCues(APIView):
    @CUES_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The face cues of the drive's main video."""
        return _lanes(request, find(Drive, request, REVIEWERS, pk).video)

    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Have a worker find the cues."""
        drive = find(Drive, request, REVIEWERS, pk)
        if drive.video is None or not drive.video.ready:
            raise InputError("Face cues need a converted video. Add one, or wait for its conversion.")
        if cues.face_model() is None:
            raise InputError("Face cues need the face model. The administrator can add it on the Rating page.")
        return Response(JobSerializer(jobs.derive(jobs.FIND_CUES, drive.study_id, drive.video.pk, drive.video)).data)


class FaceModel(APIView):
    serializer_class = FaceModelSerializer
    parser_classes = (MultiPartParser,)

    def get(self, request: Request) -> Response:
        """Whether the face model is installed."""
        return Response({"installed": cues.face_model() is not None})

    def put(self, request: Request) -> Response:
        """Upload `face_landmarker.task`. Only the published file is taken."""
        require_administrator(request)
        file = validated(FaceModelSerializer, request)["file"]
        cues.install_face_model(file, file.name)
        return Response({"installed": True})


class FaceModelDownload(APIView):
    @extend_schema(request=None, responses=FaceModelSerializer)
    def post(self, request: Request) -> Response:
        """Have the server fetch the model from its published address."""
        require_administrator(request)
        cues.install_face_model()
        return Response({"installed": True})
