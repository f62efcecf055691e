"""A study's own scheme."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import UNRATABLE
from analysis.schemes import DROWSINESS, SCHEMES, Scheme, State
from labeling.ratings.models import Example, GroundTruth, Rating, SelfReport, Status
from labeling.ratings.rules import change_rules, rules_of
from labeling.studies.models import Study
from labeling.studies.services import lock

MOST_STATES = 9


@transaction.atomic
def change_scheme(
    *, study: Study, label: str, states: Sequence[dict[str, Any]], baseline: str, arousal: int, unratable_key: str
) -> None:
    """Each of ``states`` has the fields of a State and its ``key``. Other states can be named by name or label."""
    lock(study)
    scheme = _built(label, states, baseline, arousal)
    keys = {state.name: given["key"].upper() for state, given in zip(scheme.states, states, strict=True)}
    keys[UNRATABLE] = unratable_key.upper()
    if len(set(keys.values())) < len(keys):
        raise InputError("Two states have the same key. Give each its own.")
    ratings = Rating.objects.filter(drive__study=study)
    if under_way := ratings.standing().filter(status__in=(Status.OPEN, Status.RETURNED)).count():
        raise InputError(
            f"The scheme cannot change under an open rating, and this study has {under_way}. "
            "Wait until they are submitted, or withdraw them."
        )
    if lost := sorted(states_in_use(study) - set(keys)):
        raise InputError(f"'{lost[0]}' is used by this study's labels, so it must stay. You can change its label.")
    study.scheme_json = scheme.to_json()
    study.save(update_fields=["scheme_json"])
    rules = rules_of(study)
    guides = {name: [] for name in ("kss_states", "level_states") if set(getattr(rules, name)) - set(scheme.names)}  # type: ignore[var-annotated]
    change_rules(study=study, keys=keys, **guides)


def _built(label: str, given: Sequence[dict[str, Any]], baseline: str, arousal: int) -> Scheme:
    states = tuple(
        State(
            s["name"] or "_".join(re.findall(r"[^\W_]+", s["label"].casefold()))[:60],
            s["label"],
            s["colour"],
            s["guidance"],
        )
        for s in given
    )
    scheme = Scheme("custom", label, states, "", arousal)
    for state in scheme.markable:
        if not re.search(r"[^\W_]", state.name) or not re.search(r"[^\W_]", state.label):
            raise InputError(f"'{state.label}' has no letter or digit. Give the state a name.")
        if scheme.find(state.name) is not state or scheme.find(state.label) is not state:
            raise InputError(f"Two states are called '{state.label}', and every scheme has Unratable. Rename one.")

    def named(text: str, *schemes: Scheme) -> str:
        found = next((state.name for among in schemes if (state := among.find(text))), UNRATABLE)
        if found == UNRATABLE:
            raise InputError(f"'{text}' is not one of the states. Choose from {', '.join(scheme.names)}.")
        return found

    folds = {
        s.name: named(g["trains_as"], scheme, DROWSINESS) for s, g in zip(states, given, strict=True) if g["trains_as"]
    }
    folds = {name: target for name, target in folds.items() if name != target}
    if chained := set(folds) & set(folds.values()):
        raise InputError(f"'{min(chained)}' is itself trained as another state. Name that one instead.")
    states = tuple(replace(state, trains_as=folds.get(state.name, "")) for state in states)
    scheme = replace(scheme, states=states, baseline=named(baseline, scheme))
    if len(scheme.for_training().states) < 2:
        raise InputError("A model needs at least two states to tell apart. Train fewer states as others.")
    # Recipes know the built-in schemes by name, which new wording, colours or keys should not take away.
    return replace(scheme, name=next((s.name for s in SCHEMES.values() if _shape(s) == _shape(scheme)), scheme.name))


def _shape(scheme: Scheme) -> object:
    return [(state.name, state.trains_as) for state in scheme.states], scheme.baseline, scheme.arousal


def states_in_use(study: Study) -> set[str]:
    ratings = Rating.objects.filter(drive__study=study).only("marks", "guide")
    truths = GroundTruth.objects.filter(drive__study=study).values_list("onsets", flat=True)
    return {
        *(onset.state for rating in ratings for onset in rating.onsets),
        *(state for rating in ratings for state in rating.guide),
        *(state for onsets in truths for _, state in onsets),
        *SelfReport.objects.filter(drive__study=study).exclude(state="").values_list("state", flat=True),
        *Example.objects.filter(stream__drive__study=study).values_list("state", flat=True),
    }
