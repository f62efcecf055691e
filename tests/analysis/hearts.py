"""Simulated hearts whose answers are known."""

import numpy as np

from analysis.streams import Beats

# Each wave's lag behind the R peak in seconds, its width in seconds and its height.
NORMAL = ((-0.16, 0.02, 0.12), (-0.03, 0.008, -0.1), (0, 0.01, 1), (0.03, 0.008, -0.2), (0.25, 0.045, 0.3))


def beats_at(times_s, usable_s=None):
    times_s = np.asarray(times_s, float)
    usable_s = np.array(usable_s or [[0, times_s[-1]]], float)
    return Beats(times_s, usable_s, 0.0, float(usable_s[-1, 1]))


def beats_from(ibi_ms):
    return beats_at(np.r_[0, np.cumsum(ibi_ms)] / 1000)


def swaying(duration_s, ibi_s=0.8, waves=((0.1, 30), (0.25, 20))):
    """Beat times whose intervals carry sinusoids, each given as (Hz, amplitude in ms)."""
    times_s = [0.45]
    while times_s[-1] < duration_s - 0.3:
        now_s = times_s[-1]
        times_s.append(now_s + ibi_s + sum(size * np.sin(2 * np.pi * hz * now_s) for hz, size in waves) / 1000)
    return np.array(times_s[:-1])


def ecg(times_s, duration_s, rate_hz, *, waves=NORMAL, noise=0.01, seed=0):
    """An ECG with R peaks at ``times_s``. Its P and T waves draw closer as the heart speeds up."""
    samples = noise * np.random.default_rng(seed).standard_normal(round(duration_s * rate_hz))
    squeeze = min(1, np.sqrt(np.median(np.diff(times_s)) / 0.8))
    for beat_s in times_s:
        at = np.arange(max(int((beat_s - 0.4) * rate_hz), 0), min(int((beat_s + 0.7) * rate_hz), len(samples)))
        for lag_s, width_s, height in waves:
            scale = squeeze if abs(lag_s) > 0.1 else 1
            samples[at] += height * np.exp(-0.5 * ((at / rate_hz - beat_s - lag_s * scale) / (width_s * scale)) ** 2)
    return samples.astype(np.float32)
