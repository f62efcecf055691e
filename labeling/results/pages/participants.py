"""One participant: their results, personalisation, review, drives and measures."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from classifier.settings import GROUPINGS
from labeling.results.choices import has_tasks, override_of, standing_verdicts
from labeling.results.display import matrix
from labeling.results.hrv import measured
from labeling.results.hrv_display import MEASURE_CHOICES, hrv_table, states_chart
from labeling.results.inputs import participant_inputs
from labeling.results.models import Run
from labeling.results.pages.runs import or_not_found
from labeling.results.queries import ParticipantQuery, page_query
from labeling.results.reading import Group, Results
from labeling.results.reviewing import participant_rows
from labeling.results.runs import run_of
from labeling.results.status import standing
from labeling.results.timelines import timeline
from labeling.studies.access import REVIEWERS, find
from labeling.studies.models import Participant


@require_safe
def participant(request: HttpRequest, pk: int) -> HttpResponse:
    person = find(Participant.objects.select_related("study", "cohort"), request, REVIEWERS, pk)
    study, scheme, query = person.study, person.study.scheme, page_query(ParticipantQuery, request)
    drives = measured(participant_inputs(person))
    rows = [row | {"drive": each.input.drive.name} for each in drives if each.hrv for row in each.hrv.states]
    context = {
        "study": study,
        "scheme": scheme,
        "participant": person,
        "previous": study.participants.filter(name__lt=person.name).last(),
        "following": study.participants.filter(name__gt=person.name).first(),
        "drives": drives,
        "by_state": hrv_table(rows),
        "states_chart": states_chart(scheme, drives),
        "override": override_of(person),
        "measures": MEASURE_CHOICES,
        "groupings": GROUPINGS if has_tasks(study) else (),
        "reviews": person.reviews.values("verdict", "text", "created_at", "user__username", "run__number"),
        "verdict": standing_verdicts(study).get(person.pk),
    }
    with or_not_found():
        finished = study.runs.exclude(finished_at=None).defer("statistics")
        run = finished.first() if query["run"] is None else run_of(study, query["run"])
        if run:
            context |= _in_run(run, person, query["protocol"])
    return render(request, "results/participant.html", context)


def _in_run(run: Run, person: Participant, protocol: str | None) -> dict[str, Any]:
    results = Results(run)
    protocol = results.protocol(protocol)
    context = {"run": run, "standing": standing(run), "results": results, "protocol": protocol}
    row = next(iter(participant_rows(results, protocol, person)), None)
    if row is None:
        return context
    name = row["participant"]
    own = {each: result["participants"].get(name) for each, result in results.scored.items()}
    context |= {"row": row, "own": own, "result": results.scored[protocol], "models": _models(own)}
    chosen = {"In the model": results.report["personalisation"].get(name)}
    context["chosen"] = chosen | {f"Scored under {each}": found for each, found in own.items()}
    if own[protocol]:
        group = Group(name, {"participant": name}, [name], own[protocol])
        context |= {"matrix": matrix(results, protocol, group), "timeline": timeline(results, protocol, name)}
    return context


def _models(own: dict[str, Any]) -> list[tuple[str, Any]]:
    """One person's scores under models that know less and less of them."""
    known = own.get("personal") or {}
    models = [
        ("Personal: fine-tuned to them", known.get("fine_tuned")),
        ("Pooled: learnt from everyone", known.get("pooled", known)),
        ("Pooled without them (unseen)", own.get("unseen")),
    ]
    return [(label, scores) for label, scores in models if scores]
