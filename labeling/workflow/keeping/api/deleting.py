"""The bin and erasure."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives.models import Drive
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Participant, Study
from labeling.studies.rest import validated
from labeling.workflow.keeping import binning, erasure
from labeling.workflow.models import BinItem


class BinItemSerializer(serializers.ModelSerializer[BinItem]):
    deleted_by = serializers.CharField(source="user.username", allow_null=True)

    class Meta:
        model = BinItem
        fields = ("id", "kind", "title", "study", "erasing", "deleted_by", "created_at")


class EmptyBinSerializer(serializers.Serializer[Any]):
    items = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**62), max_length=10_000)


class EraseSerializer(serializers.Serializer[Any]):
    confirm = serializers.CharField(help_text="The participant's name.")


class ErasedSerializer(serializers.Serializer[Any]):
    drives = serializers.IntegerField()
    marked_runs = serializers.ListField(child=serializers.IntegerField(), help_text="By number.")
    beyond_reach = serializers.CharField(help_text="What may still hold the participant.")


class BinStudy(APIView):
    @extend_schema(request=None, responses={201: BinItemSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Move a study to the bin."""
        item = binning.bin_study(study=find(Study, request, RESEARCHERS, pk), user=user_of(request))
        return Response(BinItemSerializer(item).data, status=201)


class BinParticipant(APIView):
    @extend_schema(request=None, responses={201: BinItemSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Move a participant to the bin, with their drives."""
        item = binning.bin_participant(participant=find(Participant, request, RESEARCHERS, pk), user=user_of(request))
        return Response(BinItemSerializer(item).data, status=201)


class BinDrive(APIView):
    @extend_schema(request=None, responses={201: BinItemSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Move a drive to the bin, with its ratings."""
        item = binning.bin_drive(drive=find(Drive, request, RESEARCHERS, pk), user=user_of(request))
        return Response(BinItemSerializer(item).data, status=201)


class Bin(APIView):
    @extend_schema(responses=BinItemSerializer(many=True))
    def get(self, request: Request) -> Response:
        """What was deleted from the studies in which you are a researcher."""
        return Response(BinItemSerializer(binning.bin_of(user_of(request)), many=True).data)


class OneBinItem(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete an item for good, with its files. A participant is erased."""
        erasure.empty(items=[_item(request, pk)], user=user_of(request))
        return Response(status=204)


class Restore(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Put an item back as it was."""
        binning.restore(item=_item(request, pk), user=user_of(request))
        return Response(status=204)


class EmptyBin(APIView):
    @extend_schema(request=EmptyBinSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Delete these items for good. They are named, so that what someone has just binned does not go unseen."""
        ids = set(validated(EmptyBinSerializer, request)["items"])
        items = list(binning.bin_of(user_of(request)).filter(pk__in=ids))
        if len(items) < len(ids):
            raise InputError("Some of these are no longer in your bin, so nothing was deleted. Reload the page.")
        erasure.empty(items=items, user=user_of(request))
        return Response(status=204)


class Erase(APIView):
    @extend_schema(request=EraseSerializer, responses=ErasedSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Erase a participant who withdraws, and mark the runs that learned from them. This cannot be undone."""
        participant = find(Participant, request, RESEARCHERS, pk)
        if validated(EraseSerializer, request)["confirm"] != participant.name:
            raise InputError(f"Type the participant's code, {participant}, to confirm. Nothing was erased.")
        return Response(ErasedSerializer(erasure.erase(participant=participant, user=user_of(request))).data)


def _item(request: Request, pk: int) -> BinItem:
    return get_object_or_404(binning.bin_of(user_of(request)), pk=pk)
