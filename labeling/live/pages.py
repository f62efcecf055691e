from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from labeling.jobs.services import job_for
from labeling.live import screen, services
from labeling.live.access import find_live, unblinded
from labeling.live.jobs import SAVE
from labeling.results.runs import training_of
from labeling.studies.access import REVIEWERS, find, roles_of, user_of
from labeling.studies.models import Role, Study

_PER_PAGE = 25


@require_safe
def live_drives(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    lives = unblinded(user_of(request)).filter(study=study).select_related("participant", "run", "stream")
    lives = lives.defer("monitor", "run__report", "run__statistics", "run__loss", "run__choices")
    drives = study.drives.select_related("participant").prefetch_related("streams")
    runs, current_id = services.runs_for_watching(study), training_of(study).current_id
    context = {
        "study": study,
        "page": Paginator(lives, _PER_PAGE).get_page(request.GET.get("page")),
        # The first is the one offered: a recipe that was made for watching, and of those the current or the newest.
        "runs": sorted(runs, key=lambda run: (not run.settings["recipe"].startswith("live-"), run.pk != current_id)),
        "participants": study.participants.all(),
        "drives": [drive for drive in drives if drive.signal and drive.signal.ready],
    }
    return render(request, "live/drives.html", context)


@require_safe
def live_drive(request: HttpRequest, pk: int) -> HttpResponse:
    live = find_live(request, REVIEWERS, pk)
    model, replayed = screen.describe_model(live), live.replays
    may_mark = Role.RESEARCHER in roles_of(user_of(request), live.study) and not live.finished_at
    setup = {
        "address": reverse("api:live-drive", args=[pk]),
        "model": model,
        "states": [{"name": s.name, "label": s.label, "colour": s.colour} for s in live.study.scheme.states],
        "may_mark": may_mark,
        "finished": live.finished_at is not None,
        "replay": replayed is not None,
        "strip_s": screen.STRIP_S,
        "history_s": screen.HISTORY_S,
    }
    context = {
        "study": live.study,
        "live": live,
        "model": model,
        "setup": setup,
        "may_mark": may_mark,
        "job": job_for(SAVE, pk),
        "chunks_address": request.build_absolute_uri(reverse("api:live-chunks", args=[pk])),
        "learnt_from_it": replayed and live.run and live.run.drives.filter(drive=replayed.drive, unusable="").exists(),
    }
    return render(request, "live/drive.html", context)
