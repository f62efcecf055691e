"""A study's runs, and one run's results."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analysis.errors import InputError
from classifier.recipes import RECIPES
from labeling.results.comparing import compare, runs_to_compare
from labeling.results.display import curve, protocol_sections, settings_of
from labeling.results.exports.tables import TABLES
from labeling.results.models import Run
from labeling.results.queries import ComparisonQuery, MatricesQuery, ParticipantsQuery, WindowsQuery, page_query
from labeling.results.reading import PROTOCOL_TITLES, Results
from labeling.results.reviewing import participant_rows, sorted_rows
from labeling.results.runs import light, training_of
from labeling.results.status import standing, standings
from labeling.studies.access import REVIEWERS, find
from labeling.studies.models import Study

ROWS_A_PAGE = 100


@contextmanager
def or_not_found() -> Iterator[None]:
    """Where a query names something that the run lacks, there is no such page."""
    try:
        yield
    except InputError as error:
        raise Http404 from error


@require_safe
def runs(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    page = Paginator(light(study.runs.all()), 30).get_page(request.GET.get("page"))
    scheme = study.scheme
    context = {
        "study": study,
        "page": page,
        "standings": standings(study, list(page)),
        "training": training_of(study),
        "recipes": [recipe.to_json() | {"unsuited": recipe.unsuited(scheme)} for recipe in RECIPES.values()],
        "protocols": PROTOCOL_TITLES,
    }
    return render(request, "results/runs.html", context)


@require_safe
def run(request: HttpRequest, pk: int) -> HttpResponse:
    context, results = _run_context(request, pk)
    query = page_query(MatricesQuery, request)
    if results.run.finished_at:
        with or_not_found():
            context["sections"] = protocol_sections(results, query["attribute"], learning=query["set"] == "learning")
    context |= {"query": query, "curve": curve(results.run.loss.get("curve", ()))}
    context["unusable"] = results.run.drives.exclude(unusable="").defer("onsets")
    return render(request, "results/run.html", context)


@require_safe
def participants(request: HttpRequest, pk: int) -> HttpResponse:
    context, results = _run_context(request, pk)
    if not results.run.finished_at:
        return redirect("run", pk)
    query = page_query(ParticipantsQuery, request)
    with or_not_found():
        protocol = results.protocol(query["protocol"])
    rows = sorted_rows(participant_rows(results, protocol), query["sort"])
    context |= {
        "protocol": protocol,
        "result": results.scored[protocol],
        "sort": query["sort"],
        "page": Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "flagged": sum(bool(row["flags"]) for row in rows),
        "settled": sum(bool(row["verdict"]) for row in rows),
    }
    return render(request, "results/run_participants.html", context)


@require_safe
def windows(request: HttpRequest, pk: int) -> HttpResponse:
    context, results = _run_context(request, pk)
    query = page_query(WindowsQuery, request)
    with or_not_found():
        found: Any = results.windows(**query)
    page = Paginator(found, ROWS_A_PAGE).get_page(request.GET.get("page"))
    context |= {"query": query, "protocol": results.protocol(query["protocol"]), "page": page}
    return render(request, "results/run_windows.html", context)


@require_safe
def details(request: HttpRequest, pk: int) -> HttpResponse:
    context, results = _run_context(request, pk)
    run = results.run
    context |= {
        "settings": settings_of(run),
        "sections": protocol_sections(results) if run.finished_at else [],
        "page": Paginator(run.drives.defer("onsets"), ROWS_A_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "results/run_details.html", context)


@require_safe
def comparison(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    context: dict[str, Any] = {"study": study, "protocols": PROTOCOL_TITLES}
    try:
        chosen = runs_to_compare(study, page_query(ComparisonQuery, request)["run"])
        context |= {"standings": standings(study, chosen), "comparison": compare(chosen)}
    except InputError as error:
        context["problem"] = str(error)
    return render(request, "results/comparison.html", context)


def _run_context(request: HttpRequest, pk: int) -> tuple[dict[str, Any], Results]:
    run = find(Run.objects.select_related("study").defer("statistics"), request, REVIEWERS, pk)
    found, results = standing(run), Results(run)
    return {"study": run.study, "run": run, "standing": found, "results": results, "tables": list(TABLES)}, results
