from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analysis.schemes import SCHEMES
from labeling.drives.jobs import processing_jobs
from labeling.drives.models import Drive
from labeling.studies.access import MEMBERS, REVIEWERS, find, may_create_studies, roles_of, user_of, visible
from labeling.studies.models import Study


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {"studies": visible(Study, user, REVIEWERS), "may_create": may_create_studies(user), "schemes": SCHEMES}
    return render(request, "workflow/home.html", context)


@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, MEMBERS, pk)
    if roles_of(user_of(request), study).isdisjoint(REVIEWERS):
        return redirect("queue")
    return render(request, "study_base.html", {"study": study})


@require_safe
def drive(request: HttpRequest, pk: int) -> HttpResponse:
    drive = find(Drive.objects.prefetch_related("streams"), request, REVIEWERS, pk)
    return render(request, "study_base.html", {"study": drive.study, "jobs": processing_jobs(drive.current_streams)})
