"""How each normalised measure differs between the states of a study."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.hrv import MEASURES
from analysis.schemes import Scheme
from analysis.statistics.anova import repeated_measures, tukey
from analysis.statistics.normalisation import NORMALISATIONS, Floats, middle_state, yardstick
from analysis.statistics.summary import summarise

Rows = Iterable[Mapping[str, Any]]


def compare_states(
    rows: Mapping[str, Rows], scheme: Scheme, *, normalisation: str = "baseline", measures: Sequence[str] = MEASURES
) -> dict[str, Any]:
    """``rows`` holds, by participant, what :func:`analysis.hrv.by_state` gave for each of their drives.

    A state that nobody has is named in ``unused_states`` and left out. Means use everyone who has the state; the
    tests use those who have every state, and each measure names the others in ``left_out``.
    """
    if normalisation not in NORMALISATIONS:
        raise InputError(
            f"There is no normalisation called '{normalisation}'. Choose one of: {', '.join(NORMALISATIONS)}."
        )
    names, shape = list(rows), (len(rows), len(scheme.names), len(measures))
    raw = np.reshape([_pooled(own, scheme.names, measures) for own in rows.values()], shape)
    has = ~np.isnan(raw).all(axis=2)
    used = np.flatnonzero(has.any(axis=0))
    states = [scheme.names[at] for at in used]
    normalised = np.reshape([_normalised(means, scheme, normalisation) for means in raw], shape)
    return {
        "format": 1,
        "normalisation": normalisation,
        "states": states,
        "unused_states": [state for state in scheme.names if state not in states],
        "participants": len(names),
        "complete": int(has[:, used].all(axis=1).sum()) if states else 0,
        "lacking": {scheme.names[at]: [names[who] for who in np.flatnonzero(~has[:, at])] for at in used},
        "measures": {
            measure: _compare(normalised[:, used, at], raw[:, used, at], names, states)
            for at, measure in enumerate(measures)
        },
    }


def _compare(values: Floats, raw: Floats, names: Sequence[str], states: Sequence[str]) -> dict[str, Any]:
    complete = ~np.isnan(values).any(axis=1)
    anova, reason = repeated_measures(values[complete]), None
    if len(states) < 2:
        reason = "Fewer than two states have measures."
    elif complete.sum() < 2:
        reason = "Fewer than two participants have this measure in every state."
    elif anova is None:
        reason = "Every participant changes by exactly the same, so there is no error to test against."
    return {
        "by_state": {
            state: summarise(values[:, at]) | {"raw": summarise(raw[:, at])} for at, state in enumerate(states)
        },
        "values": {
            name: [None if np.isnan(value) else value for value in own.tolist()]
            for name, own in zip(names, values, strict=True)
        },
        "anova": anova,
        "tukey": tukey(values[complete], states),
        "untested_because": reason,
        "left_out": [names[who] for who in np.flatnonzero(~complete).tolist()],
    }


def _pooled(rows: Rows, states: Sequence[str], measures: Sequence[str]) -> Floats:
    """One person's (states, measures). Their drives weigh by usable time."""
    sums, weights = np.zeros((2, len(states), len(measures)))
    for row in rows:
        if row["state"] in states:
            values = np.array([row.get(measure) for measure in measures], dtype=float)
            weight = np.isfinite(values) * row.get("duration_s", 1.0) * row.get("usable_fraction", 1.0)
            sums[states.index(row["state"])] += weight * np.where(weight, values, 0)
            weights[states.index(row["state"])] += weight
    return sums / np.where(weights, weights, np.nan)


def _normalised(means: Floats, scheme: Scheme, method: str) -> Floats:
    baseline = means[scheme.names.index(scheme.baseline)]
    found = yardstick(method, means, None if np.isnan(baseline).all() else baseline, middle_state(scheme))
    if found is None:
        return np.full_like(means, np.nan)
    reference, width = found
    return means / np.where(reference > 0, reference, np.nan) if width is None else (means - reference) / width
