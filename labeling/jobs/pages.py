from django.core.paginator import Paginator
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.jobs.models import Status
from labeling.jobs.system import overview
from labeling.studies.access import REVIEWERS, find, require_administrator, user_of, visible
from labeling.studies.models import Study

MOST_URGENT_FIRST = (Status.FAILED, Status.RUNNING, Status.QUEUED, Status.CANCELLED, Status.DONE)


@require_safe
def jobs(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    urgency = Case(*(When(status=status, then=rank) for rank, status in enumerate(MOST_URGENT_FIRST)))
    page = Paginator(study.jobs.order_by(urgency, "-finished_at", "queued_at"), 100).get_page(request.GET.get("page"))
    return render(request, "jobs/jobs.html", {"study": study, "page": page})


@require_safe
def system(request: HttpRequest) -> HttpResponse:
    require_administrator(request)
    own = set(visible(Study, user_of(request), REVIEWERS).values_list("pk", flat=True))
    return render(request, "jobs/system.html", {**overview(), "own_studies": own})
