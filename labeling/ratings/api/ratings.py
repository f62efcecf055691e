"""A rater's own work."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.drives.serializers import seconds
from labeling.ratings import practice, revisions, work
from labeling.ratings.access import own_rating, readable_rating, writable_rating
from labeling.ratings.player import raters_setup
from labeling.ratings.queue import entries_of, queue_of
from labeling.ratings.serializers import EditSerializer, RatingSerializer, RevisionSerializer
from labeling.studies.access import user_of
from labeling.studies.rest import FiniteFloat, validated

REFUSAL = OpenApiResponse(OpenApiTypes.OBJECT, "`reason` is `clash` or `closed`, and `rating` is as it now stands.")


class QueueEntrySerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    code = serializers.CharField()
    study = serializers.IntegerField()
    study_name = serializers.CharField()
    practice = serializers.BooleanField()
    status = serializers.CharField()
    waits_for = serializers.CharField(help_text="`video`, `practice`, or empty where it can be opened.")
    duration_s = serializers.FloatField(allow_null=True)
    watched_fraction = serializers.FloatField(allow_null=True)
    note = serializers.CharField()


class ViewingSerializer(serializers.Serializer[Any]):
    position_s = seconds()
    watched_s = serializers.ListField(
        child=serializers.ListField(child=seconds(), min_length=2, max_length=2), max_length=5000
    )
    spent_s = FiniteFloat(min_value=0, max_value=1e8, help_text="The running total.")


class SubmitSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(required=False, help_text="Refuse if this is no longer the latest.")


class RestoreSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(source="number")


class Queue(APIView):
    @extend_schema(responses=QueueEntrySerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your own ratings, in the order to do them."""
        user = user_of(request)
        return Response([asdict(entry) for entry in entries_of(user, queue_of(user))])


class OneRating(APIView):
    @extend_schema(responses=RatingSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Your own rating or, for researchers and supervisors, any in their study."""
        return Response(RatingSerializer(readable_rating(request, pk)).data)


class Player(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Begin your rating, and get its states, keys and the addresses of all that you may see."""
        setup = raters_setup(own_rating(request, pk), user_of(request))
        if setup is None:
            raise NotFound("This video is still being prepared.")
        return Response(setup)


class Edits(APIView):
    @extend_schema(request=EditSerializer, responses={200: RatingSerializer, 409: REFUSAL})
    def post(self, request: Request, pk: int) -> Response:
        """Add, move, change or delete marks, as one revision."""
        rating = writable_rating(request, pk)
        data = validated(EditSerializer, request)
        work.begin(rating=rating)
        try:
            revisions.edit(rating=rating, author=user_of(request), **data)
        except revisions.RefusedError as refusal:
            body = {"detail": str(refusal), "reason": refusal.reason, "rating": RatingSerializer(rating).data}
            return Response(body, status=409)
        return Response(RatingSerializer(rating).data)


class Revisions(APIView):
    @extend_schema(responses=RevisionSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Who changed what, oldest first."""
        history = readable_rating(request, pk).revisions.select_related("author")
        return Response(RevisionSerializer(history, many=True).data)


class Restore(APIView):
    @extend_schema(request=RestoreSerializer, responses=RatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Go back to the marks of a revision, as a new one."""
        rating = writable_rating(request, pk)
        revisions.restore(rating=rating, author=user_of(request), **validated(RestoreSerializer, request))
        return Response(RatingSerializer(rating).data)


class Viewing(APIView):
    @extend_schema(request=ViewingSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Report where you are, what you have watched and the time spent."""
        work.note_viewing(rating=writable_rating(request, pk), **validated(ViewingSerializer, request))
        return Response(status=204)


class Submit(APIView):
    @extend_schema(request=SubmitSerializer, responses=RatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Hand in your rating."""
        rating = own_rating(request, pk)
        work.submit(rating=rating, **validated(SubmitSerializer, request))
        return Response(RatingSerializer(rating).data)


class Reopen(APIView):
    @extend_schema(request=None, responses=RatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Take your submitted rating back, to change it."""
        rating = own_rating(request, pk)
        work.reopen(rating=rating)
        return Response(RatingSerializer(rating).data)


class Again(APIView):
    @extend_schema(request=None, responses=RatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Start a submitted practice drive afresh. The earlier attempt is kept."""
        return Response(RatingSerializer(practice.try_again(rating=own_rating(request, pk))).data)
