"""What a run is asked to do. With the drives, it decides the result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Any

from analysis.errors import InputError
from analysis.hrv import MEASURES
from analysis.schemes import SCHEMES
from classifier.design import Design
from classifier.options import Option
from classifier.recipes import DEFAULT_RECIPE, find_recipe

FORMAT = 1
PROTOCOLS = ("unseen", "personal", "published")
GROUPINGS = tuple(pairwise(SCHEMES["nback"].names))

_PROTOCOLS = Option("protocols", "Protocols", "The questions to answer.", "choices", choices=PROTOCOLS)
_SEED = Option("seed", "Seed", "The same seed gives the same result.", "integer", 0, 2**32 - 1)
_SHUFFLES = Option("shuffles", "Shuffles", "Runs on shuffled states that give the chance level.", "integer", 0, 1000)
_LATER = Option("hold_out_drives", "Hold out later drives", "Test the personal protocol on whole drives.", "boolean")
_MEASURES = Option("measures", "Sensitive measures", "A participant's own two.", "choices", choices=MEASURES)


@dataclass(frozen=True)
class Settings:
    """Validated when made, so that bad settings raise :class:`InputError` before any work starts.

    ``shuffles`` of None means the recipe's own number, and ``options`` changes the recipe's design. The last three
    fields are by participant: their two sensitive measures, the two neighbouring n-back tasks to merge, and the
    reason for leaving them out.
    """

    recipe: str = DEFAULT_RECIPE
    protocols: Sequence[str] = ("unseen", "personal")
    seed: int = 0
    shuffles: int | None = None
    hold_out_drives: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    measures: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groupings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    excluded: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cleaned = {
            "protocols": _PROTOCOLS.clean(self.protocols),
            "seed": _SEED.clean(self.seed),
            "shuffles": None if self.shuffles is None else _SHUFFLES.clean(self.shuffles),
            "hold_out_drives": _LATER.clean(self.hold_out_drives),
            "options": _clean_options(self.recipe, self.options),
            "measures": {name: _clean_measures(name, value) for name, value in _items("measures", self.measures)},
            "groupings": {name: _clean_grouping(name, value) for name, value in _items("groupings", self.groupings)},
            "excluded": {name: _clean_reason(name, value) for name, value in _items("excluded", self.excluded)},
        }
        for name, value in cleaned.items():
            object.__setattr__(self, name, value)
        if not self.design.supported_measures:
            raise InputError(
                f"A window of {self.design.window_s:g} s is too short for all of the chosen measures. "
                "Lengthen the window or add a time-domain measure."
            )

    @property
    def design(self) -> Design:
        return find_recipe(self.recipe).design.changed(self.options)

    @property
    def shuffle_count(self) -> int:
        return find_recipe(self.recipe).shuffles if self.shuffles is None else self.shuffles

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **{each.name: _plain(getattr(self, each.name)) for each in fields(self)}}

    @classmethod
    def from_json(cls, data: Any) -> "Settings":
        """Any field may be missing, and then has its default."""
        given = dict(_items("settings", data))
        if given.pop("format", FORMAT) != FORMAT:
            raise InputError("These settings were written by a newer Wakemark. Upgrade Wakemark to use them.")
        known = [each.name for each in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"There is no setting called '{name}'. Choose among: {', '.join(known)}.")
        return cls(**given)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    return list(value) if isinstance(value, tuple) else value


def _items(name: str, value: Any) -> list[tuple[str, Any]]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"'{name}' cannot be {value!r}. Give a map from names to values.")
    return sorted(value.items())


def _clean_options(recipe: str, given: Any) -> dict[str, Any]:
    allowed = find_recipe(recipe).options
    for name, _ in _items("options", given):
        if name not in allowed:
            raise InputError(f"The recipe {recipe} has no setting '{name}'. Choose among: {', '.join(allowed)}.")
    return {name: allowed[name].clean(value) for name, value in sorted(given.items())}


def _clean_measures(participant: str, value: Any) -> tuple[str, ...]:
    measures = _MEASURES.clean(value)
    if len(measures) != 2:
        raise InputError(f"{participant} is given {len(measures)} sensitive measures. Choose two different ones.")
    return tuple(measures)


def _clean_grouping(participant: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, list | tuple) and tuple(value) in GROUPINGS:
        return tuple(value)
    pairs = "; ".join(" and ".join(pair) for pair in GROUPINGS)
    raise InputError(f"The grouping of {participant} cannot be {value!r}. Name two neighbouring tasks: {pairs}.")


def _clean_reason(participant: str, value: Any) -> str:
    if isinstance(value, str) and value.strip():
        return value.strip()
    raise InputError(f"{participant} is excluded without a reason. Say why, so that the results can.")
