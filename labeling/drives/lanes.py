"""The heart's lanes of the player, cut down to what a screen can show."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.clock import Clock
from analysis.intervals import clean_intervals
from labeling.drives import derived
from labeling.drives.models import Stream


def heart_lanes(stream: Stream, start_s: float, end_s: float, points: int) -> dict[str, Any]:
    """The ECG, beats, intervals and usable spans between two drive times, each in about ``points`` values or fewer."""
    lanes: dict[str, Any] = {"ecg": _ecg(stream, start_s, end_s, points), "beats_s": [], "ibi": None, "usable_s": []}
    if not stream.facts.get("beats"):
        return lanes
    beats = derived.drive_beats(stream)
    intervals = clean_intervals(beats, outlier_share=stream.outlier_share)
    shown = _within(intervals.end_s, start_s, end_s)
    if len(shown) > points:
        shown = _extremes(shown[intervals.kept[shown]], intervals.ibi_ms, points // 2)
    times_s = beats.times_s[_within(beats.times_s, start_s, end_s)]
    usable_s = beats.usable_s[(beats.usable_s[:, 1] > start_s) & (beats.usable_s[:, 0] < end_s)]
    return lanes | {
        "beats_s": times_s.round(4).tolist() if len(times_s) <= points else None,
        "ibi": {
            "time_s": intervals.end_s[shown].round(4).tolist(),
            "ibi_ms": intervals.ibi_ms[shown].round(1).tolist(),
            "kept": intervals.kept[shown].tolist(),
        },
        "usable_s": usable_s.round(3).tolist(),
    }


def _ecg(stream: Stream, start_s: float, end_s: float, points: int) -> dict[str, Any] | None:
    rate_hz = stream.facts.get("trace_rate_hz")
    if rate_hz is None:
        return None
    trace = np.load(stream.derived(derived.TRACE), mmap_mode="r")
    return envelope(trace, rate_hz, stream.clock, start_s, end_s, points)


def envelope(
    trace: NDArray[np.float32], rate_hz: float, clock: Clock, start_s: float, end_s: float, points: int
) -> dict[str, Any]:
    """The lowest and highest sample of each step; the two are the same once zoomed in to single samples."""
    first = min(len(trace), max(0, math.floor(clock.to_stream(start_s) * rate_hz)))
    last = min(len(trace), max(first, math.ceil(clock.to_stream(end_s) * rate_hz) + 1))
    step = max(1, math.ceil((last - first) / points))
    edges = np.arange(0, last - first, step)
    part = trace[first:last]
    return {
        "start_s": clock.to_drive((first + (step - 1) / 2) / rate_hz),
        "step_s": step / rate_hz * clock.scale,
        "low": _short(np.fmin.reduceat(part, edges)),
        "high": _short(np.fmax.reduceat(part, edges)),
    }


def _within(times_s: NDArray[np.float64], start_s: float, end_s: float) -> NDArray[np.intp]:
    """Indices in the span and one on either side, so that a curve reaches the edges."""
    first, last = np.searchsorted(times_s, [start_s, end_s])
    return np.arange(max(0, first - 1), min(len(times_s), last + 1))


def _extremes(indices: NDArray[np.intp], values: NDArray[np.float64], groups: int) -> NDArray[np.intp]:
    if len(indices) <= 2 * groups:
        return indices
    parts = np.array_split(indices, groups)
    return np.unique([part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)])


def _short(values: NDArray[np.float32]) -> list[float | None]:
    return [float(f"{value:.4g}") if math.isfinite(value) else None for value in values.tolist()]
