"""The six measures of drives and participants."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives.models import Drive
from labeling.results.downloads import csv_download, file_schema
from labeling.results.hrv import LEVELS, Measured, csv_table, measured
from labeling.results.inputs import DriveInput, drive_input, participant_inputs, study_inputs
from labeling.results.queries import LevelQuery
from labeling.studies import audit
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.models import Participant, Study
from labeling.studies.rest import validated


class MeasuresSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(help_text="Empty for a window that no state fills to 80%.")
    usable_fraction = serializers.FloatField()
    mean_ibi_ms = serializers.FloatField(allow_null=True)
    sdnn_ms = serializers.FloatField(allow_null=True)
    rmssd_ms = serializers.FloatField(allow_null=True)
    lf_ms2 = serializers.FloatField(allow_null=True)
    hf_ms2 = serializers.FloatField(allow_null=True)
    lf_hf = serializers.FloatField(allow_null=True)
    notes = serializers.DictField(child=serializers.CharField(), help_text="Why a measure is missing or doubtful.")


class StateMeasuresSerializer(MeasuresSerializer):
    duration_s = serializers.FloatField()


class SpanMeasuresSerializer(MeasuresSerializer):
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()


class HrvSerializer(serializers.Serializer[Any]):
    drive = serializers.IntegerField()
    current = serializers.BooleanField(help_text="While false the lists are empty: stale measures are never given.")
    reason = serializers.CharField(help_text="Why there are no current measures.")
    states = StateMeasuresSerializer(many=True)
    stretches = SpanMeasuresSerializer(many=True)
    windows = SpanMeasuresSerializer(many=True)


def _json(each: Measured) -> dict[str, Any]:
    rows = {level: getattr(each.hrv, level, []) for level in LEVELS}
    return {"drive": each.input.drive.pk, "current": each.hrv is not None, "reason": each.reason, **rows}


def _csv(request: Request, of: Drive | Participant | Study, drives: Sequence[DriveInput]) -> HttpResponse:
    level, found = validated(LevelQuery, request)["level"], measured(drives)
    # A file that silently lacked some drives would be taken for the whole.
    if owed := next((each for each in found if not each.hrv and not each.input.lacks_beats), None):
        raise InputError(f"{owed.input.drive}: {owed.reason}")
    audit.record_export(
        study_id=of.pk if isinstance(of, Study) else of.study_id,
        user=user_of(request),
        what=f"HRV {level} of {type(of).__name__.lower()} {of.pk} (csv)",
        drive_id=of.pk if isinstance(of, Drive) else None,
    )
    return csv_download(f"{of} hrv {level}", *csv_table(found, level))


class DriveHrvView(APIView):
    @extend_schema(responses=HrvSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The measures of each state, each stretch, and each 60 s window at steps of 30 s."""
        return Response(_json(measured([drive_input(find(Drive, request, REVIEWERS, pk))])[0]))


class ParticipantHrv(APIView):
    @extend_schema(responses=HrvSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The measures of each of the participant's drives."""
        drives = participant_inputs(find(Participant, request, REVIEWERS, pk))
        return Response([_json(each) for each in measured(drives)])


class DriveCsv(APIView):
    @extend_schema(parameters=[LevelQuery], responses=file_schema("csv"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The drive's measures as a table."""
        drive = find(Drive, request, REVIEWERS, pk)
        return _csv(request, drive, [drive_input(drive)])


class ParticipantCsv(APIView):
    @extend_schema(parameters=[LevelQuery], responses=file_schema("csv"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The measures of the participant's drives as one table."""
        participant = find(Participant, request, REVIEWERS, pk)
        return _csv(request, participant, participant_inputs(participant))


class StudyCsv(APIView):
    @extend_schema(parameters=[LevelQuery], responses=file_schema("csv"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The measures of all the study's drives as one table."""
        study = find(Study, request, REVIEWERS, pk)
        return _csv(request, study, study_inputs(study).drives)
