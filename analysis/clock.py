"""The map from a stream's own time onto its drive's clock."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Seconds = TypeVar("Seconds", float, NDArray[np.float64])


@dataclass(frozen=True)
class Clock:
    """``drive_time = offset_s + stream_time × (1 + drift_ppm / 1e6)``."""

    offset_s: float = 0.0
    drift_ppm: float = 0.0

    @property
    def scale(self) -> float:
        """Drive seconds per stream second."""
        return 1 + self.drift_ppm / 1e6

    def to_drive(self, stream_s: Seconds) -> Seconds:
        return self.offset_s + stream_s * self.scale

    def to_stream(self, drive_s: Seconds) -> Seconds:
        return (drive_s - self.offset_s) / self.scale
