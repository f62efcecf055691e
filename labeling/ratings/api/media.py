"""What the player reads. Each address that a rater gets names their rating, never a drive or a stream."""

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives import derived
from labeling.drives.api.drives import find_stream
from labeling.drives.api.media import (
    FRAMES_SCHEMA,
    HEART_SCHEMA,
    VIDEO_SCHEMA,
    frames_answer,
    heart_answer,
    pictures_answer,
)
from labeling.drives.models import Stream, StreamKind
from labeling.ratings import media, work
from labeling.ratings.access import own_rating
from labeling.ratings.models import UNFINISHED, Rating
from labeling.ratings.rules import rules_of
from labeling.studies.access import REVIEWERS

THUMBNAILS_SCHEMA = extend_schema(responses={(200, "image/jpeg"): OpenApiTypes.BINARY})


def begun(request: Request, pk: int) -> Rating:
    rating = own_rating(request, pk)
    work.begin(rating=rating)
    return rating


def require_allowed(rating: Rating, what: str) -> None:
    if rating.status not in UNFINISHED or what not in rules_of(rating.drive.study).shown:
        raise NotFound("This study does not show that to raters.")


def video_of(stream: Stream | None) -> Stream:
    if stream is None or not stream.ready:
        raise NotFound("This video is still being prepared.")
    return stream


def raters_video(request: Request, rating: Rating, video: Stream) -> HttpResponseBase:
    rules = rules_of(rating.drive.study)
    path = media.raters_copy(video, rules)
    if path is None:
        raise NotFound("This video is still being prepared.")
    if rules.show_sound and video.facts["has_sound"]:
        work.note_shown(rating, "sound")
    return pictures_answer(request, video, path)


class RatersVideo(APIView):
    @VIDEO_SCHEMA
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The video, without its sound unless the study allows it."""
        rating = begun(request, pk)
        return raters_video(request, rating, video_of(rating.drive.video))


class RatersFrames(APIView):
    @FRAMES_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The time of each frame of the video that you rate."""
        return frames_answer(own_rating(request, pk).drive.video)


class RatersThumbnails(APIView):
    @THUMBNAILS_SCHEMA
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The thumbnails of the video that you rate, as one picture."""
        video = video_of(begun(request, pk).drive.video)
        return pictures_answer(request, video, video.derived(derived.THUMBNAILS))


class RatersHeart(APIView):
    @HEART_SCHEMA
    def get(self, request: Request, pk: int) -> Response:
        """The ECG, beats and intervals, where the study shows them to raters."""
        rating = begun(request, pk)
        require_allowed(rating, "heart")
        answer = heart_answer(request, rating.drive.signal)
        work.note_shown(rating, "heart")
        return answer


class Thumbnails(APIView):
    @THUMBNAILS_SCHEMA
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """One sheet of small pictures, laid out as the stream's `facts.thumbnails` says."""
        video = video_of(find_stream(request, REVIEWERS, pk, kind=StreamKind.VIDEO))
        return pictures_answer(request, video, video.derived(derived.THUMBNAILS))
