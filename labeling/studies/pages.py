"""Joining by link, one's own account, and a study's people and participants."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from analysis.errors import InputError
from labeling.studies import invitations
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.models import Role, Study


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = invitations.find_invitation(secret)
    if invitation is None:
        return render(request, "studies/link_ended.html", status=410)
    form: UserCreationForm[User] = UserCreationForm(request.POST if request.method == "POST" else None)
    known = request.user.is_authenticated and invitation.study is not None
    if request.method != "POST" or not (known or form.is_valid()):
        return render(request, "studies/join.html", {"invitation": invitation, "form": form, "known": known})
    user = user_of(request) if known else form.save(commit=False)
    try:
        invitations.accept(invitation=invitation, user=user)
    except InputError:
        return render(request, "studies/link_ended.html", status=410)
    login(request, user)
    return redirect("study", invitation.study_id) if invitation.study_id else redirect("home")


@require_safe
def account(request: HttpRequest) -> HttpResponse:
    return render(request, "studies/account.html", {"tokens": user_of(request).tokens.all()})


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
