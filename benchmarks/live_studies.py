"""Delay and false alarms of the live recipes on the real studies, with models that never saw the person watched."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby

import numpy as np

from analysis.clock import Clock
from analysis.onsets import Onset, stretches
from analysis.schemes import SCHEMES, Scheme
from analysis.spans import merged
from analysis.streams import BeatFile, Beats
from benchmarks.live_steps import RECIPES, simulated_study, trained
from benchmarks.measuring import print_table, real_data
from classifier.drives import LabelledDrive
from classifier.loading import load_study
from classifier.model import Model
from classifier.streaming.monitor import watch
from classifier.streaming.readings import Reading

STUDIES = {"study-arithmetic": "overload", "study-sleep-onset": "drowsiness"}
FOLDS = 4
UNLABELLED, REST, RISK = range(3)
Watched = list[tuple[int, Reading]]


def watched(model: Model, drive: LabelledDrive, scheme: Scheme) -> Watched:
    """Each second after the baseline, with its label. Watching starts at the first stretch that can be a baseline."""
    labelled = stretches(drive.onsets, drive.beats.start_s, drive.beats.end_s)
    rests_s = [each.start_s for each in labelled if each.state == scheme.baseline and each.end_s - each.start_s >= 120]
    if not rests_s:
        return []
    beats = drive.beats.on(Clock(-rests_s[0]))
    labels = np.full(int(beats.end_s) + 1, UNLABELLED)
    for state, start_s, end_s in labelled:
        first, stop = (max(int(time_s - rests_s[0]) + 1, 0) for time_s in (start_s, end_s))
        labels[first:stop] = REST if state == scheme.baseline else RISK
    return [(int(labels[each.t_s]), each) for each in watch(model, BeatFile(beats)) if each.baseline == 1]


def spliced(first: LabelledDrive, second: LabelledDrive) -> LabelledDrive:
    """Two recordings as one, the second's first beat on the first's last."""
    join_s = first.beats.times_s[-1]
    shift_s = join_s - second.beats.times_s[0]
    later = second.beats.on(Clock(shift_s))
    usable_s = merged(np.r_[np.minimum(first.beats.usable_s, join_s), np.maximum(later.usable_s, join_s)])
    beats = Beats(np.r_[first.beats.times_s, later.times_s[1:]], usable_s, first.beats.start_s, later.end_s)
    onsets = [*first.onsets, *(Onset(max(onset_s + shift_s, join_s), state) for onset_s, state in second.onsets)]
    return replace(first, beats=beats, onsets=onsets)


def held_out(drives: Sequence[LabelledDrive], scheme: Scheme, recipe: str) -> Iterator[Watched]:
    people = list(dict.fromkeys(drive.participant for drive in drives))
    for fold in range(FOLDS):
        tested = people[fold::FOLDS]
        if model := trained([drive for drive in drives if drive.participant not in tested], scheme, recipe):
            yield from (watched(model, drive, scheme) for drive in drives if drive.participant in tested)


def summary(drives: Sequence[Watched]) -> list[str]:
    """An onset is a change from the baseline state to any other. A warning that was already on has not seen it."""
    onsets: Counter[str] = Counter()
    delays_s = []
    for seconds in drives:
        before = (UNLABELLED, False)
        for label, group in groupby(seconds, key=lambda second: second[0]):
            readings = [reading for _, reading in group]
            if label == RISK and before[0] == REST:
                seen_s = next((at for at, reading in enumerate(readings, 1) if reading.warning), None)
                onsets["already" if before[1] else "seen" if seen_s else "missed"] += 1
                delays_s += [seen_s] if seen_s and not before[1] else []
            before = (label, next((each.warning for each in readings[:-31:-1] if each.state), False))
    everything = [second for seconds in drives for second in seconds if second[0] != UNLABELLED]
    rest, risk = ([each for label, each in everything if label == kind and each.state] for kind in (REST, RISK))
    alarms = sum(each.alarm for each in rest)
    return [
        f"{onsets['seen']} / {onsets['missed']} / {onsets['already']}",
        f"{np.median(delays_s):.0f} s" if delays_s else "–",
        f"{3600 * alarms / len(rest):.1f} ({alarms} in {len(rest) / 3600:.2f} h)",
        *(f"{np.mean([each.warning for each in kind]):.0%}" for kind in (rest, risk)),
        f"{1 - (len(rest) + len(risk)) / len(everything):.0%}",
    ]


def main() -> None:
    rows = []
    for name, scheme_name in STUDIES.items():
        scheme = SCHEMES[scheme_name]
        drives = load_study(real_data() / name / "study.csv", scheme).drives
        if name == "study-arithmetic":  # Its rest and its task are separate files.
            drives = [reduce(spliced, own) for _, own in groupby(drives, key=lambda drive: drive.participant)]
        for recipe in RECIPES:
            found, source = list(held_out(drives, scheme, recipe)), "the others"
            # A state that is shorter than the recipe's window cannot teach it.
            if not found and (model := trained(simulated_study(scheme), scheme, recipe)):
                found, source = [watched(model, drive, scheme) for drive in drives], "simulated people"
            rows.append([name, f"`{recipe}`", source, f"{sum(map(bool, found))} of {len(drives)}", *summary(found)])
    header = ["Study", "Recipe", "Trained on", "Drives", "Onsets seen / missed / already warning", "Median delay"]
    print_table([*header, "False alarms per hour", "Warning at rest", "Warning at risk", "No state"], rows)
