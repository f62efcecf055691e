"""A run as pages and the report show it: matrices, settings and curves."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from classifier.design import MEASURE_LABELS
from classifier.options import OPTIONS
from classifier.recipes import RECIPES
from labeling.results.models import Run
from labeling.results.reading import PROTOCOL_TITLES, STATE_METRICS, Group, Json, Results
from labeling.studies.template_tags import percent

FEWEST_SHUFFLES = 10


def matrix(results: Results, protocol: str, group: Group, *, learning: bool = False) -> Json:
    """For results/matrix.html. Only test windows are kept, so only their cells are links."""
    scores, states = group.scores(learning), results.scheme.states
    address = reverse("run-windows", args=[results.run.pk])
    rows = []
    for state, counts in zip(states, scores["confusion"] if scores else (), strict=False):
        assert scores is not None
        total, query = sum(counts), {"protocol": protocol, **group.query, "actual": state.name}
        cells = [
            {
                "count": count,
                "share": count / total if total else None,
                "hit": column is state,
                "href": f"{address}?{urlencode(query | {'predicted': column.name})}" if count and not learning else "",
            }
            for column, count in zip(states, counts, strict=True)
        ]
        metrics = [scores["by_state"][state.name][name] for name in STATE_METRICS]
        rows.append({"state": state, "total": total, "cells": cells, "metrics": metrics})
    alone = len(group.participants) == 1 and group.query.keys() & {"cohort", "attribute"}
    return {"group": group, "scores": scores, "states": states, "rows": rows, "alone": bool(alone)}


def protocol_sections(results: Results, attribute: str | None = None, *, learning: bool = False) -> list[Json]:
    sections = []
    for name, result in results.protocols.items():
        section: Json = {"name": name, "title": PROTOCOL_TITLES[name], "result": result}
        if name in results.scored:
            groups = results.groups(name, attribute)
            section |= {
                "matrices": [matrix(results, name, group, learning=learning) for group in groups],
                "reading": _reading(result),
                "sweep": _sweep(result["sweep"]) if result.get("sweep") else None,
                "curve": curve(result["loss_curve"]),
                "searched": [described(changes) for changes in result["searched"]],
            }
        sections.append(section)
    return sections


def settings_of(run: Run) -> list[tuple[str, str]]:
    """Every setting that a user could have chosen, in words."""
    asked, recipe = run.settings, RECIPES.get(run.settings["recipe"])
    design = run.report["design"] if run.report else (recipe.design.to_json() if recipe else {}) | asked["options"]
    shuffles = asked["shuffles"] if asked["shuffles"] is not None or recipe is None else recipe.shuffles
    names = recipe.options if recipe else asked["options"]
    return [
        ("Recipe", asked["recipe"]),
        ("Protocols", ", ".join(asked["protocols"])),
        ("Seed", str(asked["seed"])),
        ("Shuffles", words(shuffles)),
        ("Hold out later drives", words(asked["hold_out_drives"])),
        *((_label(name), words(design[name])) for name in names if name in design),
    ]


def described(options: Json) -> str:
    return "; ".join(f"{_label(name)}: {words(value)}" for name, value in sorted(options.items()))


def words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(words, value))
    return f"{value:g}" if isinstance(value, float) else MEASURE_LABELS.get(value, str(value))


def share(fraction: float | None) -> str:
    """A whole percentage that never rounds to all or nothing."""
    if fraction and 0.995 <= fraction < 1:
        return ">99%"
    return "<1%" if fraction and fraction <= 0.005 else percent(fraction)


def curve(losses: Sequence[float]) -> Json | None:
    """For results/loss.html: points in a box of 100 × 100, with zero at the bottom."""
    if len(losses) < 2 or max(losses) <= 0:
        return None
    last, top = len(losses) - 1, max(losses)
    shown = sorted({*range(0, last, max(1, last // 200)), last})
    points = " ".join(f"{100 * at / last:.2f},{100 - 100 * losses[at] / top:.2f}" for at in shown)
    return {"points": points, "top": top, "first": losses[0], "last": losses[-1], "steps": len(losses)}


def _label(option: str) -> str:
    return OPTIONS[option].label if option in OPTIONS else option


def _reading(result: Json) -> str:
    """What the score amounts to, beside chance. It claims no more than the interval and the shuffles allow."""
    score, chance, interval = result["balanced_accuracy"], result["chance"], result["interval"]
    said = f"Averaged over the states, {score:.0%} of a state's windows were recognised."
    if chance is None:
        return f"{said} No shuffles were run, so the chance level is unknown."
    if score <= result["chance_range"][1] or (interval and interval[0] <= chance):
        return f"{said} That may be no better than chance."
    if result["shuffles"] < FEWEST_SHUFFLES:
        return f"{said} The chance level comes from under {FEWEST_SHUFFLES} shuffles, so it is only rough."
    return f"{said} That is {100 * (score - chance):.0f} points above chance."


def _sweep(sweep: Json) -> Json:
    rows = [
        row | {"design": "; ".join(words(row["options"][name]) for name in sweep["varies"])} for row in sweep["rows"]
    ]
    return sweep | {"rows": rows, "table": _two_way(sweep) if len(sweep["varies"]) == 2 else None}


def _two_way(sweep: Json) -> Json:
    down, across = sweep["varies"]
    rows: dict[str, list[Json]] = {}
    for row in sweep["rows"]:
        rows.setdefault(words(row["options"][down]), []).append(row)
    columns = dict.fromkeys(words(row["options"][across]) for row in sweep["rows"])
    return {"corner": _label(down), "columns": list(columns), "rows": list(rows.items())}
