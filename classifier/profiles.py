"""Each participant's personalisation, fitted only to the windows whose labels a protocol lets be known."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classifier.design import Design
from classifier.people import Person
from classifier.personalisation import (
    LOADS,
    Calibration,
    calibrate,
    closest_tasks,
    most_sensitive,
    sensitivities,
    state_means,
)
from classifier.samples import Samples
from classifier.settings import GROUPINGS
from classifier.study import Study
from classifier.tracks import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Profile:
    """A field is None where the person's known windows cannot give it. ``grouping`` is a row of ``LOADS``."""

    calibration: Calibration | None
    sensitivity: Floats | None = None
    measures: tuple[int, ...] | None = None
    grouping: int | None = None
    overridden: bool = False


@dataclass(frozen=True, eq=False)
class Consensus:
    """What a training side agrees on, for anyone whose own labels may not be used."""

    sensitivity: Floats
    measures: tuple[int, ...]
    grouping: int


@dataclass(frozen=True, eq=False)
class Labelled:
    """Samples with their states, true or shuffled, under one protocol.

    A profile is fitted to a person's ``known`` rows. Under ``unseen`` that is all of them, and it is the fold that
    keeps a held-out person's profile out of use; their calibration there comes from the baseline alone.
    """

    study: Study
    protocol: str
    samples: Samples
    states: Indices
    known: Mask

    @cached_property
    def design(self) -> Design:
        return under(self.protocol, self.study.design)

    @cached_property
    def profiles(self) -> list[Profile]:
        return [self._profile(index, person) for index, person in enumerate(self.samples.people)]

    def consensus(self, people: Indices) -> Consensus:
        profiles = [self.profiles[person] for person in people]
        judged = [profile.sensitivity for profile in profiles if profile.sensitivity is not None]
        table = np.reshape(judged, (-1, len(self.study.direction)))
        sensitivity = state_means(table, np.zeros(len(table), np.intp), 1)[0]
        votes = Counter(profile.grouping for profile in profiles)
        grouping = max(range(len(LOADS)), key=lambda choice: votes[choice])
        return Consensus(sensitivity, most_sensitive(sensitivity, self.design.sensitive), grouping)

    def _profile(self, index: int, person: Person) -> Profile:
        study, design = self.study, self.design
        if design.normalisation == "none" and not design.sensitive and not study.grouped:
            return Profile(Calibration.none(design))
        rows = self.samples.rows_of(index)
        rows = rows[self.known[rows]]
        values, states = self.samples.values[rows, 0], self.states[rows]
        at_rest = states == person.baseline_state
        if self.protocol != "published" and person.baseline is not None and not at_rest.any():
            values, states = np.vstack([values, person.baseline]), np.r_[states, person.baseline_state]

        sensitivity = sensitivities(values, states, study.direction)
        measures = None if sensitivity is None else most_sensitive(sensitivity, design.sensitive or 2)
        means = state_means(values, states, len(study.labelled.states))
        # A researcher chose an override with the labels in view, so it has no place under `unseen`.
        chosen = () if self.protocol == "unseen" else study.settings.measures.get(person.name, ())
        if overridden := bool(chosen) and set(chosen) <= set(design.supported_measures):
            measures = tuple(sorted(design.supported_measures.index(name) for name in chosen))

        baseline = person.baseline
        if self.protocol == "published":
            baseline = means[person.baseline_state] if at_rest.any() else None
        grouping = None
        if study.grouped:
            merged = None if self.protocol == "unseen" else study.settings.groupings.get(person.name)
            grouping = (
                GROUPINGS.index((merged[0], merged[1])) if merged else closest_tasks(means[:, list(measures or ())])
            )
            tasks = np.flatnonzero(~np.isnan(means).all(axis=1))
            means = state_means(means[tasks], LOADS[grouping or 0, tasks], len(study.learnt.states))
        return Profile(calibrate(design, means, baseline, study.middle), sensitivity, measures, grouping, overridden)


def under(protocol: str, design: Design) -> Design:
    """``design`` as ``protocol`` can run it: a driver never met has only a baseline to be normalised by."""
    if protocol == "unseen" and design.normalisation not in ("none", "baseline"):
        return design.changed({"normalisation": "baseline"})
    return design
