"""The drive page's cards, and small parts of this app's own pages."""

from typing import Any

from django import template

from analysis.schemes import Scheme
from labeling.drives.models import Drive
from labeling.jobs.services import job_for
from labeling.results import hrv, opinions
from labeling.results.display import share, words
from labeling.results.hrv_display import hrv_table, states_chart, time_chart
from labeling.results.inputs import drive_input
from labeling.results.kinds import APPLY_MODEL
from labeling.results.reading import learnt_scheme

register = template.Library()
register.filter(share)
register.filter(words)

MOST_STRETCHES = 100


@register.inclusion_tag("results/drive_hrv.html", takes_context=True)
def drive_hrv(context: template.Context, drive: Drive) -> dict[str, Any]:
    """The drive's HRV and, once the study has a model, that model's opinion of the drive."""
    given, scheme = drive_input(drive), drive.study.scheme
    (measured,), (consulted,) = hrv.measured([given]), opinions.consulted(drive.study, [given], context["user"])
    card = {"drive": drive, "scheme": scheme, "measured": measured, "roles": context.get("roles", ())}
    if measured.hrv:
        card |= {
            "by_state": hrv_table(measured.hrv.states),
            "by_stretch": hrv_table(measured.hrv.stretches[:MOST_STRETCHES]),
            "states_chart": states_chart(scheme, [measured]),
            "time_chart": time_chart(scheme, measured.hrv),
            "window_s": hrv.WINDOW_S,
            "step_s": hrv.STEP_S,
        }
    if consulted.run and not given.lacks_beats:
        card |= {"consulted": consulted, "learnt": learnt_scheme(consulted.run), "confidence": opinions.CONFIDENCE}
        card["job"] = job_for(APPLY_MODEL, drive.study_id)
    return card


@register.inclusion_tag("results/sort_heading.html", takes_context=True)
def sort_heading(context: template.Context, key: str, label: str, style: str = "") -> dict[str, Any]:
    """A column's heading, which sorts by it and on a second click turns the order round."""
    heading = {"label": label, "style": style}
    if context.get("printed"):
        return heading
    query = context["request"].GET.copy()
    query.pop("page", None)
    query["sort"] = f"-{key}" if context["sort"] == key else key
    order = {key: "ascending", f"-{key}": "descending"}.get(context["sort"])
    return heading | {"query": query.urlencode(), "order": order}


@register.filter
def roughly(seconds: float) -> str:
    """An estimate of time, no more exact than it deserves."""
    if seconds < 55:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


@register.filter
def hundredths(fraction: float) -> str:
    """A fraction as a CSS length."""
    return f"{100 * fraction:.2f}%"


@register.simple_tag
def state_label(scheme: Scheme, name: str) -> str:
    """For where a chip cannot go, such as an option of a list."""
    state = scheme.find(name)
    return state.label if state else name


@register.filter
def spaced(name: str) -> str:
    """A column's name, such as age_group, as words."""
    return name.replace("_", " ")


@register.filter
def p_value(p: float, equals: str = "") -> str:
    return "< 0.001" if p < 0.001 else f"{equals}{p:.3f}"
