"""A model watching one driver."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.clock import Clock
from analysis.errors import InputError
from analysis.schemes import SCHEMES, Scheme
from analysis.spans import holds
from analysis.streams import BeatFile, Beats, Signal
from classifier.drives import LabelledDrive
from classifier.model import Baseline, Model
from classifier.streaming import gate
from classifier.streaming.beats import HEARD_S, BeatTracker, is_absent
from classifier.streaming.hysteresis import Hysteresis, rule_of
from classifier.streaming.intervals import KeptIntervals
from classifier.streaming.readings import Reading, Status

FORMAT = 1
# Longer than one early beat and its pause, with the second that it takes to confirm the next.
_STALE_S = 4.0
_QUALITY_S, _QUALITY_LAG_S = 10.0, 2.0
_SECONDS_AT_ONCE = 600
# The intervals have been judged already, and this share lets the model keep them all.
_KEEP_ALL = 1e6


class _Second(NamedTuple):
    """A reading that still lacks the model's answer for the window that ends at ``end_s``."""

    reading: Reading
    end_s: float
    levels: list[float | None]


def learnt_scheme(model: Model) -> Scheme:
    """The scheme of the states that ``model`` answers with."""
    folded = model.scheme.for_training()
    return folded if folded.names == model.states else SCHEMES["load"]


