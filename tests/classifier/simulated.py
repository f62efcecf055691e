"""Small simulated studies."""

from functools import cache, partial

from analysis.clock import Clock
from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from analysis.simulate.heart import simulate_beats, simulate_ecg
from classifier.drives import LabelledDrive

DROWSINESS = SCHEMES["drowsiness"]


def drive(number, states=DROWSINESS.names, stretch_s=240, *, scheme=DROWSINESS, effect=1.0, occasion=0):
    """Participant ``number`` passes through ``states``, each for ``stretch_s``."""
    onsets = [Onset(at * float(stretch_s), state) for at, state in enumerate(states)]
    beats = simulate_beats(onsets, stretch_s * len(states), scheme=scheme, seed=number, effect=effect, drive=occasion)
    return LabelledDrive(
        f"P{number}",
        "even" if number % 2 == 0 else "odd",
        f"drive {occasion + 1}",
        beats,
        onsets,
        {"third": str(number % 3)},
        ecg=cache(partial(_ecg, beats, number)),
    )


def study(people, *args, **kwargs):
    return [drive(number, *args, **kwargs) for number in range(people)]


def _ecg(beats, seed):
    return simulate_ecg(beats, rate_hz=200, seed=seed), Clock()
