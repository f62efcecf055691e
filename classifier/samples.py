"""Windows of many participants in one table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classifier.people import Person
from classifier.tracks import Floats, Indices, Track


@dataclass(frozen=True, eq=False)
class Samples:
    """One row for each window, by participant and then by drive.

    ``person`` indexes ``people`` and ``track`` that person's tracks. No context reaches back past ``floor_s``.
    """

    people: Sequence[Person]
    person: Indices
    track: Indices
    spans: Floats
    floor_s: Floats

    @classmethod
    def of(cls, people: Sequence[Person], rows: Iterable[Floats]) -> "Samples":
        """From one block for each person, whose columns are track, start, end and floor."""
        blocks = list(rows)
        table = np.vstack([np.empty((0, 4)), *blocks])
        person = np.repeat(np.arange(len(people)), [len(block) for block in blocks])
        return cls(people, person, table[:, 0].astype(np.intp), table[:, 1:3], table[:, 3])

    def __len__(self) -> int:
        return len(self.person)

    def rows_of(self, person: int) -> Indices:
        return np.arange(*np.searchsorted(self.person, [person, person + 1]))

    def track_of(self, row: int) -> Track:
        return self.people[self.person[row]].tracks[self.track[row]]

    @cached_property
    def values(self) -> Floats:
        """Shape (windows, 1 + contexts, measures)."""
        changes = np.flatnonzero(np.diff(self.person) | np.diff(self.track)) + 1
        runs = np.split(np.arange(len(self)), changes)
        return np.concatenate([self.track_of(run[0]).values(self.spans[run], self.floor_s[run]) for run in runs])


def block(track: int, spans: Floats, floor_s: Floats | float = -np.inf) -> Floats:
    """Rows for :meth:`Samples.of`."""
    rows = np.empty((len(spans), 4))
    rows[:, 0], rows[:, 1:3], rows[:, 3] = track, spans, floor_s
    return rows
