from typing import Any

from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives.models import Drive
from labeling.jobs.api import JobSerializer
from labeling.studies import audit
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Participant, Study
from labeling.studies.rest import validated
from labeling.workflow.keeping import binning, erasure, exporting, importing
from labeling.workflow.models import BinItem, Export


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


class NewExportSerializer(serializers.Serializer[Any]):
    with_video = serializers.BooleanField(default=False)


class ExportSerializer(serializers.ModelSerializer[Export]):
    job = JobSerializer(allow_null=True)
    download = serializers.SerializerMethodField(help_text="Null until the archive has been written.")

    class Meta:
        model = Export
        fields = ("id", "with_video", "bytes", "created_at", "job", "download")

    def get_download(self, export: Export) -> str | None:
        return reverse("api:export-archive", args=[export.pk]) if export.bytes else None


class ArchiveImportSerializer(serializers.Serializer[Any]):
    upload = serializers.UUIDField(help_text="Uploaded to this study, with the `kind` archive.")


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


class Exports(APIView):
    @extend_schema(responses=ExportSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's archives."""
        return Response(ExportSerializer(find(Study, request, RESEARCHERS, pk).exports, many=True).data)

    @extend_schema(request=NewExportSerializer, responses={202: ExportSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Have a worker write the study's archive, in place of the last of the same kind."""
        study = find(Study, request, RESEARCHERS, pk)
        export = exporting.start_export(study=study, user=user_of(request), **validated(NewExportSerializer, request))
        return Response(ExportSerializer(export).data, status=202)


class OneExport(APIView):
    serializer_class = ExportSerializer

    def get(self, request: Request, pk: int) -> Response:
        """An archive, with its `download` once it is written."""
        return Response(ExportSerializer(find(Export, request, RESEARCHERS, pk)).data)

    def delete(self, request: Request, pk: int) -> Response:
        """Remove an archive from the server."""
        exporting.discard_export(export=find(Export, request, RESEARCHERS, pk))
        return Response(status=204)


class ExportArchive(APIView):
    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The archive itself."""
        export = find(Export.objects.exclude(bytes=None), request, RESEARCHERS, pk)
        name = f"{slugify(export.study.name, allow_unicode=True)[:120] or 'study'}.wakemark.zip"
        audit.record_export(study_id=export.study_id, user=user_of(request), what=f"Downloaded {export}")
        # Whole, not in the player's bounded ranges, which a browser that resumes a download would take for the end.
        try:
            return FileResponse(export.path.open("rb"), as_attachment=True, filename=name)
        except FileNotFoundError:
            raise Http404 from None


class ImportArchive(APIView):
    @extend_schema(request=ArchiveImportSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Fill an empty study from an uploaded archive. It keeps its name and its people, and takes the scheme."""
        study = find(Study, request, RESEARCHERS, pk)
        job = importing.start_import(study=study, **validated(ArchiveImportSerializer, request))
        return Response(JobSerializer(job).data, status=202)


def _item(request: Request, pk: int) -> BinItem:
    return get_object_or_404(binning.bin_of(user_of(request)), pk=pk)
