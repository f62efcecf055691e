from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.studies.access import RESEARCHERS, find
from labeling.studies.models import Study


@require_safe
def new_drive(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, RESEARCHERS, pk)
    return render(request, "drives/new.html", {"study": study, "participants": study.participants.all()})
