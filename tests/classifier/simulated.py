"""Small simulated studies."""

from functools import cache, partial

import numpy as np

from analysis.clock import Clock
from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from analysis.simulate.heart import simulate_beats, simulate_ecg
from analysis.streams import Beats
from classifier.drives import LabelledDrive
from classifier.evaluation import evaluate
from classifier.protocols import BY_NAME
from classifier.settings import Settings
from classifier.study import Study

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


# Enough of each recipe to exercise all of its parts.
QUICK = {
    "five-state-ann": {"sweep": "none", "iterations": 5},
    "live-ann": {"step_s": 20, "iterations": 10},
    "time-ann": {"step_s": 10, "iterations": 10},
    "knn": {"search_trials": 2},
    "forest": {"search_trials": 2, "trees": 4},
    "ibi-cnn": {"step_beats": 60, "epochs": 1, "bins": "fitted"},
    "scalogram-cnn": {"picture_px": 32, "width": 4, "epochs": 1, "step_s": 60},
}


def quick(recipe="personal-ann", protocols=("unseen",), shuffles=0, options=None, **fields):
    options = QUICK.get(recipe, {"iterations": 15}) | (options or {})
    return Settings(recipe, protocols, shuffles=shuffles, options=options, **fields)


def result(drives, settings, scheme=DROWSINESS):
    """The result of the one protocol of ``settings``."""
    (found,) = evaluate(drives, scheme, settings, keep_model=False).report["protocols"].values()
    return found


def folds(drives, settings, scheme=DROWSINESS, shuffle=0):
    (name,) = settings.protocols
    return BY_NAME[name](Study(drives, scheme, settings, settings.design)).folds(shuffle)


def steady(name, ibi_ms, stretch_s=120, *, scheme=DROWSINESS, swing_ms=None):
    """A heart that holds ``ibi_ms[i]`` in state ``i``, alternating around it by ``swing_ms[i]``."""
    times_s, onsets = [0.0], []
    for at, (state, mean_ms) in enumerate(zip(scheme.names, ibi_ms, strict=False)):
        onsets.append(Onset(at * float(stretch_s), state))
        while times_s[-1] < (at + 1) * stretch_s:
            times_s.append(times_s[-1] + (mean_ms + (-1) ** len(times_s) * (swing_ms[at] if swing_ms else 10)) / 1000)
    end_s = float(len(onsets) * stretch_s)
    return LabelledDrive(name, "", "drive", Beats(np.array(times_s[:-1]), np.array([[0, end_s]]), 0.0, end_s), onsets)
