"""A study's rules for rating, with the defaults that depend on its scheme."""

from typing import Any

from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import UNRATABLE
from analysis.schemes import SCHEMES, Scheme
from labeling.ratings.models import Mode, Reference, Rules
from labeling.studies.models import Study
from labeling.studies.services import lock, note_change

# The Wierwille-Ellsworth level offered for KSS 1 to 9. No such mapping has been validated, so a study can edit it.
_LEVEL_OF_KSS = (0, 0, 0, 0, 0, 1, 1, 2, 3)


def rules_of(study: Study) -> Rules:
    return Rules.objects.filter(study=study).first() or Rules(study=study)


def state_keys(scheme: Scheme, rules: Rules) -> dict[str, str]:
    if set(rules.keys) == {state.name for state in scheme.markable}:
        return dict(rules.keys)
    # Key 1 for a state called level 0 would be a trap.
    first, unratable = (0, "9") if scheme.names == SCHEMES["wierwille"].names else (1, "0")
    return {**{name: str(key) for key, name in enumerate(scheme.names, first)}, UNRATABLE: unratable}


def level_states(scheme: Scheme, rules: Rules) -> list[str]:
    """The state that stands for each of the levels 0 to 4; empty where the scheme is not about drowsiness."""
    if rules.level_states:
        return list(rules.level_states)
    folded = [level.trains_as for level in SCHEMES["wierwille"].states]
    if set(folded) <= set(scheme.names):
        return folded
    if scheme.arousal > 0:
        return []
    if scheme.names == SCHEMES["vigilance"].names:
        return [scheme.names[index] for index in (0, 1, 1, 2, 2)]
    return [scheme.names[round(level * (len(scheme.names) - 1) / 4)] for level in range(5)]


def kss_states(scheme: Scheme, rules: Rules) -> list[str]:
    """The state that stands for each of KSS 1 to 9; empty where the scheme is not about drowsiness."""
    levels = level_states(scheme, rules)
    return list(rules.kss_states) or [levels[level] for level in _LEVEL_OF_KSS if levels]


def guide_of(scheme: Scheme, rules: Rules) -> list[str]:
    """The states behind the answers of the study's mode."""
    if rules.mode == Mode.LEVELS:
        return level_states(scheme, rules)
    return kss_states(scheme, rules) if rules.mode == Mode.KSS else []


@transaction.atomic
def change_rules(*, study: Study, **fields: Any) -> Rules:
    lock(study)
    rules, scheme = rules_of(study), study.scheme
    for field, value in fields.items():
        setattr(rules, field, value)
    for guide, size in ((rules.kss_states, 9), (rules.level_states, 5)):
        if guide and (len(guide) != size or not set(guide) <= set(scheme.names)):
            raise InputError(f"Give one of {', '.join(scheme.names)} for each of the {size} values of the scale.")
    if rules.mode in (Mode.LEVELS, Mode.KSS) and not guide_of(scheme, rules):
        raise InputError("This scheme is not about drowsiness. Ask for a state for each segment instead.")
    if rules.pass_kappa is not None and not Reference.objects.filter(drive__study=study).exists():
        raise InputError("A pass mark needs a reference drive. Have a supervisor choose one on its drive's page.")
    rules.save()
    note_change(study.pk)
    return rules