class Monitor:
    """Takes ECG samples at ``rate_hz``, or beats, in pieces of any size, and gives a reading for each whole second.

    A reading depends only on the signal up to its second, and memory does not grow with the drive. ``saved`` is from
    :meth:`save`; the samples must then be given again from :attr:`next_sample`.
    """

    def __init__(
        self, model: Model, *, rate_hz: float = 0.0, participant: str = "", saved: Mapping[str, Any] | None = None
    ) -> None:
        self.model, self.rate_hz, self.participant = model, rate_hz, participant
        self._reads_ecg = model.design.inputs == "scalogram"
        if self._reads_ecg and not rate_hz:
            raise InputError(f"The recipe {model.recipe} reads the ECG, and here are only beats. Choose another model.")
        saved = _copy(saved or {"format": FORMAT})
        if saved["format"] != FORMAT:
            raise InputError("This monitor was saved by a newer Wakemark. Upgrade Wakemark to carry on with it.")
        rest = model.states.index(learnt_scheme(model).baseline)
        self.t_s: int = saved.get("t_s", 0)
        self.tracker = BeatTracker(**saved.get("tracker", {}))
        self._kept = KeptIntervals(**saved.get("kept", {}))
        self._gate = gate.Gate(**saved.get("gate", {}))
        self._hysteresis = Hysteresis(**saved.get("hysteresis", {"rest": rest, "held": rest}))
        self._baseline: Baseline | None = None
        if at_rest := saved.get("baseline"):
            self._baseline = Baseline(tuple(np.array(at_rest["values"], float).tolist()), "", at_rest["end_s"])
        self._rule = rule_of(model.recipe)
        self._heard_s = max(HEARD_S, math.ceil(model.design.window_s + _STALE_S) if self._reads_ecg else 0)
        self._samples, self._first = np.empty(0, np.float32), self._sample_at(self.t_s + 1 - self._heard_s)

    @property
    def next_sample(self) -> int:
        return self._first + len(self._samples)

    def push_samples(self, samples: ArrayLike) -> list[Reading]:
        """Take the next samples, with NaN for each that was lost."""
        samples, readings, seconds = np.asarray(samples, np.float32), [], []
        while len(samples):
            wanted = self._sample_at(self.t_s + 1) - self.next_sample
            self._samples, samples = np.concatenate([self._samples, samples[:wanted]]), samples[wanted:]
            if self.next_sample < self._sample_at(self.t_s + 1):
                break
            seconds.append(self._hear())
            # A scalogram's filters look both ways, so it must be drawn before later samples are here.
            if self._reads_ecg or len(seconds) == _SECONDS_AT_ONCE:
                readings += self._answer(seconds)
                seconds = []
            first = self._sample_at(self.t_s + 1 - self._heard_s)
            self._samples, self._first = self._samples[first - self._first :], first
        return readings + self._answer(seconds)

    def push_beats(self, beats: Beats, until_s: float) -> list[Reading]:
        """Take the intervals of ``beats`` that end by ``until_s`` and are new. No more may end before that time."""
        readings = []
        while True:
            stop_s = min(until_s, self.t_s + _SECONDS_AT_ONCE)
            first, stop = np.searchsorted(beats.times_s, [self._kept.last_end_s, stop_s], "right")
            first = max(first, np.searchsorted(beats.times_s, self.t_s, "right"))
            times_s = beats.times_s[max(first - 1, 0) : stop]
            intervals = np.c_[times_s[:-1], times_s[1:]]
            waiting = intervals[holds(beats.usable_s, *intervals.T)].round(6).tolist()[::-1]
            seconds = []
            while waiting or self.t_s + 1 <= stop_s:
                if waiting and waiting[-1][1] <= self.t_s + 1:
                    if (interval := waiting.pop())[1] > self._kept.last_end_s:
                        self._kept.add(*interval)
                else:
                    seconds.append(self._next_second(absent=self.t_s + 1 - self._kept.last_end_s > _STALE_S))
            readings += self._answer(seconds)
            if stop_s >= until_s:
                return readings

    def save(self) -> dict[str, Any]:
        """All but the samples, as JSON."""
        parts = {"tracker": self.tracker, "kept": self._kept, "gate": self._gate, "hysteresis": self._hysteresis}
        at_rest = self._baseline and {
            "values": list(map(_finite, self._baseline.values)),
            "end_s": self._baseline.end_s,
        }
        state = {name: vars(part) for name, part in parts.items()}
        return _copy({"format": FORMAT, "t_s": self.t_s, "baseline": at_rest, **state})

    def _sample_at(self, time_s: float) -> int:
        """How many samples lie before ``time_s``."""
        return max(math.ceil(time_s * self.rate_hz - 1e-6), 0)

    def _hear(self) -> _Second:
        absent = is_absent(self._samples[self._sample_at(self.t_s) - self._first :])
        if not absent:
            for interval in self.tracker.hear(self._samples, self.rate_hz, self._first / self.rate_hz):
                self._kept.add(*interval)
        return self._next_second(absent=absent)

    def _next_second(self, *, absent: bool) -> _Second:
        self.t_s += 1
        kept, needed_s = self._kept, self.model.design.baseline_s
        if self._baseline is None and kept.total_s >= needed_s:
            self._baseline = self.model.baseline([self._drive()])
        span_start_s = max(kept.latest_s, self.t_s - _QUALITY_LAG_S) - _QUALITY_S
        count, usable_s = kept.since(span_start_s)
        quality = round(min(usable_s / (_QUALITY_S + min(span_start_s, 0)), 1.0), 2) if count and not absent else 0.0
        filled = 1.0 if self._baseline else round(min(kept.total_s / needed_s, 0.999), 3)
        if absent or self.t_s - kept.latest_s > _STALE_S:
            # It takes a few beats to know that they are beats.
            status = Status.MISSING if absent else Status.BASELINE if self.t_s <= 2 * _STALE_S else Status.POOR
            return _Second(Reading(self.t_s, status, quality, filled), math.nan, [])
        status = Status.RECOVERING if self._baseline else Status.BASELINE
        reading = Reading(self.t_s, status, quality, filled, round(60 * count / usable_s, 1))
        return _Second(reading, kept.latest_s, gate.levels(kept) if self._rule.gated else [])

    def _answer(self, seconds: list[_Second]) -> list[Reading]:
        """A window ends on the latest beat that was known in its second, so many can be asked for at once."""
        asked = [second for second in seconds if second.reading.status == Status.RECOVERING]
        answers: dict[int, tuple[list[float], dict[str, float | None]]] = {}
        if asked:
            found = self.model.predict(self._drive(), end_s=[each.end_s for each in asked], baseline=self._baseline)
            columns = {name: values.round(4).tolist() for name, values in found.measures.items()}
            for row, shares in enumerate(found.probabilities.round(4).tolist()):
                if not math.isnan(shares[0]):
                    measures = {name: _finite(values[row]) for name, values in columns.items()}
                    answers[asked[row].reading.t_s] = shares, measures
        readings = [self._decide(second, answers.get(second.reading.t_s)) for second in seconds]
        if self._baseline:
            design = self.model.design
            self._kept.forget(self.t_s - max(design.lookback_s + design.window_s, gate.SPANS[-1][0]) - 2 * HEARD_S)
        return readings

    def _decide(self, second: _Second, answer: tuple[list[float], dict[str, float | None]] | None) -> Reading:
        reading, hysteresis, states = second.reading, self._hysteresis, self.model.states
        if answer is not None:
            shares, measures = answer
            unusual = self._rule.gated and self._gate.is_open(second.levels)
            alarm = hysteresis.step(reading.t_s, shares, self._rule, unusual)
            reading = replace(
                reading,
                status=Status.WATCHING,
                state=states[hysteresis.held],
                probability=shares[hysteresis.held],
                warning=hysteresis.held != hysteresis.rest,
                alarm=alarm,
                probabilities=dict(zip(states, shares, strict=True)),
                measures=measures,
            )
        if second.levels and not reading.warning:
            self._gate.learn(second.levels)
        return reading

    def _drive(self) -> LabelledDrive:
        ecg: Callable[[], tuple[Signal, Clock]] | None = self._ecg if self._reads_ecg else None
        return LabelledDrive(self.participant, "", "", self._kept.as_beats(), (), outlier_share=_KEEP_ALL, ecg=ecg)

    def _ecg(self) -> tuple[Signal, Clock]:
        return Signal(self._samples, self.rate_hz, "ECG"), Clock(self._first / self.rate_hz)


def watch(model: Model, recording: Signal | BeatFile, *, participant: str = "") -> Iterator[Reading]:
    """The readings that a monitor would have given while ``recording`` was made."""
    if isinstance(recording, Signal):
        monitor = Monitor(model, rate_hz=recording.rate_hz, participant=participant)
        step = math.ceil(60 * recording.rate_hz)
        for first in range(0, len(recording.samples), step):
            yield from monitor.push_samples(recording.samples[first : first + step])
    else:
        monitor, beats = Monitor(model, participant=participant), recording.beats
        while monitor.t_s + 1 <= beats.end_s:
            yield from monitor.push_beats(beats, min(monitor.t_s + _SECONDS_AT_ONCE, beats.end_s))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _copy(state: Mapping[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(state))
