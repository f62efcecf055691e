"""How late the live recipes see a simulated step in mean IBI, and how often they warn before it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.onsets import Onset
from analysis.schemes import SCHEMES, Scheme
from analysis.simulate.heart import simulate_beats
from analysis.streams import BeatFile, Beats
from benchmarks.measuring import print_table, real_data
from classifier.drives import LabelledDrive
from classifier.loading import load_study
from classifier.model import Model
from classifier.progress import Listener, Progress
from classifier.settings import Settings
from classifier.streaming.monitor import watch
from classifier.study import Study
from classifier.training import everyone, train_model

RECIPES = ("live-ann", "live-fast")
OVERLOAD = SCHEMES["overload"]
STEP_S, AFTER_S, IN_TIME_S = 720, 150, 15
# The settings of live-fast were chosen on people below 1000.
PEOPLE = range(1000, 1200)


class Outcome(NamedTuple):
    """``delay_s`` is infinite where no warning began after the step, even if a false one was already on."""

    delay_s: float
    false_alarms: int
    watched_s: int


def trained(drives: Sequence[LabelledDrive], scheme: Scheme, recipe: str) -> Model | None:
    """The model that a run would keep, without the run's scores."""
    settings = Settings(recipe)
    return train_model(everyone(Study(drives, scheme, settings, settings.design)), Progress(Listener()))


def simulated_study(scheme: Scheme, people: int = 12, state_s: float = 400) -> list[LabelledDrive]:
    states = sorted(scheme.names, key=lambda name: name != scheme.baseline)
    onsets, end_s = [Onset(at * state_s, state) for at, state in enumerate(states)], len(states) * state_s
    return [
        LabelledDrive(f"S{seed}", "", "drive", simulate_beats(onsets, end_s, scheme=scheme, seed=seed), onsets)
        for seed in range(people)
    ]


def stepped(seed: int, share: float = -0.12, step_s: float = STEP_S, end_s: float = STEP_S + AFTER_S) -> Beats:
    """A simulated person at rest, all of whose intervals change by ``share`` from ``step_s`` on."""
    times_s = simulate_beats([], end_s + AFTER_S, scheme=OVERLOAD, seed=seed).times_s
    times_s = np.where(times_s > step_s, step_s + (times_s - step_s) * (1 + share), times_s)
    return Beats(times_s[times_s < end_s], np.array([[0.0, end_s]]), 0.0, float(end_s))


def outcome(model: Model, beats: Beats) -> Outcome:
    readings = list(watch(model, BeatFile(beats)))
    before = [reading for reading in readings if reading.t_s <= STEP_S and reading.state]
    seen_s = next((reading.t_s for reading in readings if reading.t_s > STEP_S and reading.alarm), np.inf)
    return Outcome(seen_s - STEP_S, sum(reading.alarm for reading in before), len(before))


def summary(outcomes: Sequence[Outcome]) -> list[str]:
    delays_s, alarms, watched_s = np.array(outcomes).T
    return [
        *(f"{np.quantile(delays_s, share, method='higher'):.0f} s" for share in (0.5, 0.9)),
        *(
            f"{np.mean(met):.1%}"
            for met in (delays_s <= IN_TIME_S, alarms == 0, (delays_s <= IN_TIME_S) & (alarms == 0))
        ),
        f"{3600 * alarms.sum() / watched_s.sum():.2f}",
    ]


def main() -> None:
    studies = {
        "12 simulated people": simulated_study(OVERLOAD),
        "study-arithmetic": load_study(real_data() / "study-arithmetic" / "study.csv", OVERLOAD).drives,
    }
    hearts, rows = [stepped(seed) for seed in PEOPLE], []
    for name, drives in studies.items():
        for recipe in RECIPES:
            model = trained(drives, OVERLOAD, recipe)
            cells = summary([outcome(model, beats) for beats in hearts]) if model else ["no model", *["–"] * 5]
            rows.append([f"`{recipe}`", name, *cells])
    header = ["Recipe", "Trained on", "Median delay", "90th percentile", f"Seen within {IN_TIME_S} s"]
    print_table([*header, "No false alarm", "Both", "False alarms per hour"], rows)
    print(f"\n{len(PEOPLE)} simulated people, none in the training: 2 min of baseline, 10 min of rest, then -12%.")
