"""Simulated breathing, and recorders whose clocks are known."""

import numpy as np

from analysis.clock import Clock
from analysis.streams import Signal


def breathing(seed, *, irregularity=0.12, duration_s=8000):
    """A function of time: about 15 breaths a minute, each of its own length and depth."""
    rng = np.random.default_rng(seed)
    starts_s = np.cumsum(4 * rng.lognormal(0, irregularity, duration_s // 3)) - 1000
    depths = rng.lognormal(0, 1.5 * irregularity, len(starts_s))

    def chest(time_s):
        phase = 2 * np.pi * np.interp(time_s, starts_s, np.arange(len(starts_s)))
        return np.interp(time_s, starts_s, depths) * (np.sin(phase) + 0.2 * np.sin(2 * phase + 1))

    return chest


def record(source, duration_s, rate_hz, clock=None, *, gain=1.0, noise=0.1, seed=0):
    """``source`` as a recorder on ``clock`` stores it, with noise and wander of its own."""
    rng = np.random.default_rng([seed, round(rate_hz)])
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    wander = np.interp(
        time_s, np.arange(0, duration_s + 30, 30), rng.standard_normal(int(np.ceil(duration_s / 30)) + 1)
    )
    samples = source((clock or Clock()).to_drive(time_s)) + noise * (rng.standard_normal(len(time_s)) + 3 * wander) + 5
    return Signal((gain * samples).astype(np.float32), rate_hz, "Resp")


def worst_error_s(found, true, duration_s):
    ends_s = np.array([0.0, duration_s])
    return np.abs(found.to_drive(ends_s) - true.to_drive(ends_s)).max()
