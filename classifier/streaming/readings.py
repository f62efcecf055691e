"""What the monitor says of one second."""

from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    BASELINE = "baseline"
    WATCHING = "watching"
    # The signal is good again, but under 80% of the model's window is usable.
    RECOVERING = "recovering"
    POOR = "poor_signal"
    MISSING = "no_signal"


@dataclass(frozen=True)
class Reading:
    """Only while ``status`` is watching is there a state, with probabilities and measures.

    ``probability`` is the model's for the state that hysteresis holds, which need not be its likeliest.
    ``quality`` is the share of the last 10 s that kept intervals cover, and ``baseline`` the share of it that is in.
    ``warning`` lasts as long as a risky state does, and ``alarm`` marks the second in which the risk rose.
    """

    t_s: int
    status: str
    quality: float
    baseline: float
    heart_rate_bpm: float | None = None
    state: str | None = None
    probability: float | None = None
    warning: bool = False
    alarm: bool = False
    probabilities: dict[str, float] = field(default_factory=dict)
    measures: dict[str, float | None] = field(default_factory=dict)


COLUMNS = ("t_s", "state", "probability", "status", "quality", "warning", "alarm")


def as_row(reading: Reading) -> list[object]:
    """The cells of :data:`COLUMNS`."""
    return [int(cell) if isinstance(cell := getattr(reading, name), bool) else cell for name in COLUMNS]
