from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analysis.schemes import SCHEMES
from labeling.drives.jobs import processing_jobs
from labeling.drives.models import Drive
from labeling.jobs.models import Status
from labeling.results.progress import training_progress
from labeling.studies.access import (
    MEMBERS,
    RESEARCHERS,
    REVIEWERS,
    find,
    may_create_studies,
    roles_of,
    user_of,
    visible,
)
from labeling.studies.models import Study
from labeling.workflow.jobs import IMPORT_ARCHIVE, IMPORT_FOLDER, MAKE_SAMPLE
from labeling.workflow.overview import overview
from labeling.workflow.progress import STAGES


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    studies = list(visible(Study, user, REVIEWERS).annotate(drive_count=Count("drives")).order_by("name", "id"))
    may_create = may_create_studies(user)
    if not studies and not may_create:
        return redirect("queue")
    context = {
        "studies": studies,
        "may_create": may_create,
        "has_sample": any(study.simulated for study in studies),
        "schemes": SCHEMES.values(),
    }
    return render(request, "workflow/home.html", context)


@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, MEMBERS, pk)
    if roles_of(user_of(request), study).isdisjoint(REVIEWERS):
        return redirect("queue")
    # Read first: work that ends while the rest is being read must still cause one more refresh.
    busy = study.busy
    training = training_progress(study)
    stage = request.GET.get("stage", "")
    found = overview(study, training, stage, request.GET.get("page"))
    imports = study.jobs.filter(kind__in=(IMPORT_FOLDER.name, IMPORT_ARCHIVE.name, MAKE_SAMPLE.name))
    context = {
        "study": study,
        "busy": busy,
        "imports": imports.exclude(status__in=(Status.DONE, Status.CANCELLED)),
        "training": training,
        "total": found.counts.total(),
        "counts": {name: found.counts[name] for name in (*STAGES, "done")},
        "stage": stage,
        "page": found.page,
    }
    return render(request, "workflow/study.html", context)


@require_safe
def drive(request: HttpRequest, pk: int) -> HttpResponse:
    drives = Drive.objects.select_related("study", "participant__cohort").prefetch_related("streams")
    drive = find(drives, request, REVIEWERS, pk)
    context = {
        "study": drive.study,
        "busy": drive.study.busy,
        "drive": drive,
        "jobs": processing_jobs(drive.current_streams),
    }
    return render(request, "workflow/drive.html", context)


@require_safe
def import_folder(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "workflow/import.html", {"study": find(Study, request, RESEARCHERS, pk)})
