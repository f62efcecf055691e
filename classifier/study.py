"""A study as one design sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from analysis.schemes import SCHEMES, Scheme
from analysis.statistics.normalisation import middle_state
from classifier.design import Design
from classifier.drives import LabelledDrive
from classifier.people import Person, gather
from classifier.personalisation import directions
from classifier.recipe import Paper
from classifier.recipes import find_recipe
from classifier.settings import Settings
from classifier.tracks import Floats


class UnsupportedError(Exception):
    """The data cannot support a protocol. The message gives the cause and the mend."""


@dataclass(frozen=True, eq=False)
class Study:
    """``scheme`` is the study's own; its states fold into ``labelled``, and n-back tasks then group into ``learnt``."""

    drives: Sequence[LabelledDrive]
    scheme: Scheme
    settings: Settings
    design: Design

    @cached_property
    def people(self) -> list[Person]:
        return gather(self.drives, self.scheme, self.design)

    @cached_property
    def labelled(self) -> Scheme:
        return self.scheme.for_training()

    @property
    def grouped(self) -> bool:
        return self.design.group_tasks and self.labelled.names == SCHEMES["nback"].names

    @property
    def learnt(self) -> Scheme:
        return SCHEMES["load"] if self.grouped else self.labelled

    @property
    def middle(self) -> int:
        """The class that the "middle" normalisation divides by."""
        return middle_state(self.learnt)

    @cached_property
    def direction(self) -> Floats:
        return directions(self.design.supported_measures, self.scheme.arousal)

    @property
    def paper(self) -> Paper:
        return find_recipe(self.settings.recipe).paper

    @property
    def window_words(self) -> str:
        design = self.design
        return f"run of {design.beats} intervals" if design.inputs == "ibi_picture" else f"{design.window_s:g} s window"
