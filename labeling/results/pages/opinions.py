"""Where the current model disputes the labels, across a study."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.jobs.services import job_for
from labeling.results.kinds import APPLY_MODEL
from labeling.results.models import Opinion
from labeling.results.opinions import CONFIDENCE, blinded_drives, unread_drives
from labeling.results.pages.runs import ROWS_A_PAGE
from labeling.results.reading import Json, learnt_scheme
from labeling.results.runs import current_run
from labeling.results.today import today_of
from labeling.studies.access import REVIEWERS, find, user_of
from labeling.studies.models import Study


@require_safe
def opinions(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    run = current_run(study)
    if run is None:
        return render(request, "results/opinions.html", {"study": study})
    today = today_of(study)
    with_beats = {drive_id for drive_id, _ in (*today.usable, *today.unrated)}
    unread, blinded = unread_drives(run, today), blinded_drives(user_of(request)) & with_beats
    columns = ("drive_id", "drive__name", "drive__participant__name", "onsets", "disagreements")
    disputes: list[Json] = []
    suggested = []
    rows = Opinion.objects.filter(run=run).order_by("drive__position").values_list(*columns)
    for drive_id, name, participant, onsets, disagreements in rows:
        if drive_id in with_beats and drive_id not in unread and drive_id not in blinded:
            drive = {"pk": drive_id, "name": f"{participant}, {name}"}
            disputes += [dispute | {"drive": drive} for dispute in disagreements]
            suggested += [drive | {"onsets": len(onsets)}] if onsets else []
    disputes.sort(key=lambda dispute: dispute["start_s"] - dispute["end_s"])
    context = {
        "study": study,
        "run": run,
        "learnt": learnt_scheme(run),
        "confidence": CONFIDENCE,
        "page": Paginator(disputes, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "suggested": suggested,
        "pending": len(unread),
        "blinded": len(blinded),
        "job": job_for(APPLY_MODEL, study.pk),
    }
    return render(request, "results/opinions.html", context)
