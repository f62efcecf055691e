from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_safe

from labeling.drives.models import Drive
from labeling.ratings import guidance, practice
from labeling.ratings.access import own_rating
from labeling.ratings.models import Status
from labeling.ratings.player import Setup, raters_setup, reviewers_setup
from labeling.ratings.queue import entries_of, next_of, queue_of
from labeling.ratings.rules import kss_states, level_states, rules_of
from labeling.studies.access import MEMBERS, REVIEWERS, find, user_of, visible
from labeling.studies.models import Study

PAGE_SIZE = 50


@require_safe
def queue(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    queued, studies = queue_of(user), visible(Study, user, MEMBERS)
    barred = set(queued.filter(Q(locked=True)).order_by().values_list("drive__study", flat=True))
    page = Paginator(queued, PAGE_SIZE).get_page(request.GET.get("page"))
    entries, left = entries_of(user, page), queued.exclude(status=Status.SUBMITTED).count()
    context = {
        "page": page,
        "to_do": [entry for entry in entries if entry.status != Status.SUBMITTED],
        "done": [entry for entry in entries if entry.status == Status.SUBMITTED],
        "left": left,
        "submitted": page.paginator.count - left,
        "next": next_of(user),
        "barred": [(s, rules_of(s), practice.standings(s).get(user.pk)) for s in studies if s.pk in barred],
        "busy": not left and any(study.busy for study in studies),
        "reviews": visible(Study, user, REVIEWERS).exists(),
    }
    return render(request, "ratings/queue.html", context)


@require_safe
@ensure_csrf_cookie
def rate(request: HttpRequest, pk: int) -> HttpResponse:
    rating = own_rating(request, pk)
    return _player(request, rating.drive.study, raters_setup(rating, user_of(request)), title=str(rating))


@require_safe
@ensure_csrf_cookie
def player(request: HttpRequest, pk: int) -> HttpResponse:
    drive = find(Drive.objects.prefetch_related("streams"), request, REVIEWERS, pk)
    return _player(request, drive.study, reviewers_setup(drive, user_of(request)), title=str(drive), drive=drive)


def _player(request: HttpRequest, study: Study, setup: Setup | None, **context: object) -> HttpResponse:
    if setup is None:
        return render(request, "ratings/waiting.html", context)
    scheme, rules = study.scheme, rules_of(study)
    context |= {
        "setup": setup,
        "scheme": scheme,
        "simulated": study.simulated,
        "levels": list(zip(guidance.LEVELS, level_states(scheme, rules), strict=False)),
        "kss": list(zip(guidance.KSS, kss_states(scheme, rules) or [""] * len(guidance.KSS), strict=True)),
    }
    return render(request, "ratings/player.html", context)
