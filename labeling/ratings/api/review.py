"""Assigning, comparing and settling a drive's ratings."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives.models import Drive
from labeling.ratings import agreement, assignment, drafts, practice, review, work
from labeling.ratings.access import VIA
from labeling.ratings.models import Kind, Rating
from labeling.ratings.player import reviewers_setup
from labeling.ratings.serializers import RatingSerializer, ReviewedRatingSerializer, TruthSerializer
from labeling.studies.access import RESEARCHERS, REVIEWERS, SUPERVISORS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated


class RaterSerializer(serializers.Serializer[Any]):
    rater = serializers.IntegerField(help_text="The user id of a member of the study.")


class SendBackSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(source="comment", max_length=2000, help_text="The rater reads this.")


class DraftStartSerializer(serializers.Serializer[Any]):
    rating = serializers.IntegerField(required=False)
    version = serializers.IntegerField(required=False)


class PublishSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(max_length=2000, allow_blank=True, default="")
    revision = serializers.IntegerField(required=False, help_text="Refuse if the draft has changed since this one.")
    seen = serializers.DictField(
        child=serializers.IntegerField(), required=False, help_text="Likewise each submitted rating's, by its id."
    )


def member_named(study: Study, request: Request) -> User:
    user = User.objects.filter(pk=validated(RaterSerializer, request)["rater"], memberships__study=study).first()
    if user is None:
        raise InputError("That person is not a member of this study. Invite them first.")
    return user


class DriveRatings(APIView):
    @extend_schema(responses=ReviewedRatingSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Every rater's rating of the drive."""
        ratings = find(Drive, request, REVIEWERS, pk).ratings.exclude(kind=Kind.DRAFT).select_related("rater")
        return Response(ReviewedRatingSerializer(ratings, many=True).data)

    @extend_schema(request=RaterSerializer, responses=ReviewedRatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Give the drive to a member, who may be yourself."""
        drive = find(Drive, request, RESEARCHERS, pk)
        rater = member_named(drive.study, request)
        if drive.video is None:
            raise InputError("This drive has no video to rate. Add one, or enter its labels in the player.")
        return Response(ReviewedRatingSerializer(assignment.assign(drive=drive, rater=rater)).data)


class Withdraw(APIView):
    @extend_schema(request=None, responses=ReviewedRatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Take a rating out of use. Its marks are kept, and assigning the drive again brings them back."""
        rating = find(Rating.objects.exclude(kind=Kind.DRAFT), request, RESEARCHERS, pk, VIA)
        assignment.withdraw(rating=rating, user=user_of(request))
        return Response(ReviewedRatingSerializer(rating).data)


class SendBack(APIView):
    @extend_schema(request=SendBackSerializer, responses=ReviewedRatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Return a submitted rating to its rater, with a note."""
        rating = find(Rating, request, SUPERVISORS, pk, VIA)
        work.send_back(rating=rating, supervisor=user_of(request), **validated(SendBackSerializer, request))
        return Response(ReviewedRatingSerializer(rating).data)


class Player(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """What the researcher's player needs. Its `rating` is the draft of ground truth, edited like any other."""
        setup = reviewers_setup(find(Drive, request, REVIEWERS, pk), user_of(request))
        if setup is None:
            raise NotFound("This drive has not been processed yet.")
        return Response(setup)


class Comparison(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The `disagreements` between the submitted ratings, their `majority` and its `ties`."""
        return Response(review.comparison(find(Drive, request, REVIEWERS, pk)))


class Draft(APIView):
    @extend_schema(request=DraftStartSerializer, responses=RatingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Start the draft of ground truth from a rating, from a version, or with neither from the majority."""
        drive = find(Drive, request, REVIEWERS, pk)
        draft = review.start_from(drive=drive, user=user_of(request), **validated(DraftStartSerializer, request))
        return Response(RatingSerializer(draft).data)


class Truths(APIView):
    @extend_schema(responses=TruthSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Every version of the drive's ground truth, newest first."""
        truths = find(Drive, request, REVIEWERS, pk).truths.select_related("author")
        return Response(TruthSerializer(truths, many=True).data)

    @extend_schema(request=PublishSerializer, responses={201: TruthSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make the draft the next version. A supervisor thereby signs it off."""
        drive = find(Drive, request, REVIEWERS, pk)
        truth = drafts.publish(drive=drive, user=user_of(request), **validated(PublishSerializer, request))
        return Response(TruthSerializer(truth).data, status=201)


class Reference(APIView):
    @extend_schema(request=None, responses={204: None})
    def put(self, request: Request, pk: int) -> Response:
        """Have raters practise on this drive, against its ground truth."""
        practice.set_reference(drive=find(Drive, request, SUPERVISORS, pk), is_reference=True)
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Stop using this drive for practice."""
        practice.set_reference(drive=find(Drive, request, SUPERVISORS, pk), is_reference=False)
        return Response(status=204)


class DriveAgreement(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """As for a study, on this drive alone."""
        drive = find(Drive, request, REVIEWERS, pk)
        return Response(agreement.full_report(drive.study, drive))
