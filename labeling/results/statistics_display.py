"""Statistics as the page, the report and the exports give them."""

from collections.abc import Iterator, Sequence
from itertools import chain

from analysis.hrv import MEASURES
from analysis.schemes import Scheme
from labeling.results.hrv import HEADINGS
from labeling.results.reading import Json
from labeling.results.statistics import NORMALISATIONS


def shown(compared: Json, scheme: Scheme) -> Json:
    """``compared`` is what :func:`analysis.statistics.compare_states` gave. This is also the data of its chart."""
    states = [state for state in scheme.states if state.name in compared["states"]]
    lacking = {name for names in compared["lacking"].values() for name in names}
    unmeasured = lacking.intersection(*compared["lacking"].values())
    lacks = {"every state": sorted(unmeasured)} | {
        state.label: [name for name in compared["lacking"][state.name] if name not in unmeasured] for state in states
    }
    raw = compared["normalisation"] == "none"
    measures = []
    for name in MEASURES:
        own = compared["measures"][name]
        letters = own["tukey"]["letters"] if own["tukey"] else {}
        measures.append(
            {
                "name": name,
                "heading": HEADINGS[name] if raw else HEADINGS[name].partition(" (")[0],
                "cells": [own["by_state"][state.name] | {"letters": letters.get(state.name, "")} for state in states],
                "decimals": 1 if raw and name != "lf_hf" else 3,
                "anova": own["anova"],
                "untested_because": own["untested_because"],
                "also_left_out": [person for person in own["left_out"] if person not in lacking],
            }
        )
    return {
        "normalisation": NORMALISATIONS[compared["normalisation"]],
        "states": [{"name": state.name, "label": state.label, "colour": state.colour} for state in states],
        "measures": measures,
        "participants": compared["participants"],
        "complete": compared["complete"],
        "lacking": [(label, names) for label, names in lacks.items() if names],
        "unused": [state.label for state in scheme.states if state.name in compared["unused_states"]],
    }


def tidy(compared: Json, kss: Json | None = None) -> tuple[Sequence[str], Iterator[Sequence[object]]]:
    """One statistic to a row. ``versus`` is the second state of a Tukey pair."""

    def of_measure(own: Json) -> Iterator[tuple[str | None, str | None, str, object]]:
        for state in compared["states"]:
            cell = own["by_state"][state]
            yield from ((state, None, name, cell[name]) for name in ("n", "mean", "sd", "se"))
            if own["tukey"]:
                yield state, None, "tukey_letters", own["tukey"]["letters"][state]
        if anova := own["anova"]:
            effect_df, error_df = anova["df_corrected"]
            tested = {name: anova[name] for name in ("n", "f", "epsilon", "p", "p_uncorrected", "partial_eta_squared")}
            tested |= {"effect_df": effect_df, "error_df": error_df}
            yield from ((None, None, f"anova_{name}", value) for name, value in tested.items())
        for pair in own["tukey"]["pairs"] if own["tukey"] else ():
            first, second = pair["states"]
            yield from ((first, second, f"tukey_{name}", pair[name]) for name in ("difference", "p"))

    rows = (
        (compared["normalisation"], name, *row) for name in MEASURES for row in of_measure(compared["measures"][name])
    )
    return ("normalisation", "measure", "state", "versus", "statistic", "value"), chain(
        rows, _kss_rows(kss) if kss else ()
    )


def _kss_rows(kss: Json) -> Iterator[Sequence[object]]:
    for group, own in sorted(kss["groups"].items()):
        yield from ((None, "kss", group, None, name, own[name]) for name in ("n", "mean", "sd", "se"))
    for test, names in (("anova", ("f", "p")), ("mann_whitney", ("u", "p"))):
        if kss[test]:
            yield from ((None, "kss", None, None, f"{test}_{name}", kss[test][name]) for name in names)
