"""Labels and self-reports, in and out."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import ChoiceNeededError, InputError
from analysis.labels import LabelFile, open_labels, read_self_reports
from labeling.drives import uploads
from labeling.drives.models import Drive, Upload
from labeling.drives.serializers import seconds
from labeling.drives.storage import place
from labeling.ratings import exports, self_reports
from labeling.ratings.imports import import_labels
from labeling.ratings.models import SelfReport
from labeling.studies import audit
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import FiniteFloat, validated
from labeling.studies.services import note_change


class FileSerializer(serializers.Serializer[Any]):
    upload = serializers.UUIDField(help_text="A finished upload.")


class LabelFileSerializer(FileSerializer):
    frame_rate_hz = FiniteFloat(
        min_value=0.1, max_value=1000, allow_null=True, default=None, help_text="For labels given in frames."
    )


class LabelImportSerializer(LabelFileSerializer):
    tracks = serializers.ListField(
        child=serializers.CharField(allow_blank=True, trim_whitespace=False), default=None, help_text="By default, all."
    )
    mapping = serializers.DictField(
        child=serializers.CharField(allow_null=True, allow_blank=True),
        default=dict,
        help_text="From the file's names to states; null leaves a name out.",
    )
    as_truth = serializers.BooleanField(default=False, help_text="The one track is ground truth, not one more rater.")


class ExportSerializer(serializers.Serializer[Any]):
    format = serializers.ChoiceField(list(exports.FORMATS), default="csv")
    of = serializers.ChoiceField(["truth", "ratings"], default="truth")


class SelfReportSerializer(serializers.ModelSerializer[SelfReport]):
    time_s = seconds()
    kss = serializers.IntegerField(min_value=1, max_value=9, required=False, allow_null=True)

    class Meta:
        model = SelfReport
        fields = ("id", "time_s", "state", "kss")


@contextmanager
def _named(upload: Upload) -> Iterator[Path]:
    """The upload under its own name, which messages about it use."""
    with tempfile.TemporaryDirectory(dir=settings.MEDIA_ROOT) as folder:
        place(upload.path, Path(folder) / upload.name)
        yield Path(folder) / upload.name


def _started_at(drive: Drive) -> datetime | None:
    """The wall clock at the drive's zero."""
    for stream in filter(None, (drive.video, drive.signal)):
        if stream.facts.get("started_at"):
            return datetime.fromisoformat(stream.facts["started_at"]) - timedelta(seconds=stream.offset_s)
    return None


def _upload(drive: Drive, data: dict[str, Any]) -> Upload:
    return uploads.finished(study=drive.study, ids=[data["upload"]])[0]


def _opened(drive: Drive, data: dict[str, Any]) -> LabelFile:
    with _named(_upload(drive, data)) as path:
        return open_labels(path, started_at=_started_at(drive), frame_rate_hz=data["frame_rate_hz"])


def _download(text: str, name: str, ending: str, media_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(name, allow_unicode=True) or 'labels'}{ending}")
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    encoding = "utf-8-sig" if ending.endswith(".csv") and not text.isascii() else "utf-8"
    headers = {"Content-Disposition": disposition or ""}
    return HttpResponse(text.encode(encoding), content_type=f"{media_type}; charset=utf-8", headers=headers)


class LabelPreview(APIView):
    @extend_schema(request=LabelFileSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """The `tracks` of a labels file with the names that each uses, and a first `mapping`. Or what it `needs`."""
        drive = find(Drive, request, RESEARCHERS, pk)
        try:
            found = _opened(drive, validated(LabelFileSerializer, request))
        except ChoiceNeededError as question:
            return Response({"needs": question.setting, "detail": str(question)})
        tracks = [{"name": track, "names": found.names(track)} for track in found.tracks]
        mapping = found.suggest(drive.study.scheme)
        return Response({"format": found.format, "notes": found.notes, "tracks": tracks, "mapping": mapping})


class Labels(APIView):
    @extend_schema(parameters=[ExportSerializer], responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Ground truth or the submitted ratings, as CSV, an ELAN document or BIDS events."""
        drive = find(Drive, request, REVIEWERS, pk)
        asked = validated(ExportSerializer, request)
        text = exports.labels_text(drive, of=asked["of"], form=asked["format"])
        what = f"{'Ground truth' if asked['of'] == 'truth' else 'Ratings'} ({asked['format']})"
        audit.record_export(study_id=drive.study_id, user=user_of(request), what=what, drive_id=drive.pk)
        name = f"{drive} {'labels' if asked['of'] == 'truth' else 'ratings'}"
        return _download(text, name, *exports.FORMATS[asked["format"]])

    @extend_schema(request=LabelImportSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Import CSV, Excel, ELAN, BIDS, BORIS or Label Studio labels. Each track is kept as a submitted rating."""
        drive = find(Drive, request, RESEARCHERS, pk)
        data = validated(LabelImportSerializer, request)
        found = _opened(drive, data)
        by_rater = found.onsets(drive.study.scheme, mapping=data["mapping"], tracks=data["tracks"])
        if not by_rater:
            raise InputError(f"{found.name}: nothing is left to import. Choose a track, and a state for some name.")
        if data["as_truth"] and len(by_rater) > 1:
            raise InputError(
                f"{found.name}: only one track can be ground truth. Choose one, or import them as ratings."
            )
        if data["as_truth"]:
            by_rater = {"": by_rater.popitem()[1]}
        import_labels(drive=drive, by_rater=by_rater, user=user_of(request), insist=data["as_truth"])
        uploads.discard(upload=_upload(drive, data))
        return Response(status=204)


class AllMarks(APIView):
    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """One table of the study's ground truth, ratings, events, comments and self-reports."""
        study = find(Study, request, REVIEWERS, pk)
        audit.record_export(study_id=study.pk, user=user_of(request), what="All marks (csv)")
        return _download(exports.marks_text(study), f"{study} marks", *exports.FORMATS["csv"])


class SelfReports(APIView):
    @extend_schema(responses=SelfReportSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The states and KSS values that the driver reported."""
        return Response(SelfReportSerializer(find(Drive, request, REVIEWERS, pk).self_reports, many=True).data)

    @extend_schema(request=SelfReportSerializer, responses={201: SelfReportSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Enter what the driver said. The KSS after the drive is the drive's own `kss`."""
        drive = find(Drive, request, RESEARCHERS, pk)
        report = self_reports.add_report(drive=drive, **validated(SelfReportSerializer, request))
        return Response(SelfReportSerializer(report).data, status=201)


class SelfReportImport(APIView):
    @extend_schema(request=FileSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Import a table with `time_s` and one or both of `state` and `kss`."""
        drive = find(Drive, request, RESEARCHERS, pk)
        upload = _upload(drive, validated(FileSerializer, request))
        with _named(upload) as path:
            reports = read_self_reports(path, drive.study.scheme, started_at=_started_at(drive))
        self_reports.import_reports(drive=drive, reports=reports)
        uploads.discard(upload=upload)
        return Response(status=204)


class OneSelfReport(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove one of the driver's reports."""
        report = find(SelfReport, request, RESEARCHERS, pk, via="drive__study")
        report.delete()
        note_change(report.drive.study_id)
        return Response(status=204)
