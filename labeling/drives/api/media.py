"""What the player reads of a stream.

The answers are plain functions, so that other apps can give the same ones behind their own rules of access.
"""

from pathlib import Path

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives import derived
from labeling.drives.api.drives import find_stream
from labeling.drives.lanes import heart_lanes
from labeling.drives.models import Stream, StreamKind
from labeling.drives.ranges import send_file
from labeling.drives.serializers import FramesSerializer, HeartLanesSerializer, SpanSerializer
from labeling.studies import audit
from labeling.studies.access import REVIEWERS, user_of
from labeling.studies.rest import validated

VIDEO_SCHEMA = extend_schema(responses={(status, "video/mp4"): OpenApiTypes.BINARY for status in (200, 206)})
FRAMES_SCHEMA = extend_schema(responses=FramesSerializer)
HEART_SCHEMA = extend_schema(parameters=[SpanSerializer], responses=HeartLanesSerializer)


def pictures_answer(request: Request, stream: Stream, path: Path, what: str = "") -> HttpResponseBase:
    """Whatever shows a driver's face leaves through here, and so is in the audit log."""
    if path.exists():
        audit.record_viewing(study_id=stream.drive.study_id, user=user_of(request), drive_id=stream.drive_id, what=what)
    return send_file(request, path, "image/jpeg" if path.name == derived.THUMBNAILS else "video/mp4")


def frames_answer(stream: Stream | None) -> Response:
    built = _built(stream)
    times_s = derived.frame_times(built).round(6).tolist()
    return Response({"frame_times_s": times_s, "duration_s": built.facts["duration_s"]})


def heart_answer(request: Request, stream: Stream | None) -> Response:
    return Response(heart_lanes(_built(stream), **validated(SpanSerializer, request)))


def _built(stream: Stream | None) -> Stream:
    if stream is None or stream.build is None:
        raise NotFound("This recording has not been processed yet.")
    return stream


class Video(APIView):
    @VIDEO_SCHEMA
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The playable copy, with range requests."""
        video = _built(find_stream(request, REVIEWERS, pk, kind=StreamKind.VIDEO))
        return pictures_answer(request, video, video.derived(derived.VIDEO))


class Frames(APIView):
    @FRAMES_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The playable copy's table of frame times."""
        return frames_answer(find_stream(request, REVIEWERS, pk, kind=StreamKind.VIDEO))


class Heart(APIView):
    @HEART_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The ECG, beats and intervals of a span of drive time."""
        return heart_answer(request, find_stream(request, REVIEWERS, pk, kind=StreamKind.SIGNAL))
