"""What every method of alignment returns, and the straight line that they all fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.clock import Clock

Floats = NDArray[np.float64]

# The searches cover this much drift either way. Quartz clocks differ by tens of ppm, and misstated rates by more.
MOST_DRIFT_PPM = 3000.0


@dataclass(frozen=True)
class Alignment:
    """A clock, and how it was found: ``method`` is ``"events"`` or ``"shared_channel"``.

    ``confidence`` ranks results from 0 to 1 and is no probability. ``residual_s`` is how far the events, or the
    pieces of the shared channel, lie from the clock (root mean square); None where nothing is left over to check it.
    ``error_s``, from a shared channel only, is the clock's standard error at the worse end of the stream.
    """

    clock: Clock
    confidence: float
    method: str
    residual_s: float | None
    error_s: float | None = None


def fit_clock(stream_s: Floats, drive_s: Floats, weights: Floats | None = None) -> Clock:
    """The least-squares clock, without drift where all the points are at one time."""
    shift_s = drive_s - stream_s
    middle_s, mean_shift_s = np.average(stream_s, weights=weights), np.average(shift_s, weights=weights)
    spread = np.average((stream_s - middle_s) ** 2, weights=weights)
    slope = np.average((stream_s - middle_s) * (shift_s - mean_shift_s), weights=weights) / max(spread, 1e-9)
    return Clock(float(mean_shift_s - slope * middle_s), float(slope * 1e6))
