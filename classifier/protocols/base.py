"""What the protocols share."""

from abc import ABC, abstractmethod

import numpy as np

from classifier.folds import Fold
from classifier.people import Person
from classifier.profiles import Labelled
from classifier.study import Study
from classifier.tracks import Mask


class Protocol(ABC):
    name: str
    meaning: str

    def __init__(self, study: Study) -> None:
        self.study = study

    @abstractmethod
    def folds(self, shuffle: int) -> list[Fold]:
        """The folds with the true states (shuffle 0) or shuffled ones.

        Raises :class:`UnsupportedError` where those states leave nothing to learn or to score.
        """

    @abstractmethod
    def notes(self) -> list[str]:
        """What a reader must know about how this study was cut."""

    @abstractmethod
    def why_no_windows(self, person: Person) -> str:
        """Why a participant who has labels and could be normalised is still not scored."""

    def why_unscored(self, labelled: Labelled, index: int) -> str:
        person, design = self.study.people[index], labelled.design
        if not person.stretches:
            return "No ratable state is labelled within their signal."
        if not any(len(track.grid) for track in person.tracks):
            return f"Their signal holds no usable {self.study.window_words}."
        if labelled.profiles[index].calibration is None and len(labelled.samples.rows_of(index)):
            scheme, rest = self.study.learnt, self.study.labelled.baseline
            lack = {
                "baseline": f"{design.baseline_s:g} usable seconds in the baseline state, {rest}",
                "middle": f"a usable window of the state {scheme.names[self.study.middle]}",
                "baseline_range": "usable windows of the baseline state and one more",
            }.get(design.normalisation, "usable windows of two states")
            return f"Normalising their measures needs {lack}, which they lack."
        return self.why_no_windows(person)


def calibrated(labelled: Labelled) -> Mask:
    """The rows of the people whose measures can be normalised."""
    return np.array([profile.calibration is not None for profile in labelled.profiles])[labelled.samples.person]
