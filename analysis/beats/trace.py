"""The ECG with its hum removed, at no higher a rate than its waves need."""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.filters import Samples, convolve, low_pass, runs

_WORKING_HZ = 100
_DISPLAY_HZ = 260
_WANDER_HZ = 0.5


def without_hum(samples: NDArray, rate_hz: float, step: int) -> Samples:
    """Every ``step``-th sample below about 40 Hz. Hum at 50 or 60 Hz, and every harmonic, loses 80 dB or more."""
    # Below 110 Hz the hum of 60 Hz mains folds back to under 50 Hz.
    hum_hz = min(50.0, max(rate_hz - 60, 0.4 * rate_hz))
    return convolve(samples, low_pass(hum_hz - 9.5, 0.3, rate_hz, beta=8), step)


def working_trace(samples: NDArray, rate_hz: float) -> tuple[Samples, float]:
    """The hum-free ECG at 100 to 200 Hz, and that rate."""
    step = max(int(rate_hz // _WORKING_HZ), 1)
    return without_hum(samples, rate_hz, step), rate_hz / step


def dropouts(samples: NDArray) -> NDArray[np.intp]:
    """The ``[start, stop)`` of each run of missing samples."""
    return runs(~np.isfinite(samples))


def display_trace(samples: NDArray, rate_hz: float) -> tuple[Samples, float]:
    """The ECG without hum and baseline wander, at zero phase and at most 260 Hz, and that rate. Dropouts stay NaN."""
    step = math.ceil(rate_hz / _DISPLAY_HZ)
    trace, trace_hz = without_hum(samples, rate_hz, step), rate_hz / step
    trace -= _wander(trace, trace_hz)
    for start, stop in dropouts(samples).tolist():
        trace[-(-start // step) : -(-stop // step)] = np.nan
    return trace, trace_hz


def _wander(trace: Samples, rate_hz: float) -> Samples:
    """What lies below 0.5 Hz, found at about 10 Hz and joined up with straight lines."""
    step = max(int(rate_hz // 10), 1)
    slow = convolve(trace, low_pass(3, 1, rate_hz), step)
    slow = convolve(slow, low_pass(_WANDER_HZ, 8, rate_hz / step, beta=4))
    lines = np.diff(slow, append=slow[-1:])[:, None] * (np.arange(step) / step).astype(np.float32)
    lines += slow[:, None]
    return lines.astype(np.float32, copy=False).ravel()[: len(trace)]
