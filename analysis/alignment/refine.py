"""From a clock that is right to a fraction of a cycle to one that is right to milliseconds."""

from typing import NamedTuple

import numpy as np

from analysis.alignment.result import Floats, fit_clock
from analysis.alignment.series import FINE_HZ, Series
from analysis.clock import Clock
from analysis.filters import vertex

_PIECE_S, _FEWEST_PIECES, _MOST_PIECES = 30.0, 8, 600
_ROUNDS = 4
_REACH = 5  # samples either way in each round


class Fit(NamedTuple):
    """``residual_s`` is the pieces' scatter about the clock, and ``error_s`` its standard error at their far end."""

    clock: Clock
    residual_s: float
    error_s: float


def overlap_s(a: Series, b: Series, clock: Clock) -> tuple[float, float]:
    """The part of ``b``'s time that ``a`` covers."""
    return max(0.0, clock.to_stream(0.0)), min(b.duration_s, clock.to_stream(a.duration_s))


def refine(a: Series, b: Series, clock: Clock, start_s: float, end_s: float) -> Fit | None:
    """Fit the clock to the lags of short pieces of ``b`` between two times. None if too few pieces hold signal."""
    piece_s = min(_PIECE_S, 2 * (end_s - start_s) / (_FEWEST_PIECES + 1))
    count = min(int(np.ceil(2 * (end_s - start_s) / piece_s)) - 1, _MOST_PIECES)
    middles_s = np.linspace(start_s + piece_s / 2, end_s - piece_s / 2, count)
    half = int(piece_s * FINE_HZ / 2)
    time_s = middles_s[:, None] + np.arange(-half, half + 1) / FINE_HZ
    of_b = b.at(time_s)
    for _ in range(_ROUNDS):
        lag_s, strength = _lags(a.at(clock.to_drive(time_s)), of_b, min(a.rate_hz, b.rate_hz) / 2)
        heard = strength > 0
        if heard.sum() < 3:
            return None
        fit = _robust_fit(middles_s[heard], (clock.to_drive(middles_s) + lag_s)[heard], strength[heard])
        clock = fit.clock
    return fit


def _lags(of_a: Floats, of_b: Floats, highest_hz: float) -> tuple[Floats, Floats]:
    """Each piece's lag and its peak's height, weighing frequencies by their coherence (Knapp & Carter 1976)."""
    known = np.isfinite(of_a + of_b)
    size = 2 * of_a.shape[1]
    from_a, from_b = (np.fft.rfft(np.where(known, piece, 0) * np.hanning(size // 2), size) for piece in (of_a, of_b))
    cross = from_a * from_b.conj()
    shared = np.abs(cross.mean(axis=0))
    coherence = shared**2 / (np.mean(np.abs(from_a) ** 2, axis=0) * np.mean(np.abs(from_b) ** 2, axis=0) + 1e-30)
    # Unrelated noise has a coherence of about one over the number of pieces.
    chance = min(4 / len(cross), 0.6)
    coherence = np.clip((coherence - chance) / (1 - chance), 0, 0.99)
    weight = coherence / (1 - coherence) / (shared + 1e-4 * shared.max() + 1e-30)
    weight[np.fft.rfftfreq(size, 1 / FINE_HZ) > highest_hz] = 0
    curves = np.fft.irfft(cross * weight, size)[:, np.arange(-_REACH - 1, _REACH + 2)]
    at = curves[:, 1:-1].argmax(axis=1)
    before, top, after = np.take_along_axis(curves, at[:, None] + np.arange(3), axis=1).T
    return (at - _REACH + vertex(before, top, after)) / FINE_HZ, top * (known.mean(axis=1) > 0.5)


def _robust_fit(stream_s: Floats, drive_s: Floats, strength: Floats) -> Fit:
    """Least squares with Cauchy weights, so that pieces spoilt by an artefact have little say."""
    weights = strength = np.minimum(strength / np.quantile(strength, 0.75), 1)
    for _ in range(8):
        clock = fit_clock(stream_s, drive_s, weights)
        off_s = drive_s - clock.to_drive(stream_s)
        typical_s = np.quantile(np.abs(off_s), 0.5, weights=strength, method="inverted_cdf")
        weights = strength / (1 + (off_s / (4 * typical_s + 1e-4)) ** 2)
    residual_s = float(np.sqrt(np.average(off_s**2, weights=weights)))
    # Pieces overlap by half, and a line is half as sure at its ends as in the middle.
    return Fit(clock, residual_s, 2 * residual_s / float(np.sqrt(max(weights.sum() / 2, 1))))
