"""A simulated heart that follows a driver's states, and the ECG that a recorder would make of it."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from analysis.onsets import Onset
from analysis.schemes import Scheme
from analysis.streams import Beats, Signal

_GRID_HZ = 8.0
_RESPONSE_S = 4.0  # the time constant with which the heart follows a change of state

# Mean IBI by state, in any unit, after Tjolleng (2021). Schemes with more levels spread over the same range.
_MEAN_IBI = {
    "drowsiness": (0.96, 1.00, 1.03),
    "wierwille": (0.96, 1.00, 1.02, 1.03, 1.04),
    "vigilance": (0.96, 1.00, 1.03, 1.04),
    "load": (1.05, 1.00, 0.94),
    "nback": (1.05, 1.03, 1.00, 0.94),
    "overload": (1.05, 0.94),
    "alertness": (0.85, 0.82, 0.78, 0.75, 0.70),
}

# Each rhythm's band in Hz, its standard deviation at rest in seconds, and the power of mean IBI that it grows with.
# Together they give an SDNN near 40 ms and an RMSSD near 32 ms, and the published direction for every measure.
_RHYTHMS = (
    ((0.005, 0.035), 0.020, 2.5),
    ((0.055, 0.130), 0.022, -2.0),
    ((0.210, 0.320), 0.026, 3.5),
)

# The P, Q, R, S and T waves: time from the R peak in seconds, width in seconds, height in mV.
_WAVES = np.array(
    [(-0.17, 0.022, 0.12), (-0.030, 0.008, -0.11), (0.0, 0.010, 1.10), (0.032, 0.009, -0.24), (0.25, 0.045, 0.28)]
)


def simulate_beats(
    onsets: Iterable[Onset], duration_s: float, *, scheme: Scheme, seed: int, effect: float = 1.0, drive: int = 0
) -> Beats:
    """The heartbeats of one simulated person over a drive.

    ``seed`` decides the person: their resting heart, and how strongly each measure answers to state. ``drive``
    gives the same person on another occasion. ``effect`` scales the published effects; at 0 the result does not depend
    on ``onsets`` at all. Unlabelled time is in the baseline state, and unratable time keeps the state before it.
    """
    person, occasion = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1, drive])
    grid_s = np.arange(int(duration_s * _GRID_HZ) + 2) / _GRID_HZ
    shift = effect * _log_ibi_shift(onsets, grid_s, scheme)

    resting_s = float(np.clip(person.lognormal(np.log(0.8), 0.12), 0.6, 1.1))
    variability = person.lognormal(0, 0.22) * resting_s / 0.8
    # Nearly everyone's mean IBI answers. A rhythm answers strongly in some people and hardly at all in others.
    ibi_s = resting_s * np.exp(person.gamma(12, 1 / 12) * shift)
    for band_hz, size_s, power in _RHYTHMS:
        size = size_s * variability * person.lognormal(0, 0.15) * np.exp(power * person.gamma(2, 1 / 2) * shift)
        ibi_s += size * _band_noise(occasion, len(grid_s), _GRID_HZ, band_hz)

    # The heart beats each time that the integral of its rate passes a whole number.
    cycles = np.cumsum(1 / np.clip(ibi_s, 0.35, 1.8)) / _GRID_HZ
    times_s = np.interp(np.arange(occasion.uniform(0.5, 1), cycles[-1]), cycles, grid_s)
    times_s += occasion.normal(0, 0.002, len(times_s))
    return Beats(times_s[times_s < duration_s], np.array([[0.0, duration_s]]), 0.0, float(duration_s))


def simulate_ecg(beats: Beats, *, rate_hz: float, seed: int, noise: float = 1.0) -> Signal:
    """An ECG in mV from time zero to the end of ``beats``, with its R peaks on them.

    ``seed`` decides the shape of the waves. ``noise`` scales the muscle noise, baseline wander and mains hum.
    """
    rng = np.random.default_rng([seed, 2])
    time_s = np.arange(round(beats.end_s * rate_hz)) / rate_hz
    centres, widths, heights = _WAVES.T[:, :, None]
    heights = heights * rng.lognormal(0, 0.2) * rng.lognormal(0, 0.18, heights.shape)
    lag_s = np.linspace(-0.3, 0.5, 3201)
    shape = np.sum(heights * np.exp(-0.5 * ((lag_s - centres) / (widths * rng.lognormal(0, 0.08))) ** 2), axis=0)

    # The waves of one beat may overlap the next, so each sample hears the beats on both sides of it.
    around_s = np.concatenate([[-np.inf], beats.times_s, [np.inf]])
    following = np.searchsorted(around_s, time_s)
    samples = np.interp(time_s - around_s[following - 1], lag_s, shape, left=0, right=0)
    samples += np.interp(time_s - around_s[following], lag_s, shape, left=0, right=0)

    grid_s = np.arange(int(beats.end_s * _GRID_HZ) + 2) / _GRID_HZ

    def slow(band_hz: tuple[float, float]) -> NDArray[np.float64]:
        return np.interp(time_s, grid_s, _band_noise(rng, len(grid_s), _GRID_HZ, band_hz))

    samples *= 1 + 0.05 * slow((0.21, 0.32))  # breathing turns the heart's axis
    muscle = rng.uniform(0.008, 0.02) * np.exp(0.35 * slow((0.02, 0.3))) * rng.standard_normal(len(time_s))
    wander = rng.uniform(0.05, 0.15) * slow((0.03, 0.35))
    hum = rng.uniform(0.01, 0.04) * np.sin(2 * np.pi * rng.choice([50, 60]) * time_s + rng.uniform(0, 2 * np.pi))
    samples += noise * (muscle + wander + hum)
    return Signal(samples.astype(np.float32), rate_hz, "ECG", ("ECG",), unit="mV", format="simulated")


def _log_ibi_shift(onsets: Iterable[Onset], grid_s: NDArray[np.float64], scheme: Scheme) -> NDArray[np.float64]:
    """The log of mean IBI over its baseline value at each time, for an average person."""
    sizes = _MEAN_IBI.get(scheme.name, ())
    if len(sizes) != len(scheme.names):
        first, *_, last = _MEAN_IBI["load" if scheme.arousal > 0 else "drowsiness"]
        sizes = tuple(np.linspace(first, last, len(scheme.names)))
    size_of = dict(zip(scheme.names, sizes, strict=True))
    target = np.zeros(len(grid_s))
    for onset_s, state in sorted(onsets):
        if state in size_of:
            target[np.searchsorted(grid_s, onset_s) :] = np.log(size_of[state] / size_of[scheme.baseline])
    keep = np.exp(-1 / (_RESPONSE_S * _GRID_HZ))
    return lfilter([1 - keep], [1, -keep], target - target[0]) + target[0]


def _band_noise(rng: np.random.Generator, count: int, rate_hz: float, band_hz: tuple[float, float]) -> NDArray:
    """Gaussian noise of unit variance within one band."""
    length = 1 << max(13, (count - 1).bit_length())  # long enough to resolve the lowest band in a short drive
    frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    inside = (frequency_hz >= band_hz[0]) & (frequency_hz < band_hz[1])
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * inside, length)
    return noise[:count] / noise.std()
