"""A study's archive, out and in."""

from typing import Any

from django.http import FileResponse, Http404, HttpResponseBase
from django.urls import reverse
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.jobs.api import JobSerializer
from labeling.studies import audit
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated
from labeling.workflow.keeping import exporting, importing
from labeling.workflow.models import Export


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
