from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Study
from labeling.workflow.keeping.binning import bin_of
from labeling.workflow.keeping.erasure import BEYOND_REACH
from labeling.workflow.keeping.exporting import runs_on_binned


@require_safe
def bin_items(request: HttpRequest) -> HttpResponse:
    items = list(bin_of(user_of(request)))
    return render(request, "workflow/bin.html", {"items": items, "ids": [item.pk for item in items]})


@require_safe
def data(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, RESEARCHERS, pk)
    context = {
        "study": study,
        "exports": study.exports.all(),
        "runs_on_binned": runs_on_binned(study).order_by("number").values_list("number", flat=True),
        "binned": study.bin_items.count(),
        "erased": "erased" in request.GET,
        "marked_runs": study.runs.filter(erased__gt=0).order_by("number").values("pk", "number"),
        "beyond_reach": BEYOND_REACH,
    }
    return render(request, "workflow/data.html", context)
