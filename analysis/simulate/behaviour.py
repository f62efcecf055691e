"""What a simulated driver's face does in each state, after the signs of Wierwille and Ellsworth (1994)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.onsets import Onset, stretches


class Pose(NamedTuple):
    """``eyes`` and ``mouth`` run from shut (0) to wide open (1), ``drop`` from level to chin on chest.

    ``turn`` and ``tilt`` run from -1 to 1, and ``slack`` from an alert face (0) to a sagging one (1).
    """

    eyes: float = 1.0
    mouth: float = 0.0
    drop: float = 0.0
    turn: float = 0.0
    tilt: float = 0.0
    slack: float = 0.0


class _Habit(NamedTuple):
    """A movement made about ``every_s``: at each share of its length it has gone that far towards ``goal``."""

    every_s: float
    lasts_s: tuple[float, float]
    goal: dict[str, float]
    shares: tuple[float, ...]
    reach: tuple[float, ...] = (0, 1, 1, 0)


_SHUT = {"eyes": 0.0}
_ALERT = (
    Pose(),
    (
        _Habit(17, (1.2, 1.8), {"turn": 0.8}, (0, 0.2, 0.8, 1)),
        _Habit(26, (1.2, 1.8), {"turn": -0.8}, (0, 0.2, 0.8, 1)),
        _Habit(4.5, (0.2, 0.25), _SHUT, (0, 0.25, 0.65, 1)),
    ),
)
_FIGHTING = (
    Pose(eyes=0.7, slack=0.5),
    (
        _Habit(24, (3.5, 5), {"mouth": 1.0, "eyes": 0.2, "drop": -0.3}, (0, 0.25, 0.8, 1)),
        _Habit(37, (0.9, 1.1), {"turn": 0.4, "eyes": 0.9}, (0, 0.2, 0.4, 0.6, 0.8, 1), (0, 1, -1, 1, -1, 0)),
        _Habit(3.5, (0.4, 0.5), _SHUT, (0, 0.25, 0.55, 1)),
    ),
)
_DROWSY = (
    Pose(eyes=0.4, drop=0.1, tilt=0.4, slack=1.0),
    (
        _Habit(20, (3, 4.5), {"drop": 1.0, "eyes": -0.4, "tilt": 0.8}, (0, 0.45, 0.88, 1)),
        _Habit(6, (1.4, 3), _SHUT, (0, 0.2, 0.8, 1)),
    ),
)
_MANNER = {
    **dict.fromkeys(("fighting_off", "level_1", "moderately_drowsy"), _FIGHTING),
    **dict.fromkeys(("drowsy", "level_2", "level_3", "level_4", "extremely_drowsy", "asleep"), _DROWSY),
}


def poses(onsets: Iterable[Onset], duration_s: float, *, rate_hz: float, seed: int) -> NDArray[np.float64]:
    """A row of :class:`Pose` for each tick. A state opens with its clearest sign, so that its onset can be seen."""
    rng = np.random.default_rng([seed, 3])
    time_s = np.arange(max(2, round(duration_s * rate_hz))) / rate_hz
    table = np.tile(np.array(Pose()), (len(time_s), 1))
    for state, start_s, end_s in stretches([Onset(-np.inf, ""), *onsets], 0, duration_s):
        rest, habits = _MANNER.get(state, _ALERT)
        table[(time_s >= start_s) & (time_s < end_s)] = rest
        busy = np.zeros(len(time_s), bool)
        for rank, habit in enumerate(habits):
            at_s = start_s + (0 if rank == 0 and start_s > 0 else rng.uniform(0.2, 1) * habit.every_s)
            while (until_s := at_s + rng.uniform(*habit.lasts_s)) < end_s:
                span = slice(*np.searchsorted(time_s, [at_s, until_s]))
                if not busy[span].any():
                    busy[span] = True
                    reach = np.interp((time_s[span] - at_s) / (until_s - at_s), habit.shares, habit.reach)
                    for name, goal in habit.goal.items():
                        column = table[span, Pose._fields.index(name)]
                        column += (goal - column) * np.sin(reach * np.pi / 2) * np.abs(np.sin(reach * np.pi / 2))
                at_s = until_s + habit.every_s * rng.uniform(0.4, 1.3)
    table[:, 0] = np.clip(table[:, 0], 0, 1)
    return table
