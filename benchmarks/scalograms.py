"""Morse scalograms of 10 s of ECG, beside ssqueezepy.

The input is 64 windows of simulated ECG at 128 Hz, taken 16 at a time as in training. Both tools use the same wavelet
(symmetry 3, time-bandwidth product 60) at the same frequencies, in single precision and on one thread, and ssqueezepy
keeps its wavelets between calls. Its magnitudes are averaged down to the picture's width and scaled to their peak, as
Wakemark's are, which counts in its time. The time is the median CPU time of five runs. The pictures must agree to
0.3% of the peak on average, and correlate at 0.999. Memory is the peak that NumPy holds for one batch.
"""

import os
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.clock import Clock
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats, simulate_ecg
from benchmarks.measuring import cpu_s, peak_mb, print_table
from classifier.scalograms import RATE_HZ, frequencies_hz, resample, scalograms

BATCHES, BATCH, WINDOW_S, SIZES = 4, 16, 10, (224, 64)
_GAMMA, _BETA = 3, 20

Tool = Callable[[NDArray], NDArray]


def _batches() -> NDArray[np.float32]:
    length_s = BATCHES * BATCH * WINDOW_S
    ecg = simulate_ecg(simulate_beats([], length_s + 1, scheme=DROWSINESS, seed=1), rate_hz=250, seed=1)
    return resample(ecg, Clock(), 0, length_s)[:-1].reshape(BATCHES, BATCH, -1)


def _peer(size: int) -> Tool:
    os.environ["SSQ_PARALLEL"] = "0"
    from ssqueezepy import Wavelet, cwt

    wavelet = Wavelet(("gmw", {"gamma": _GAMMA, "beta": _BETA, "dtype": "float32"}))
    scales = (_BETA / _GAMMA) ** (1 / _GAMMA) * RATE_HZ / (2 * np.pi * frequencies_hz(size))
    samples = round(WINDOW_S * RATE_HZ)
    # Each sample's share of each column.
    shares = np.diff(np.clip(np.linspace(0, samples, size + 1) - np.arange(samples)[:, None], 0, 1)).astype(np.float32)

    def draw(windows: NDArray) -> NDArray:
        centred = windows - windows.mean(axis=1, keepdims=True)
        pictures = np.array([np.abs(cwt(one, wavelet, scales, cache_wavelet=True)[0]) @ shares for one in centred])
        return pictures / pictures.max(axis=(1, 2), keepdims=True)

    return draw


def _all(tool: Tool, batches: NDArray) -> list[NDArray]:
    return [tool(batch) for batch in batches]


def main() -> None:
    batches, rows = _batches(), []
    for size in SIZES:
        tools = (partial(scalograms, size=size), _peer(size))
        (our_s, ours), (their_s, theirs) = (cpu_s(partial(_all, tool, batches)) for tool in tools)
        difference = np.abs(np.subtract(ours, theirs)).mean()
        correlation = np.corrcoef(np.ravel(ours), np.ravel(theirs))[0, 1]
        if not (difference < 0.003 and correlation > 0.999):
            sys.exit(f"At {size} px the pictures differ by {difference:.2%}, and correlate at {correlation:.4f}.")
        times = [f"{1000 * seconds / BATCHES / BATCH:.2f}" for seconds in (our_s, their_s)]
        memory = " / ".join(f"{peak_mb(partial(tool, batches[0])):.0f}" for tool in tools)
        rows.append([f"{size} × {size}", *times, f"{their_s / our_s:.1f}×", f"{difference:.2%}", memory])
    times = ["Wakemark CPU ms", "ssqueezepy CPU ms", "Faster by"]
    print_table(["One picture", *times, "Mean difference", "Peak MB, ours / peer's"], rows)
