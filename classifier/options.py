"""The fields of a design that users may set, with the words and limits that a form needs."""

from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from analysis.hrv import ALL_MEASURES
from analysis.statistics.normalisation import NORMALISATIONS


@dataclass(frozen=True)
class Option:
    """``kind`` is "integer" or "number" (from ``low`` to ``high``), "boolean", "choice" or "choices" (one or more)."""

    name: str
    label: str
    help: str
    kind: str
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()

    def clean(self, value: Any) -> Any:
        """``value`` in the form that a design holds, or an :class:`InputError` that says what is allowed."""
        if self.kind == "boolean":
            if isinstance(value, bool):
                return value
            allowed = "true or false"
        elif self.kind == "choice":
            if value in self.choices:
                return value
            allowed = f"one of: {', '.join(self.choices)}"
        elif self.kind == "choices":
            if isinstance(value, list | tuple) and value and all(item in self.choices for item in value):
                return tuple(choice for choice in self.choices if choice in value)
            allowed = f"a list of one or more of: {', '.join(self.choices)}"
        else:
            whole = self.kind == "integer"
            if type(value) in (int, float) and self.low <= value <= self.high and not (whole and value % 1):
                return int(value) if whole else float(value)
            allowed = f"a {'whole ' if whole else ''}number from {self.low:.10g} to {self.high:.10g}"
        raise InputError(f"The setting '{self.name}' cannot be {value!r}. Give {allowed}.")


_OPTIONS = (
    Option("window_s", "Window (s)", "How much signal one sample covers.", "number", 5, 900),
    Option("step_s", "Step (s)", "The time from one window to the next.", "number", 1, 900),
    Option(
        "baseline_s", "Baseline (s)", "Usable time in the baseline state that calibrates a driver.", "number", 10, 900
    ),
    Option(
        "max_windows", "Training windows", "A larger training side is thinned evenly to this.", "integer", 50, 10**7
    ),
    Option("measures", "Measures", "The HRV measures that the model may use.", "choices", choices=ALL_MEASURES),
    Option(
        "normalisation",
        "Normalisation",
        "What each person's measures are relative to.",
        "choice",
        choices=NORMALISATIONS,
    ),
    Option(
        "group_tasks", "Group n-back tasks", "Merge the four n-back tasks into three loads for each person.", "boolean"
    ),
    Option("beats", "Intervals per picture", "The number m of successive intervals in a picture.", "integer", 16, 47),
    Option("step_beats", "Step (beats)", "The intervals from one picture to the next.", "integer", 1, 200),
    Option(
        "bins",
        "Bins",
        "The paper's bins cover 50 to 100 bpm only; fitted bins cover the training side.",
        "choice",
        choices=("published", "fitted"),
    ),
    Option("picture_px", "Picture size (px)", "224 is the published size; 64 or 32 suits a CPU.", "integer", 32, 224),
    Option("class_weights", "Class weights", "Let rare states count as much as common ones.", "boolean"),
    Option("hidden", "Hidden units", "The size of each hidden layer.", "integer", 1, 100),
    Option("iterations", "Iterations", "Steps of the optimiser.", "integer", 1, 5000),
    Option("decay", "Weight decay", "The penalty on large weights (L2).", "number", 0, 1000),
    Option("ensemble", "Networks", "Average this many networks, each from its own random start.", "integer", 1, 25),
    Option("neighbours", "Neighbours", "How many training windows vote.", "integer", 1, 200),
    Option(
        "distance",
        "Distance",
        "How far apart two windows are.",
        "choice",
        choices=("euclidean", "cityblock", "chebyshev"),
    ),
    Option("trees", "Trees", "The size of the forest.", "integer", 1, 1000),
    Option("leaf_size", "Leaf size", "The fewest windows in a leaf.", "integer", 1, 100),
    Option("split_measures", "Measures per split", "How many measures each split chooses among.", "integer", 1, 11),
    Option("epochs", "Epochs", "Passes over the training windows.", "integer", 1, 200),
    Option(
        "learning_rate",
        "Learning rate",
        "Adam's step, divided by ten for the last fifth of the epochs.",
        "number",
        1e-6,
        0.1,
    ),
    Option("dropout", "Dropout", "The share of features dropped while training.", "number", 0, 0.9),
    Option("width", "Width", "Filters in each convolution, and units in the dense block.", "integer", 4, 128),
    Option(
        "fine_tune",
        "Fine-tune for each driver",
        "Score a known driver with the pooled network tuned to them.",
        "boolean",
    ),
    Option(
        "search_trials",
        "Search budget",
        "Trials of Bayesian search inside each training side; 0 for none.",
        "integer",
        0,
        200,
    ),
    Option(
        "sweep",
        "Sweep",
        "Also score each of a range of designs, as a table.",
        "choice",
        choices=("none", "hidden", "beats", "table"),
    ),
    Option("repetitions", "Repetitions", "Random splits under the published protocol.", "integer", 1, 1000),
)
OPTIONS = {option.name: option for option in _OPTIONS}
