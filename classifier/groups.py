"""Scores of any group of drives: a participant's, a cohort's, or those that share an attribute."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from classifier.drives import LabelledDrive
from classifier.metrics import interval, scores
from classifier.study import Study
from classifier.trials import Answers, confusions

# An attribute with more values than this, such as a date, groups nothing.
_MOST_VALUES = 30


class Groups:
    def __init__(self, study: Study, tested: Sequence[Answers], learnt: Sequence[Answers]) -> None:
        self.study = study
        self.drives = [track.drive for person in study.people for track in person.tracks]
        self._tested, self._learnt = confusions(tested, by_drive=True), confusions(learnt, by_drive=True)

    def scores(self, drives: Iterable[int]) -> dict[str, Any]:
        """The scores of the test windows, and under "learning" those of the training windows."""
        own, states = list(drives), self.study.learnt.names
        return scores(self._tested[own].sum(axis=0), states) | {
            "learning": scores(self._learnt[own].sum(axis=0), states)
        }

    def interval(self, drives: Iterable[int]) -> list[float] | None:
        by_person = [self._tested[own].sum(axis=0) for own in self._scored(drives).values()]
        return interval(by_person, self.study.settings.seed)

    def by(self, value_of: Callable[[LabelledDrive], str | None], *, with_interval: bool = False) -> dict[str, Any]:
        """Scores and participants for each value that a scored drive has."""
        members = defaultdict(list)
        for at, drive in enumerate(self.drives):
            if (value := value_of(drive)) is not None:
                members[value].append(at)
        return {
            value: self.scores(own)
            | {"participants": list(scored)}
            | ({"interval": self.interval(own)} if with_interval else {})
            for value, own in members.items()
            if (scored := self._scored(own))
        }

    def of_participants(self) -> dict[str, list[int]]:
        """All the drives of each scored participant."""
        found: dict[str, list[int]] = {name: [] for name in self._scored(range(len(self.drives)))}
        for at, drive in enumerate(self.drives):
            found.get(drive.participant, []).append(at)
        return found

    def by_attribute(self) -> dict[str, dict[str, Any]]:
        names = dict.fromkeys(name for drive in self.drives for name in drive.attributes)
        return {
            name: dict(sorted(self.by(partial(_attribute, name)).items()))
            for name in names
            if 0 < len({_attribute(name, drive) for drive in self.drives} - {None}) <= _MOST_VALUES
        }

    def _scored(self, drives: Iterable[int]) -> dict[str, list[int]]:
        """Those of ``drives`` that have test windows, by participant."""
        found = defaultdict(list)
        for at in drives:
            if np.any(self._tested[at]):
                found[self.drives[at].participant].append(at)
        return found


def _attribute(name: str, drive: LabelledDrive) -> str | None:
    return drive.attributes.get(name) or None
