"""A shared channel reduced to what two different recorders would agree on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.alignment.result import Floats
from analysis.beats.candidates import qrs_band
from analysis.beats.trace import dropouts, working_trace
from analysis.filters import convolve, low_pass
from analysis.streams import Signal

FINE_HZ = 25.0
_WANDER_HZ = 0.05


@dataclass(frozen=True, eq=False)
class Series:
    """Evenly spaced values around zero, with NaN for a dropout."""

    values: Floats
    rate_hz: float

    @property
    def duration_s(self) -> float:
        return (len(self.values) - 1) / self.rate_hz

    @property
    def cycles_per_s(self) -> float:
        return float(np.mean(self.values[1:] * self.values[:-1] < 0)) * self.rate_hz / 2

    def at(self, time_s: Floats) -> Floats:
        """The values at any times, and NaN outside the recording."""
        return np.interp(time_s * self.rate_hz, np.arange(len(self.values)), self.values, np.nan, np.nan)

    def below(self, cutoff_hz: float) -> "Series":
        smooth = convolve(self.values, low_pass(min(cutoff_hz, self.rate_hz / 2), 4 / cutoff_hz, self.rate_hz))
        return Series(np.where(np.isnan(self.values), np.nan, smooth), self.rate_hz)


def waveform(signal: Signal) -> Series:
    """The channel itself from 0.05 to 8 Hz, as suits breathing, a pulse or movement."""
    return _series(signal.samples, signal.rate_hz, signal)


def bursts(signal: Signal) -> Series:
    """The envelope from 6 to 30 Hz, which two ECGs share whatever their leads, polarity and wander."""
    trace, rate_hz = working_trace(signal.samples, signal.rate_hz)
    return _series(np.abs(qrs_band(trace, rate_hz)), rate_hz, signal)


def _series(samples: NDArray, rate_hz: float, source: Signal) -> Series:
    step = max(int(rate_hz // FINE_HZ), 1)
    fine = convolve(samples, low_pass(min(8, rate_hz / 2), 0.6, rate_hz), step)
    rate_hz /= step
    rounding = 1e-5 * np.median(np.abs(fine))
    values = (fine - convolve(fine, low_pass(_WANDER_HZ, 2 / _WANDER_HZ, rate_hz, beta=4))).astype(np.float64)
    values[np.abs(values) <= rounding] = 0
    # Clipped, so that one jolt in each of two unrelated recordings cannot make them look alike.
    if values.any():
        limit = 2 * np.quantile(np.abs(values[values != 0]), 0.9)
        values = np.clip(values / limit, -1, 1)
    holes_s = dropouts(source.samples) / source.rate_hz
    for start, stop in (holes_s[holes_s[:, 1] - holes_s[:, 0] > 0.05] * rate_hz).astype(int).tolist():
        values[start : stop + 1] = np.nan
    return Series(values, rate_hz)
