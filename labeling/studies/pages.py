"""A study's people, participants and audit log."""

from django.contrib.auth.models import User
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from labeling.studies import invitations
from labeling.studies.access import RESEARCHERS, REVIEWERS, find
from labeling.studies.audit_log import AuditQuery, audit_page, drive_names
from labeling.studies.models import AuditAction, Role, Study


@require_safe
def people(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, RESEARCHERS, pk)
    held: dict[User, dict[str, int | None]] = {}
    for member in study.members.select_related("user"):
        held.setdefault(member.user, dict.fromkeys(Role.values))[member.role] = member.pk
    waiting = invitations.open_invitations().filter(study=study)
    context = {"study": study, "people": held.items(), "all_roles": Role.choices, "invitations": waiting}
    return render(request, "studies/people.html", context)


@require_safe
def participants(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    context = {
        "study": study,
        "participants": study.participants.select_related("cohort"),
        "cohorts": study.cohorts.annotate(size=Count("participants")).order_by("name"),
    }
    return render(request, "studies/participants.html", context)


@require_safe
def audit(request: HttpRequest, pk: int) -> HttpResponse:
    study, query = find(Study, request, RESEARCHERS, pk), AuditQuery(data=request.GET)
    if not query.is_valid():
        raise Http404
    page = audit_page(study, **query.validated_data)
    usernames = study.audit_entries.exclude(username="").order_by("username").values_list("username", flat=True)
    context = {
        "study": study,
        "page": page,
        "drives": drive_names(study, page),
        "actions": AuditAction.choices,
        "usernames": usernames.distinct(),
        "asked": query.validated_data,
    }
    return render(request, "studies/audit.html", context)
