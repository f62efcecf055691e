"""A finished run as files."""

from functools import partial

from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from labeling.results.downloads import csv_download, download, file_schema
from labeling.results.exports import figures
from labeling.results.exports.report import report_html
from labeling.results.exports.tables import TABLES
from labeling.results.exports.workbook import workbook
from labeling.results.models import Run
from labeling.results.queries import MatricesQuery
from labeling.results.reading import Results
from labeling.results.stored import model_path
from labeling.studies import audit
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.rest import validated

FIGURE_FORMAT = OpenApiParameter("extension", str, "path", enum=figures.FORMATS)


def _results(request: Request, pk: int) -> tuple[Results, str]:
    """The results of a run that has them, and what its files are called."""
    results = Results(find(Run, request, REVIEWERS, pk))
    results.protocol(None)
    return results, f"{results.run.study.name[:60]} {results.run}"


def _logged(request: Request, results: Results, what: str, answer: HttpResponse) -> HttpResponse:
    audit.record_export(study_id=results.run.study_id, user=user_of(request), what=f"{results.run}: {what}")
    return answer


class ModelFile(APIView):
    @extend_schema(responses=file_schema("safetensors"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The model with its preprocessing, for `classifier.model.load_model`."""
        results, name = _results(request, pk)
        answer = download(model_path(results.run).read_bytes(), f"{name} model", "safetensors")
        return _logged(request, results, "model", answer)


class Table(APIView):
    @extend_schema(parameters=[OpenApiParameter("table", str, "path", enum=list(TABLES))], responses=file_schema("csv"))
    def get(self, request: Request, pk: int, table: str) -> HttpResponse:
        """One of the run's tidy tables."""
        results, name = _results(request, pk)
        if table not in TABLES:
            raise Http404
        answer = csv_download(f"{name} {table}", *TABLES[table](results))
        return _logged(request, results, f"{table} (csv)", answer)


class Workbook(APIView):
    @extend_schema(responses=file_schema("xlsx"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """All the tables, a sheet each."""
        results, name = _results(request, pk)
        answer = download(workbook({title: table(results) for title, table in TABLES.items()}), name, "xlsx")
        return _logged(request, results, "tables (xlsx)", answer)


class Report(APIView):
    @extend_schema(responses=file_schema("html"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """One page that needs no other file and no server."""
        results, name = _results(request, pk)
        answer = download(report_html(results), f"{name} report", "html")
        return _logged(request, results, "report (html)", answer)


class ScoresFigure(APIView):
    @extend_schema(parameters=[FIGURE_FORMAT], responses=file_schema(*figures.FORMATS))
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """Each protocol's score beside chance and the time-only model."""
        results, name = _results(request, pk)
        draw = partial(figures.draw_scores, results=results)
        answer = figures.figure_download(draw, f"{name} scores", extension, results.run.study)
        return _logged(request, results, f"scores ({extension})", answer)


class MatricesFigure(APIView):
    @extend_schema(parameters=[FIGURE_FORMAT, MatricesQuery], responses=file_schema(*figures.FORMATS))
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """The confusion matrices of everyone and of each group."""
        results, name = _results(request, pk)
        query = validated(MatricesQuery, request)
        which = {"protocol": results.protocol(query["protocol"]), "attribute": query["attribute"]}
        draw = partial(figures.draw_matrices, results=results, learning=query["set"] == "learning", **which)
        name = f"{name} {which['protocol']} {query['set']} matrices"
        answer = figures.figure_download(draw, name, extension, results.run.study)
        return _logged(request, results, f"matrices ({extension})", answer)
