"""The researchers' and supervisors' pages about rating."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analysis.face import model
from analysis.onsets import UNRATABLE
from analysis.schemes import SCHEMES, Scheme
from labeling.drives.models import Drive
from labeling.ratings import agreement, cues, guidance, schemes
from labeling.ratings.models import Example, Mode, Rules
from labeling.ratings.pages import PAGE_SIZE
from labeling.ratings.progress import rating_progress
from labeling.ratings.raters import rater_progress
from labeling.ratings.rules import kss_states, level_states, rules_of, state_keys
from labeling.studies.access import RESEARCHERS, REVIEWERS, find
from labeling.studies.models import Study

STATISTICS = {
    "alpha_ordinal": "Krippendorff's alpha, ordinal",
    "alpha_nominal": "Krippendorff's alpha, nominal",
    "cohen_kappa": "Cohen's kappa",
    "cohen_kappa_linear": "Cohen's kappa, linear weights",
    "cohen_kappa_quadratic": "Cohen's kappa, quadratic weights",
    "fleiss_kappa": "Fleiss' kappa",
    "raw_agreement": "Raw agreement",
}


@require_safe
def rating(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, REVIEWERS, pk)
    progress, drives = rating_progress(study.drives.all()), study.drives.select_related("participant")
    waiting = [
        (drive, progress[drive.pk]) for drive in drives if drive.pk in progress and progress[drive.pk].needs_review
    ]
    examples = Example.objects.filter(stream__drive__study=study, stream__removed_at=None)
    context = {
        "study": study,
        "scheme": study.scheme,
        "rules": rules_of(study),
        "raters": rater_progress(study),
        "page": Paginator(waiting, PAGE_SIZE).get_page(request.GET.get("page")),
        "has_face_model": cues.face_model() is not None,
        "face_model_url": model.URL,
        "references": drives.filter(reference__isnull=False),
        "examples": examples.select_related("stream__drive__participant"),
    }
    return render(request, "ratings/study.html", context)


@require_safe
def rules(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, RESEARCHERS, pk)
    scheme, current = study.scheme, rules_of(study)
    context = {
        "study": study,
        "scheme": scheme,
        "rules": current,
        "modes": Mode.choices,
        "kss": list(zip(guidance.KSS, kss_states(scheme, current), strict=False)),
        "levels": list(zip((level.name for level in guidance.LEVELS), level_states(scheme, current), strict=False)),
    }
    return render(request, "ratings/rules.html", context)


@require_safe
def scheme(request: HttpRequest, pk: int) -> HttpResponse:
    study = find(Study, request, RESEARCHERS, pk)
    editor = {
        "current": _editable(study.scheme, rules_of(study)),
        "built_in": [_editable(scheme, Rules()) for scheme in SCHEMES.values()],
        "most_states": schemes.MOST_STATES,
    }
    return render(request, "ratings/scheme.html", {"study": study, "editor": editor})


def _editable(scheme: Scheme, rules: Rules) -> dict[str, object]:
    keys, data = state_keys(scheme, rules), scheme.to_json()
    states = [state | {"key": keys[state["name"]]} for state in data["states"]]
    return data | {"states": states, "unratable_key": keys[UNRATABLE]}


@require_safe
def study_agreement(request: HttpRequest, pk: int) -> HttpResponse:
    return _agreement(request, find(Study, request, REVIEWERS, pk), None)


@require_safe
def drive_agreement(request: HttpRequest, pk: int) -> HttpResponse:
    drive = find(Drive, request, REVIEWERS, pk)
    return _agreement(request, drive.study, drive)


def _agreement(request: HttpRequest, study: Study, drive: Drive | None) -> HttpResponse:
    report = agreement.full_report(study, drive)
    overall = report["between_raters"]
    worst_first = sorted(report["drives"], key=lambda row: (row["raw_agreement"] is None, row["raw_agreement"]))
    context = {
        "study": study,
        "drive": drive,
        "scheme": study.scheme,
        "report": report,
        "overall": overall,
        "statistics": STATISTICS,
        "reasons": list(dict.fromkeys([*overall["reasons"].values(), *overall["interval_reasons"].values()])),
        "tables": [(pair, list(zip(overall["states"], pair["confusion"], strict=True))) for pair in overall["pairs"]],
        "page": Paginator(worst_first, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "ratings/agreement.html", context)
