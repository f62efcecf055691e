"""One fit's training and test windows, with everything that is decided from the training side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classifier.personalisation import LOADS
from classifier.profiles import Consensus, Labelled
from classifier.samples import Samples
from classifier.tracks import Floats, Indices

INNER_PARTS = 3


@dataclass(frozen=True, eq=False)
class Fold:
    """``train`` and ``test`` are rows of ``labelled.samples``. ``key`` seeds the fit."""

    labelled: Labelled
    train: Indices
    test: Indices
    key: tuple[int, ...]

    @cached_property
    def trainers(self) -> Indices:
        """The people on the training side."""
        return np.flatnonzero(np.bincount(self.labelled.samples.person[self.train]))

    @cached_property
    def consensus(self) -> Consensus:
        return self.labelled.consensus(self.trainers)

    def owns_measures(self, person: int) -> bool:
        """Under ``unseen`` the training side also takes the common measures, so that an input means one thing."""
        return self.labelled.protocol != "unseen" and self.labelled.profiles[person].measures is not None

    def measures_of(self, person: int) -> tuple[int, ...]:
        own = self.labelled.profiles[person].measures
        return own if own and self.owns_measures(person) else self.consensus.measures

    def grouping_of(self, person: int) -> int:
        own = self.labelled.profiles[person].grouping
        held_out = self.labelled.protocol == "unseen" and person not in self.trainers
        return self.consensus.grouping if own is None or held_out else own

    def classes(self, rows: Indices) -> Indices:
        states = self.labelled.states[rows]
        if not self.labelled.study.grouped:
            return states
        people, place = np.unique(self.labelled.samples.person[rows], return_inverse=True)
        return LOADS[np.array([self.grouping_of(person) for person in people], dtype=np.intp)[place], states]

    def personalised(self, samples: Samples, rows: Indices) -> tuple[Floats, Indices]:
        """The normalised measures of ``rows``, and for each row the columns of its sensitive ones."""
        labelled = self.labelled
        people, place = np.unique(samples.person[rows], return_inverse=True)
        calibrations = [each for person in people if (each := labelled.profiles[person].calibration)]
        shift = np.array([each.shift for each in calibrations])[place, None]
        scale = np.array([each.scale for each in calibrations])[place, None]
        count = labelled.design.sensitive
        chosen = np.array([self.measures_of(person)[:count] if count else () for person in people], dtype=np.intp)
        return (samples.values[rows] - shift) / scale, chosen[place]

    def thinned(self, rows: Indices) -> Indices:
        """At most ``max_windows`` of ``rows``, evenly spaced, taken from the longest of each person's states first."""
        limit = self.labelled.design.max_windows
        if len(rows) <= limit:
            return rows
        order, sizes = self._by_person_and_state(rows)
        # The largest quota that fits: the groups below it stay whole, and the others share what is left.
        ordered = np.sort(sizes)
        quota = max(1, int(np.max((limit - np.cumsum(ordered) + ordered) // np.arange(len(sizes), 0, -1))))
        taken = np.minimum(sizes, quota)
        group, rank = _numbered(taken)
        picks = (np.cumsum(sizes) - sizes)[group] + (2 * rank + 1) * sizes[group] // (2 * taken[group])
        return np.sort(rows[order[picks]])

    def inner_parts(self, rows: Indices) -> Indices:
        """Parts of the training side for a search to validate on, cut the way that the protocol cuts."""
        if self.labelled.protocol == "unseen":
            return np.searchsorted(self.trainers, self.labelled.samples.person[rows]) % INNER_PARTS
        if self.labelled.protocol == "published":
            return np.random.default_rng(self.key).permutation(len(rows)) % INNER_PARTS
        order, sizes = self._by_person_and_state(rows)
        group, rank = _numbered(sizes)
        parts = np.empty(len(rows), dtype=np.intp)
        parts[order] = (sizes[group] - 1 - rank) * INNER_PARTS // sizes[group]
        return parts

    def _by_person_and_state(self, rows: Indices) -> tuple[Indices, Indices]:
        """The order that gathers ``rows`` into groups of one person and state, and the size of each group."""
        labelled = self.labelled
        key = labelled.samples.person[rows] * len(labelled.study.labelled.states) + labelled.states[rows]
        sizes = np.bincount(key)
        return np.argsort(key, kind="stable"), sizes[sizes > 0]


def _numbered(sizes: Indices) -> tuple[Indices, Indices]:
    """For groups of these sizes laid end to end, each member's group and its place in it."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]
