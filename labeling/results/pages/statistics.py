from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.jobs.models import Status
from labeling.results.kinds import EXTRACT_HRV, STATISTICS
from labeling.results.queries import StatisticsQuery, page_query
from labeling.results.statistics import NORMALISATIONS, stored_statistics
from labeling.results.statistics_display import shown
from labeling.results.today import today_of
from labeling.studies.access import REVIEWERS, find
from labeling.studies.models import Study


@require_safe
def statistics(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    chosen, today = page_query(StatisticsQuery, request)["normalisation"], today_of(study)
    context: dict[str, Any] = {"study": study, "normalisations": NORMALISATIONS, "chosen": chosen}
    if found := stored_statistics(study, today.statistics):
        context |= found | {"statistics": shown(found["by_normalisation"][chosen], study.scheme)}
        groups = found["kss"]["groups"] if found["kss"] else {}
        context["kss_groups"] = [("Got drowsy", groups.get("drowsy")), ("Did not", groups.get("not_drowsy"))]
    elif today.usable:
        stopped = study.jobs.filter(status__in=(Status.FAILED, Status.CANCELLED))
        context |= {"pending": True, "stopped": stopped.filter(kind__in=(EXTRACT_HRV.name, STATISTICS.name))[:5]}
    return render(request, "results/statistics.html", context)
