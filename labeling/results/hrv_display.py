"""HRV as pages show it: tables with footnotes, and the data of their charts."""

from collections.abc import Sequence
from typing import Any

from analysis.hrv import MEASURES
from analysis.schemes import Scheme
from labeling.results.hrv import HEADINGS, Measured
from labeling.results.models import DriveHrv
from labeling.studies.template_tags import number

MEASURE_CHOICES = [{"name": name, "heading": HEADINGS[name]} for name in MEASURES]
_DECIMALS = {"sdnn_ms": 1, "rmssd_ms": 1, "lf_hf": 2}


def hrv_table(rows: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Each reason for a missing or doubtful measure becomes one numbered footnote."""
    marks: dict[str, int] = {}

    def cell(row: dict[str, Any], name: str) -> dict[str, Any]:
        note = row["notes"].get(name)
        mark = marks.setdefault(note, len(marks) + 1) if note else None
        return {"text": number(row[name], _DECIMALS.get(name, 0)), "note": note, "mark": mark}

    shown = [row | {"cells": [cell(row, name) for name in MEASURES]} for row in rows]
    footnotes = [(mark, note) for note, mark in marks.items()]
    return {"headings": [HEADINGS[name] for name in MEASURES], "rows": shown, "footnotes": footnotes}


def chart_states(scheme: Scheme) -> list[dict[str, str]]:
    return [{"name": state.name, "label": state.label, "colour": state.colour} for state in scheme.states]


def states_chart(scheme: Scheme, drives: Sequence[Measured]) -> dict[str, Any]:
    lines = [{"name": each.input.drive.name, "states": each.hrv.states} for each in drives if each.hrv]
    return {"measures": MEASURE_CHOICES, "states": chart_states(scheme), "drives": lines}


def time_chart(scheme: Scheme, hrv: DriveHrv) -> dict[str, Any]:
    return {
        "measures": MEASURE_CHOICES,
        "states": chart_states(scheme),
        "stretches": [{name: row[name] for name in ("state", "start_s", "end_s")} for row in hrv.stretches],
        "windows": {
            name: [None if row[name] is None else round(row[name], 3) for row in hrv.windows]
            for name in ("start_s", "end_s", "usable_fraction", *MEASURES)
        },
    }
