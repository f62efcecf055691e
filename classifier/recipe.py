"""What a recipe declares."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from analysis.schemes import Scheme
from classifier.design import Design
from classifier.options import OPTIONS, Option

_ALWAYS_ADJUSTABLE = ("baseline_s", "max_windows", "group_tasks", "search_trials", "repetitions")
WINDOW_OPTIONS = ("window_s", "step_s", "measures", "normalisation")
NETWORK_OPTIONS = ("hidden", "iterations", "decay", "ensemble", "class_weights", "fine_tune")
CNN_OPTIONS = ("epochs", "learning_rate", "decay", "class_weights", "fine_tune")


@dataclass(frozen=True)
class Paper:
    """How the ``published`` protocol samples and splits.

    ``samples`` is "states" (one window for each participant and state) or "windows" (all of them). ``split`` is
    "random", "stratified" or "time". What is neither ``train_share`` nor ``test_share`` is the paper's validation
    set, which is set aside. ``changes`` are made to the design.
    """

    samples: str = "states"
    split: str = "random"
    train_share: float = 0.7
    test_share: float = 0.3
    needs_every_state: bool = True
    changes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """A named design. ``published`` is what its source reports, on the source's own data."""

    name: str
    title: str
    summary: str
    source: str
    published: str
    design: Design
    paper: Paper
    adjustable: tuple[str, ...]
    sweeps: tuple[str, ...] = ()
    fewest_states: int = 2
    shuffles: int = 20
    costly: bool = False

    @property
    def needs_ecg(self) -> bool:
        return self.design.inputs == "scalogram"

    @property
    def options(self) -> dict[str, Option]:
        """What a user may set, by name. The defaults are the fields of ``design``."""
        options = {name: OPTIONS[name] for name in (*self.adjustable, *_ALWAYS_ADJUSTABLE)}
        if self.sweeps:
            options["sweep"] = replace(OPTIONS["sweep"], choices=("none", *self.sweeps))
        return options

    def unsuited(self, scheme: Scheme) -> str | None:
        """Why the recipe makes no sense for ``scheme``, or None where it does."""
        count = len(scheme.for_training().states)
        if count >= self.fewest_states:
            return None
        return (
            f"The recipe {self.name} needs at least {self.fewest_states} states, and the scheme '{scheme.name}' "
            f"has {count}. Choose another recipe or scheme."
        )

    def to_json(self) -> dict[str, Any]:
        """All that a training form shows."""
        names = ("name", "title", "summary", "source", "published", "fewest_states", "shuffles", "costly", "needs_ecg")
        defaults = self.design.to_json()
        options = [
            {**asdict(option), "choices": list(option.choices), "default": defaults[name]}
            for name, option in self.options.items()
        ]
        return {**{name: getattr(self, name) for name in names}, "options": options}
