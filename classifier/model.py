"""A trained model with its preprocessing, for any drive: stored, unrated or still being recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from analysis.errors import InputError
from analysis.onsets import Onset, stretches
from analysis.schemes import SCHEMES, Scheme
from classifier import model_file
from classifier.design import Design
from classifier.drives import LabelledDrive
from classifier.features import features
from classifier.learners import Inputs
from classifier.model_file import Driver
from classifier.people import Person, gather
from classifier.personalisation import LOADS, Calibration
from classifier.pictures import Pictures
from classifier.progress import Listener, Progress
from classifier.samples import Samples, block
from classifier.smoothing import likeliest_path, runs
from classifier.tracks import Floats


@dataclass(frozen=True)
class Baseline:
    """A participant's measures at rest, and the drive and the time on it by which they were complete."""

    values: tuple[float, ...]
    drive: str
    end_s: float


@dataclass(frozen=True, eq=False)
class Predictions:
    """A row for each window. Where a window is not usable its row is NaN, and its state None.

    ``measures`` are the window's own, as the model normalised them.
    """

    states: tuple[str, ...]
    start_s: Floats
    end_s: Floats
    probabilities: Floats
    measures: dict[str, Floats]

    @property
    def predicted(self) -> list[str | None]:
        return [None if np.isnan(row[0]) else self.states[row.argmax()] for row in self.probabilities]


