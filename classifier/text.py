"""A protocol's result as tables for a terminal."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from classifier.design import MEASURE_LABELS

_METRICS = ("sensitivity", "specificity", "precision", "f1")


def tables(result: Mapping[str, Any]) -> str:
    """``result`` is one protocol's, with its "recipe" and "protocol" added."""
    states, interval = result["states"], result["interval"]
    headline = [
        ["Balanced accuracy", share(result["balanced_accuracy"])],
        ["95% interval", " to ".join(map(share, interval)) if interval else share(None)],
        [f"Chance ({result['shuffles']} shuffles)", share(result["chance"])],
        ["Time only", share(result["time_only"])],
        ["Accuracy", share(result["accuracy"])],
    ]
    matrix = [["Actual \\ predicted", *states, *(name.capitalize() for name in _METRICS)]] + [
        [state, *row, *(share(result["by_state"][state][name]) for name in _METRICS)]
        for state, row in zip(states, result["confusion"], strict=True)
    ]
    cohorts = [["Cohort", "Participants", "Windows", "Accuracy", "Balanced"]] + [
        [name or "(none)", len(own["participants"]), *_scores(own)] for name, own in result["cohorts"].items()
    ]
    participants = [["Participant", "Windows", "Accuracy", "Balanced", "Measures"]] + [
        [name, *_scores(own), _words(own["measures"])] for name, own in result["participants"].items()
    ]
    sections = [f"{result['recipe']} under {result['protocol']}\n{textwrap.fill(result['meaning'], 100)}"]
    sections += [aligned(headline), aligned(matrix), aligned(cohorts), aligned(participants)]
    if sweep := result["sweep"]:
        keys = ("learning_accuracy", "accuracy", "balanced_accuracy", "chance")
        rows = [
            [_words(list(row["options"].values())), *(share(row.get(key)) for key in keys)] for row in sweep["rows"]
        ]
        sections.append(aligned([[sweep["title"], "Learning", "Accuracy", "Balanced", "Chance"], *rows]))
    sections.append("\n".join(f"Left out {each['participant']}: {each['reason']}" for each in result["left_out"]))
    sections.append("\n".join(f"Note: {note}" for note in result["notes"]))
    return "\n\n".join(filter(None, sections))


def share(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """The first column to the left and the others to the right. Control characters in names become spaces."""
    cells = [["".join(c if c.isprintable() else " " for c in str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells
    )


def _scores(own: Mapping[str, Any]) -> list[object]:
    return [own["windows"], share(own["accuracy"]), share(own["balanced_accuracy"])]


def _words(values: Sequence[Any]) -> str:
    return ", ".join(
        _words(value) if isinstance(value, list) else MEASURE_LABELS.get(value, str(value)) for value in values
    )
