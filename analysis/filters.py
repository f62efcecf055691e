"""Zero-phase filters in NumPy alone.

They are symmetric and finite, so they move no peak, and an artefact cannot ring beyond half their length.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Samples = NDArray[np.float32]

_ROW = 64
_BLOCK = 2**16


def low_pass(cutoff_hz: float, length_s: float, rate_hz: float, *, beta: float = 6.0) -> NDArray[np.float64]:
    """The taps of a Kaiser-windowed sinc that halves the amplitude at ``cutoff_hz``."""
    time_s = np.arange(-int(length_s / 2 * rate_hz), int(length_s / 2 * rate_hz) + 1) / rate_hz
    taps = np.sinc(2 * cutoff_hz * time_s) * np.i0(beta * np.sqrt(np.maximum(1 - (2 * time_s / length_s) ** 2, 0)))
    return taps / taps.sum()


def convolve(samples: NDArray, taps: NDArray[np.float64], step: int = 1) -> Samples:
    """Every ``step``-th sample of the filtered signal, whose ends are mirrored and whose dropouts are bridged.

    Each block is one matrix product, with a row for every ``_ROW`` outputs: several times quicker than a recursive
    filter, and the memory needed beside the result does not grow with the signal.
    """
    half, width = len(taps) // 2, (_ROW - 1) * step + len(taps)
    matrix = np.zeros((_ROW, width), np.float32)
    matrix[np.arange(_ROW)[:, None], step * np.arange(_ROW)[:, None] + np.arange(len(taps))] = taps
    count = -(-len(samples) // step)
    result = np.empty((-(-count // _ROW), _ROW), np.float32)
    rows_at_once = max(_BLOCK // (_ROW * step), 64)
    for row in range(0, len(result), rows_at_once):
        rows = result[row : row + rows_at_once]
        start = row * _ROW * step - half
        block = _excerpt(samples, start, start + (len(rows) - 1) * _ROW * step + width)
        np.matmul(sliding_window_view(block, width)[:: _ROW * step].copy(), matrix.T, out=rows)
    return result.ravel()[:count]


def _excerpt(samples: NDArray, start: int, stop: int) -> Samples:
    block = samples[max(start, 0) : stop].astype(np.float32, copy=False)
    known = np.isfinite(block)
    if not known.all():
        at = np.flatnonzero(known)
        block = np.interp(np.arange(len(block)), at, block[at]).astype(np.float32) if len(at) else np.zeros_like(block)
    beyond = (max(-start, 0), max(stop - len(samples), 0))
    return np.pad(block, beyond, mode="reflect") if any(beyond) else block


def excerpts(samples: NDArray, centres: NDArray[np.intp], half: int) -> NDArray:
    """A row of ``2 × half + 1`` samples around each centre, mirrored at the ends."""
    return sliding_window_view(np.pad(samples, half, mode="reflect"), 2 * half + 1)[centres]


def running_quantile(values: NDArray, half: int, share: float = 0.5) -> NDArray:
    """The quantile of each value's ``half`` neighbours on either side and itself, mirrored at the ends."""
    around = sliding_window_view(np.pad(values, half, mode="reflect"), 2 * half + 1)
    return np.sort(around, axis=1)[:, round(share * 2 * half)]


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The ``[start, stop)`` of each run of true values, shape (n, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def vertex(before: NDArray, peak: NDArray, after: NDArray) -> NDArray[np.float64]:
    """How far past ``peak``, in samples, the parabola through three successive values has its top."""
    bend = 2.0 * peak - before - after
    return np.clip((after - before) / (2 * np.where(bend > 0, bend, np.inf)), -1, 1).astype(np.float64)