@dataclass(frozen=True, eq=False)
class Model:
    """``scheme`` is the study's. ``stranger`` serves anyone who is not among the ``known`` participants."""

    recipe: str
    scheme: Scheme
    states: tuple[str, ...]
    stranger: Driver
    known: Mapping[str, Driver]

    @property
    def design(self) -> Design:
        """Its ``baseline_s`` and ``lookback_s`` say how much signal a live monitor must wait for and keep."""
        return self.stranger.fit.design

    def measures_of(self, participant: str) -> tuple[str, ...]:
        """A participant's sensitive measures, or the training side's for a stranger; none if the recipe has none."""
        return tuple(self.design.supported_measures[index] for index in self._driver(participant).measures)

    def baseline(self, drives: Sequence[LabelledDrive]) -> Baseline | None:
        """One participant's baseline, for :meth:`predict`, or None while there is too little of it.

        It is their first usable time in the baseline state, or where none is labelled their first usable time.
        """
        (person,) = gather(drives, self.scheme, self.design)
        if not any(piece.state == person.baseline_state for piece in person.stretches):
            rested = [replace(drive, onsets=[Onset(-np.inf, self.scheme.baseline)]) for drive in drives]
            (person,) = gather(rested, self.scheme, self.design)
        if person.baseline is None:
            return None
        last = [piece for piece in person.pieces if piece.baseline][-1]
        return Baseline(tuple(person.baseline.tolist()), drives[last.track].name, last.end_s)

    def predict(
        self, drive: LabelledDrive, *, end_s: ArrayLike | None = None, baseline: Baseline | None = None
    ) -> Predictions:
        """The probabilities of every usable window, or of the windows that end at the times ``end_s``.

        A window reads only its past, at most ``design.lookback_s`` of it. Without a ``baseline`` a known participant
        has the one from training, and a stranger that of this drive.
        """
        driver = self._driver(drive.participant)
        design = driver.fit.design
        (person,) = gather([replace(drive, onsets=())], self.scheme, design)
        ends_s = None if end_s is None else np.atleast_1d(np.asarray(end_s, dtype=float))
        spans = person.tracks[0].grid if ends_s is None else person.tracks[0].ending(ends_s)
        usable = ~np.isnan(spans[:, 0])
        names = design.supported_measures if design.inputs == "measures" else ()
        probabilities, measures = (
            np.full((len(spans), len(self.states)), np.nan),
            np.full((len(spans), len(names)), np.nan),
        )
        if usable.any():
            with threadpool_limits(1):
                inputs, measures[usable] = self._inputs(driver, person, spans[usable], drive, baseline)
                probabilities[usable] = driver.fit.probabilities(inputs, Progress(Listener()))
        ends_s = spans[:, 1] if ends_s is None else ends_s
        return Predictions(self.states, spans[:, 0], ends_s, probabilities, dict(zip(names, measures.T, strict=True)))

    def suggest_onsets(self, drive: LabelledDrive, *, baseline: Baseline | None = None) -> list[Onset]:
        """The likeliest run of states through the drive, in the study's scheme. Unlike a score, it looks ahead."""
        found = self.predict(drive, baseline=baseline)
        if not len(found.end_s):
            return []
        middles_s = (found.start_s + found.end_s) / 2
        onsets_s = np.r_[max(found.start_s[0], 0), (middles_s[1:] + middles_s[:-1]) / 2]
        path = likeliest_path(found.probabilities, middles_s, self.design.span_s)
        classes = self._classes(drive.participant)
        marked = {learnt: name for name, learnt in reversed(classes.items())}
        return [Onset(float(onsets_s[first]), marked[self.states[path[first]]]) for first, _ in runs(path)]

    def disagreements(
        self, drive: LabelledDrive, *, confidence: float = 0.8, baseline: Baseline | None = None
    ) -> list[dict[str, float | str]]:
        """Where successive windows within one labelled stretch give another state at least ``confidence``."""
        found, classes = self.predict(drive, baseline=baseline), self._classes(drive.participant)
        disputed: list[dict[str, float | str]] = []
        labelled = stretches(drive.onsets, drive.beats.start_s, drive.beats.end_s)
        for state, start_s, end_s in labelled:
            rows = np.flatnonzero((found.start_s >= start_s) & (found.end_s <= end_s))
            shares = found.probabilities[rows]
            sure = np.where(shares.max(axis=1, initial=0) >= confidence, shares.argmax(axis=1), -1)
            for first, stop in runs(sure):
                if sure[first] >= 0 and self.states[sure[first]] != classes[state]:
                    disputed.append(
                        {"start_s": float(found.start_s[rows[first]]), "end_s": float(found.end_s[rows[stop - 1]])}
                        | {"actual": classes[state], "predicted": self.states[sure[first]]}
                        | {"probability": float(shares[first:stop, sure[first]].mean())}
                    )
        return disputed

    def save(self, path: Path) -> None:
        model_file.write(path, self.recipe, self.scheme, self.states, self.stranger, self.known)

    def _driver(self, participant: str) -> Driver:
        return self.known.get(participant, self.stranger)

    def _classes(self, participant: str) -> dict[str, str]:
        """The class that each state of the study's scheme is learnt as."""
        grouping = self._driver(participant).grouping
        if grouping is not None:
            loads = SCHEMES["load"].names
            return {name: loads[load] for name, load in zip(self.scheme.names, LOADS[grouping], strict=True)}
        return {name: self.scheme.fold([Onset(0, name)])[0].state for name in self.scheme.names}

    def _inputs(
        self, driver: Driver, person: Person, spans: Floats, drive: LabelledDrive, baseline: Baseline | None
    ) -> tuple[Inputs, Floats]:
        fit = driver.fit
        design, calibration, floor_s = fit.design, driver.calibration, np.full(len(spans), -np.inf)
        if design.inputs != "measures":
            samples = Samples.of([person], [block(0, spans)])
            return Pictures(design, fit.encoding, samples, np.arange(len(spans))), np.empty((len(spans), 0))
        if design.normalisation == "baseline" and (baseline is not None or calibration is None):
            if (baseline := self.baseline([drive]) if baseline is None else baseline) is None:
                raise InputError(
                    f"Drive {drive.name} has under {design.baseline_s:g} usable seconds in the baseline state, which "
                    "the model needs of a driver it does not know. Give a longer drive."
                )
            calibration = Calibration.relative_to(np.array(baseline.values), design)
            if baseline.drive == drive.name:
                floor_s[spans[:, 1] >= baseline.end_s] = baseline.end_s
        normalised = (calibration or Calibration.none(design))(person.tracks[0].values(spans, floor_s))
        chosen = np.tile(np.array(driver.measures, dtype=np.intp), (len(spans), 1))
        ratios = design.logarithm and "range" not in design.normalisation
        return features(design, fit.encoding, normalised, chosen), np.exp(normalised[:, 0]) if ratios else normalised[
            :, 0
        ]


def load_model(path: Path) -> Model:
    """Raises :class:`InputError` for anything but a model file that this version can read."""
    return Model(*model_file.read(path))
