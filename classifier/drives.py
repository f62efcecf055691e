"""What the classifier is given: drives with their beats and labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from analysis.clock import Clock
from analysis.onsets import Onset
from analysis.streams import Beats, Signal


@dataclass(frozen=True, eq=False)
class LabelledDrive:
    """One drive. A list of them is in drive order.

    ``beats`` and ``onsets`` are on the drive's clock, and the onsets are in the study's scheme. ``ecg`` loads the
    signal with its map onto that clock, for the recipes that read the ECG itself.
    """

    participant: str
    cohort: str
    name: str
    beats: Beats
    onsets: Sequence[Onset]
    attributes: Mapping[str, str] = field(default_factory=dict)
    outlier_share: float = 0.3
    ecg: Callable[[], tuple[Signal, Clock]] | None = None
