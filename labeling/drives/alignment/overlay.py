"""The two recorders' traces of a shared channel, laid over each other under the clock that was found."""

import uuid
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.clock import Clock
from analysis.streams import Signal
from labeling.drives.lanes import envelope
from labeling.drives.models import Alignment

RATE_HZ = 50


def write_traces(alignment: Alignment, *recordings: tuple[Signal, Clock]) -> dict[str, Any]:
    """Store the second recorder's trace and the signal's where they overlap, on one scale, and return the evidence."""
    start_s = max(clock.offset_s for _, clock in recordings)
    end_s = min(clock.to_drive(signal.duration_s) for signal, clock in recordings)
    time_s = np.arange(start_s, end_s, 1 / RATE_HZ)
    traces = np.array([_standard(signal, clock.to_stream(time_s)) for signal, clock in recordings], np.float32)
    if np.nansum(np.diff(traces[:, ::10]).prod(axis=0)) < 0:
        traces[1] *= -1
    # Each attempt has a name of its own, and only a finished job's is stored, so no half-written file is read.
    name = f"overlay-{uuid.uuid4().hex}.npy"
    np.save(alignment.stream.derived(name), traces)
    return {"traces": name, "start_s": start_s}


def _standard(signal: Signal, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
    step = max(1, int(signal.rate_hz // RATE_HZ))
    means = signal.samples[: len(signal.samples) // step * step].reshape(-1, step).mean(axis=1)
    values = np.interp(time_s, (np.arange(len(means)) * step + (step - 1) / 2) / signal.rate_hz, means)
    low, middle, high = np.nanquantile(values, [0.02, 0.5, 0.98])
    standard: NDArray[np.float64] = (values - middle) / (high - low or 1)
    return standard


def traces_between(alignment: Alignment, start_s: float, end_s: float, points: int) -> dict[str, Any]:
    """Both are None for the other methods, and once the signal has been processed anew."""
    name = alignment.evidence.get("traces")
    if not name or not alignment.stream.derived(name).exists():
        return {"recorder": None, "stream": None}
    clock = Clock(alignment.evidence["start_s"])
    traces = np.load(alignment.stream.derived(name), mmap_mode="r")
    recorder, stream = (envelope(trace, RATE_HZ, clock, start_s, end_s, points) for trace in traces)
    return {"recorder": recorder, "stream": stream}
