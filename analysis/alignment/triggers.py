"""The moments at which a trigger channel fires."""

import numpy as np

from analysis.alignment.result import Floats
from analysis.filters import runs
from analysis.streams import Signal

_BOUNCE_S = 0.02
_LEAST_CONTRAST = 12
_MOST_LOOKED_AT = 200_000


def trigger_edges(signal: Signal) -> Floats:
    """When each pulse leaves the channel's resting level, up or down, in seconds since the first sample.

    A pulse that is under way at the start, or at the end of a dropout, has no edge. Noise alone gives none.
    """
    samples = signal.samples
    stride = len(samples) // _MOST_LOOKED_AT + 1
    some, change = samples[1::stride], np.abs(samples[1::stride] - samples[:-1:stride])
    some, change = some[np.isfinite(change)], change[np.isfinite(change)]
    if len(some) < 2:
        return np.empty(0)
    # A line that spends about as long high as low rests low.
    low, high = np.quantile(some, [0.3, 0.7], method="nearest")
    falls = low - np.nanmin(samples) > 2 * (np.nanmax(samples) - high) and high - low < (low - np.nanmin(samples)) / 2
    away = high - samples if falls else samples - low
    # The standard deviation of Gaussian noise, from a quantile high enough to notice a flickering last bit too.
    noise, peak = float(np.quantile(change, 0.95)) / 2.8, float(np.nanmax(away))
    if not peak > _LEAST_CONTRAST * noise:
        return np.empty(0)

    # A port's codes count whatever their size. On an analogue line, small bumps are crosstalk and ringing.
    codes = noise == 0 and peak < 2**16 and np.mean(some == (high if falls else low)) > 0.3 and _only_steps(away)
    starts, stops = runs(away > (0 if codes else max(peak / 8, _LEAST_CONTRAST / 3 * noise))).T
    tops = np.fmax.reduceat(away, starts)
    real = codes | (tops > max(peak / 4, _LEAST_CONTRAST / 1.5 * noise))
    starts, stops, tops = starts[real], stops[real], tops[real]
    fresh = np.r_[True, starts[1:] - stops[:-1] > _BOUNCE_S * signal.rate_hz] & (starts > 0)
    fresh &= np.isfinite(away[starts - 1])

    edges = []
    for start, stop, top in zip(starts[fresh], stops[fresh], tops[fresh], strict=True):
        # Half way up the pulse's first part: a later, higher code does not move the edge.
        half = (away[start] if codes else top) / 2
        at = start + int(np.argmax(away[start:stop] >= half))
        edges.append(at - np.clip((away[at] - half) / (away[at] - away[at - 1]), 0, 1))
    return np.array(edges, float) / signal.rate_hz


def _only_steps(away: Floats) -> bool:
    """Whether the channel holds whole numbers that never fall below rest, and changes rarely."""
    changed = away[1:][away[1:] != away[:-1]]
    changed = changed[np.isfinite(changed)]
    return len(changed) < len(away) / 50 and bool(np.all((changed == np.rint(changed)) & (changed >= 0)))
