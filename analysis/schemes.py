"""Schemes: the ordered states that raters mark and models learn."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from analysis.errors import InputError
from analysis.onsets import UNRATABLE, Onset

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN, YELLOW = "#0072b2", "#56b4e9", "#009e73", "#f0e442"
ORANGE, VERMILION, PURPLE, GREY = "#e69f00", "#d55e00", "#cc79a7", "#8a8f98"


@dataclass(frozen=True)
class State:
    """``name`` is what files and the API use, ``label`` what people read, ``trains_as`` the state it folds into."""

    name: str
    label: str
    colour: str
    guidance: str = ""
    trains_as: str = ""


UNRATABLE_STATE = State(
    UNRATABLE, "Unratable", GREY, "The face is hidden, or the drive is interrupted. Never analysed."
)


@dataclass(frozen=True)
class Scheme:
    """An ordered list of states, one of them the baseline.

    ``arousal`` is +1 where the heart speeds up along the order (load) and -1 where it slows (drowsiness).
    """

    name: str
    label: str
    states: tuple[State, ...]
    baseline: str
    arousal: int

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @property
    def markable(self) -> tuple[State, ...]:
        """What a rater can mark: the states, then unratable."""
        return (*self.states, UNRATABLE_STATE)

    def find(self, text: str) -> State | None:
        """The state that ``text`` names, by name or label, whatever its case and punctuation."""
        wanted = _plain(text)
        return next((state for state in self.markable if wanted in (_plain(state.name), _plain(state.label))), None)

    def for_training(self) -> "Scheme":
        """The scheme of the classes that a model learns, once states have folded together."""
        known = {state.name: state for state in (*DROWSINESS.states, *self.states)}
        classes = dict.fromkeys(self._class_of(name) for name in self.names)
        states = tuple(replace(known[name], trains_as="") for name in classes)
        return replace(self, states=states, baseline=self._class_of(self.baseline))

    def fold(self, onsets: Iterable[Onset]) -> list[Onset]:
        """``onsets`` in the states of :meth:`for_training`."""
        return [Onset(onset.onset_s, self._class_of(onset.state)) for onset in onsets]

    def _class_of(self, name: str) -> str:
        return next((state.trains_as or name for state in self.states if state.name == name), name)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "states": [asdict(state) for state in self.states]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Scheme":
        return cls(**{**data, "states": tuple(State(**state) for state in data["states"])})


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


_NORMAL = State("normal", "Normal", BLUE, "Awake and attending to the road. Wierwille-Ellsworth level 0.")
_FIGHTING_OFF = State(
    "fighting_off", "Fighting-off", ORANGE, "Sleepiness has set in and the driver works against it. Level 1."
)
_DROWSY = State("drowsy", "Drowsy", PURPLE, "The eyes close for longer and attention slips. Level 2 or above.")

DROWSINESS = Scheme("drowsiness", "Drowsiness", (_NORMAL, _FIGHTING_OFF, _DROWSY), "normal", -1)

_BUILT_IN = (
    DROWSINESS,
    Scheme(
        "wierwille",
        "Wierwille-Ellsworth levels",
        (
            State("level_0", "Level 0", BLUE, "Not drowsy.", "normal"),
            State("level_1", "Level 1", SKY, "Slightly drowsy.", "fighting_off"),
            State("level_2", "Level 2", YELLOW, "Moderately drowsy.", "drowsy"),
            State("level_3", "Level 3", ORANGE, "Very drowsy.", "drowsy"),
            State("level_4", "Level 4", VERMILION, "Extremely drowsy.", "drowsy"),
        ),
        "level_0",
        -1,
    ),
    Scheme(
        "vigilance",
        "Vigilance",
        (
            State("alert", "Alert", BLUE, "No sign of sleepiness."),
            State("moderately_drowsy", "Moderately drowsy", ORANGE, "Slow blinks, yawns, a slack face."),
            State("extremely_drowsy", "Extremely drowsy", PURPLE, "Long eye closures and nodding."),
            State("asleep", "Asleep", VERMILION, "The eyes stay shut.", "extremely_drowsy"),
        ),
        "alert",
        -1,
    ),
    Scheme(
        "load",
        "Cognitive load",
        (
            State("low", "Low", BLUE, "Driving alone, or with a trivial task."),
            State("medium", "Medium", GREEN, "A second task that takes some effort."),
            State("high", "High", VERMILION, "A second task near the driver's limit."),
        ),
        "low",
        1,
    ),
    Scheme(
        "nback",
        "N-back tasks",
        (
            State("driving", "Driving", BLUE, "Driving with no second task."),
            State("back_0", "0-back", SKY, "Repeats the item just heard."),
            State("back_1", "1-back", GREEN, "Repeats the item before the last."),
            State("back_2", "2-back", VERMILION, "Repeats the item two before the last."),
        ),
        "driving",
        1,
    ),
    Scheme(
        "overload",
        "Overload",
        (
            replace(_NORMAL, guidance="At rest, or driving with no second task."),
            State("overload", "Overload", VERMILION, "A task that takes all of the driver's attention."),
        ),
        "normal",
        1,
    ),
    Scheme(
        "alertness",
        "Alertness, from drowsy to high load",
        (
            _DROWSY,
            _FIGHTING_OFF,
            _NORMAL,
            State("medium_load", "Medium load", GREEN, "A second task that takes some effort."),
            State("high_load", "High load", VERMILION, "A second task near the driver's limit."),
        ),
        "normal",
        1,
    ),
)

SCHEMES = {scheme.name: scheme for scheme in _BUILT_IN}


def built_in(name: str) -> Scheme:
    try:
        return SCHEMES[name.strip().lower()]
    except KeyError:
        raise InputError(f"There is no scheme called '{name}'. Choose one of: {', '.join(SCHEMES)}.") from None
