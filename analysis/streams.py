"""What readers and the beat detector return."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.clock import Clock


class Marker(NamedTuple):
    """An event that the recorder stored, in seconds since its first sample."""

    time_s: float
    text: str


@dataclass(frozen=True, eq=False)
class Signal:
    """One evenly sampled channel: sample ``i`` lies at ``i / rate_hz`` seconds, and a dropout is a run of NaN.

    ``channels`` names all that the file offers; ``notes`` tell the user what the reader decided for them.
    ``started_at`` is the recorder's wall clock at the first sample, naive where the file gives no zone.
    """

    samples: NDArray[np.float32]
    rate_hz: float
    channel: str
    channels: tuple[str, ...] = ()
    unit: str = ""
    format: str = ""
    started_at: datetime | None = None
    markers: tuple[Marker, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


@dataclass(frozen=True, eq=False)
class Beats:
    """Rising heartbeat times, with the parts of the recording in which they can be trusted.

    The recording runs from ``start_s`` to ``end_s``. ``usable_s`` has shape (n, 2): sorted, disjoint
    ``[start, end]`` spans. Two successive beats make an interval only when one span holds both.
    """

    times_s: NDArray[np.float64]
    usable_s: NDArray[np.float64]
    start_s: float
    end_s: float
    inverted: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def usable_fraction(self) -> float:
        usable = float(np.sum(self.usable_s[:, 1] - self.usable_s[:, 0]))
        return min(1.0, usable / self.duration_s) if self.duration_s > 0 else 0.0

    def on(self, clock: Clock) -> "Beats":
        """The same beats on the drive's clock."""
        return replace(
            self,
            times_s=clock.to_drive(self.times_s),
            usable_s=clock.to_drive(self.usable_s),
            start_s=clock.to_drive(self.start_s),
            end_s=clock.to_drive(self.end_s),
        )


@dataclass(frozen=True, eq=False)
class BeatFile:
    """A file that holds beat times or intervals in place of an ECG."""

    beats: Beats
    format: str = ""
    started_at: datetime | None = None
    notes: tuple[str, ...] = ()
