"""How the measures differ between a study's states."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.results.api.exports import FIGURE_FORMAT
from labeling.results.downloads import csv_download, file_schema
from labeling.results.exports import figures
from labeling.results.queries import StatisticsQuery
from labeling.results.statistics import stored_statistics
from labeling.results.statistics_display import shown, tidy
from labeling.results.today import today_of
from labeling.studies import audit
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated


class StatisticsSerializer(serializers.Serializer[Any]):
    current = serializers.BooleanField(help_text="While false the rest is null: stale statistics are never given.")
    states = serializers.DictField(allow_null=True, help_text="Means, ANOVA and Tukey letters, and who lacks a state.")
    kss = serializers.DictField(allow_null=True, help_text="Null in a scheme without drowsiness.")
    excluded = serializers.DictField(allow_null=True, help_text="The reason, by participant.")


def _statistics(request: Request, pk: int) -> tuple[Study, dict[str, Any]]:
    study = find(Study, request, REVIEWERS, pk)
    normalisation = validated(StatisticsQuery, request)["normalisation"]
    found = stored_statistics(study, today_of(study).statistics)
    if found is None:
        return study, {"current": False, "states": None, "kss": None, "excluded": None}
    return study, {"current": True, "states": found.pop("by_normalisation")[normalisation], **found}


def _current(request: Request, pk: int) -> tuple[Study, dict[str, Any]]:
    study, found = _statistics(request, pk)
    if not found["current"] or not found["states"]["states"]:
        raise InputError("There are no current statistics. The study's Statistics page says what they wait for.")
    return study, found


class StudyStatistics(APIView):
    @extend_schema(parameters=[StatisticsQuery], responses=StatisticsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The measures by state with their tests, and the KSS comparison."""
        return Response(_statistics(request, pk)[1])


class StatisticsCsv(APIView):
    @extend_schema(parameters=[StatisticsQuery], responses=file_schema("csv"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The study's statistics as one tidy table."""
        study, found = _current(request, pk)
        audit.record_export(study_id=study.pk, user=user_of(request), what="Statistics (csv)")
        return csv_download(f"{study.name} statistics", *tidy(found["states"], found["kss"]))


class StatisticsFigure(APIView):
    @extend_schema(parameters=[FIGURE_FORMAT, StatisticsQuery], responses=file_schema(*figures.FORMATS))
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """Each measure's mean and standard error by state, with Tukey letters."""
        study, found = _current(request, pk)
        draw = partial(figures.draw_statistics, statistics=shown(found["states"], study.scheme))
        answer = figures.figure_download(draw, f"{study.name} statistics", extension, study)
        audit.record_export(study_id=study.pk, user=user_of(request), what=f"Statistics ({extension})")
        return answer
