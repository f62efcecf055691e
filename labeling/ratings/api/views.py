"""A rater's further camera views."""

from django.http import HttpResponseBase
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives.alignment.status import views_in_step
from labeling.drives.api.media import FRAMES_SCHEMA, VIDEO_SCHEMA, frames_answer
from labeling.drives.models import Stream
from labeling.ratings.access import own_rating
from labeling.ratings.api.media import begun, raters_video
from labeling.ratings.models import Rating


def _view(rating: Rating, view: int) -> Stream:
    for stream in views_in_step(rating.drive):
        if stream.view == view:
            return stream
    raise NotFound("This drive has no such camera view, or it is not aligned yet.")


class RatersViewVideo(APIView):
    @VIDEO_SCHEMA
    def get(self, request: Request, pk: int, view: int) -> HttpResponseBase:
        """A further view, without its sound unless the study allows it."""
        rating = begun(request, pk)
        return raters_video(request, rating, _view(rating, view))


class RatersViewFrames(APIView):
    @FRAMES_SCHEMA
    def get(self, request: Request, pk: int, view: int) -> Response:
        """The time of each frame of a further camera view."""
        return frames_answer(_view(own_rating(request, pk), view))
