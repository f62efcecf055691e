"""Every choice that makes one classifier differ from another. A recipe is a named design."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from analysis.hrv import ALL_MEASURES, MEASURES, SHORTEST_WINDOW_S
from analysis.intervals import LONGEST_IBI_MS

MEASURE_LABELS = {
    "mean_ibi_ms": "mean IBI",
    "sdnn_ms": "SDNN",
    "rmssd_ms": "RMSSD",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
    "lf_hf": "LF/HF",
    "pnn50": "pNN50",
    "vlf_ms2": "VLF",
    "sd1_ms": "SD1",
    "sd2_ms": "SD2",
    "sd1_sd2": "SD1/SD2",
}
TIME_MEASURES = ALL_MEASURES[:3]


@dataclass(frozen=True)
class Design:
    """The adjustable fields are described for users in :mod:`classifier.options`."""

    # Windows. `inputs` is "measures", "ibi_picture" or "scalogram".
    inputs: str = "measures"
    window_s: float = 60.0
    step_s: float = 10.0
    baseline_s: float = 60.0
    max_windows: int = 2000

    # Measures. With `sensitive` the learner sees a person's most sensitive measures, and the rest only with
    # `keep_all`. Each of `context_s` adds the mean of every measure over that much of the past.
    measures: tuple[str, ...] = MEASURES
    spectrum: str = "fft"
    normalisation: str = "none"
    logarithm: bool = False
    sensitive: int = 0
    keep_all: bool = False
    context_s: tuple[float, ...] = ()
    group_tasks: bool = True

    # Pictures.
    beats: int = 28
    step_beats: int = 1
    bins: str = "published"
    picture_px: int = 224

    # The learner is a module of classifier.learners. `decay` is the penalty on squared weights.
    learner: str = "network"
    class_weights: bool = False
    hidden: int = 15
    layers: int = 1
    output: str = "softmax"
    optimiser: str = "scg"
    iterations: int = 100
    decay: float = 0.0
    ensemble: int = 1
    neighbours: int = 15
    distance: str = "euclidean"
    trees: int = 50
    leaf_size: int = 5
    split_measures: int = 3
    epochs: int = 15
    batch: int = 16
    learning_rate: float = 1e-3
    dropout: float = 0.3
    width: int = 32

    # What is done around the fit.
    fine_tune: bool = False
    search_trials: int = 0
    sweep: str = "none"
    repetitions: int = 100

    @property
    def supported_measures(self) -> tuple[str, ...]:
        """The measures that the window is long enough for."""
        return tuple(name for name in self.measures if self.window_s >= SHORTEST_WINDOW_S.get(name, 0))

    @property
    def span_s(self) -> float:
        """The length of a window, or about that of a picture of intervals."""
        return 0.8 * self.beats if self.inputs == "ibi_picture" else self.window_s

    @property
    def lookback_s(self) -> float:
        """How much of the past one prediction reads, at most."""
        return (
            LONGEST_IBI_MS / 1000 * (self.beats + 1)
            if self.inputs == "ibi_picture"
            else max((self.window_s, *self.context_s))
        )

    def changed(self, changes: Mapping[str, Any]) -> "Design":
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in changes.items()
        }
        return replace(self, **fields)

    def to_json(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}
