"""Where the current model disputes the labels, across a study."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.jobs.services import job_for
from labeling.results.inputs import study_inputs
from labeling.results.kinds import APPLY_MODEL
from labeling.results.opinions import CONFIDENCE, consulted
from labeling.results.pages.runs import ROWS_A_PAGE
from labeling.results.reading import Json, learnt_scheme
from labeling.results.runs import current_run
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.models import Study


@require_safe
def opinions(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    run, found = current_run(study), consulted(study, study_inputs(study).drives, user_of(request))
    disputes: list[Json] = [dispute | {"drive": each.input.drive} for each in found for dispute in each.disagreements]
    disputes.sort(key=lambda dispute: dispute["start_s"] - dispute["end_s"])
    context = {
        "study": study,
        "run": run,
        "learnt": learnt_scheme(run) if run else None,
        "confidence": CONFIDENCE,
        "page": Paginator(disputes, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "suggested": [each for each in found if each.onsets],
        "pending": sum(each.pending for each in found),
        "blinded": sum(each.blinded for each in found),
        "job": job_for(APPLY_MODEL, study.pk),
    }
    return render(request, "results/opinions.html", context)
