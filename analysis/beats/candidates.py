"""Every burst of energy in the band of the QRS complex: a beat, a T wave or noise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.filters import Samples, convolve, excerpts, low_pass, running_quantile, vertex

_LOW_HZ, _HIGH_HZ = 6.0, 30.0
_QRS_S = 0.16
_ENVELOPE_HZ = 45
_APART_S = 0.12
_SLOWEST_BEAT_S = 2.0
_JUMP = 0.85
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Candidates:
    """Peaks of the band's envelope, in time order.

    ``level`` is the usual height of the tallest peaks within 10 s, and ``floor`` that of the quiet within 1 s.
    ``sharpness`` is height over the swing of the whole trace: near 0.25 for a narrow QRS, under 0.1 for a T wave.
    """

    time_s: NDArray[np.float64]
    height: Samples
    level: Samples
    floor: Samples
    sharpness: Samples

    def __getitem__(self, which: NDArray) -> "Candidates":
        return Candidates(*(column[which] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.time_s)


def qrs_band(trace: Samples, rate_hz: float) -> Samples:
    return convolve(trace, low_pass(_HIGH_HZ, 0.3, rate_hz) - low_pass(_LOW_HZ, 0.3, rate_hz))


def find_candidates(trace: Samples, band: Samples, rate_hz: float) -> Candidates:
    step = max(int(rate_hz // _ENVELOPE_HZ), 1)
    envelope_hz = rate_hz / step
    envelope = np.sqrt(convolve(np.square(band), low_pass(0, _QRS_S, rate_hz, beta=4), step))

    # A flat line leaves rounding errors in the band, and they repeat like beats.
    peak = envelope > _ROUNDING * np.abs(trace[::step])
    for shift in range(1, round(_APART_S * envelope_hz) + 1):
        peak[shift:] &= envelope[shift:] > envelope[:-shift]
        peak[:-shift] &= envelope[:-shift] >= envelope[shift:]
    at = np.flatnonzero(peak)
    before, height, after = excerpts(envelope, at, 1).T

    cell = round(_SLOWEST_BEAT_S * envelope_hz)
    tallest = np.maximum.reduceat(envelope, np.arange(0, max(len(envelope) - cell // 2, 1), cell))
    level = running_quantile(tallest, 5)[np.minimum(at // cell, len(tallest) - 1)]
    around = excerpts(envelope[::2], at // 2, round(envelope_hz / 2))
    around.sort(axis=1)
    floor = np.maximum(around[:, round(0.3 * around.shape[1])], height / 1000)
    waves = excerpts(trace, at * step, round(0.1 * rate_hz)).T.copy()
    swing = np.maximum(np.ptp(waves, axis=0), height)
    time_s = (at + vertex(before, height, after)) / envelope_hz
    # A complex comes back towards its baseline. A jump of the baseline does not.
    returns = np.abs(waves[-1] - waves[0]) < _JUMP * swing
    return Candidates(time_s, height, level, floor, height / swing)[returns]
