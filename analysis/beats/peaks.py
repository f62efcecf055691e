"""Which way the beats point, and where between two samples each one peaks."""

import numpy as np
from numpy.typing import NDArray

from analysis.beats.filters import Samples, excerpts, running_quantile, vertex

_REACH_S = 0.07
_BASELINE_S = 0.14
_TURNED = 2.0
_ODD_ONE = 2.5
_SINC_HALF = 6
_SINC_STEPS = 16


def place_peaks(
    trace: Samples, rate_hz: float, near_s: NDArray[np.float64], inverted: bool | None, voters: NDArray[np.bool_]
) -> tuple[NDArray[np.float64], bool]:
    """The times of the R peaks of the complexes at ``near_s``, and whether they point down.

    Unless ``inverted`` is given the ``voters`` among them vote for their larger deflection. All then use that one, since hopping
    between R and S would pass for variability. The exceptions are stretches where it has all but gone, and single
    beats of another shape altogether, such as ventricular beats.
    """
    centres = np.clip(np.rint(near_s * rate_hz).astype(np.intp), 0, len(trace) - 1)
    half, reach = round(_BASELINE_S * rate_hz), round(_REACH_S * rate_hz)
    waves = excerpts(trace, centres, half)
    waves = waves[:, half - reach : half + reach + 1] - np.sort(waves, axis=1)[:, half, None]
    top, bottom = waves.argmax(axis=1), waves.argmin(axis=1)
    up, down = np.maximum(waves.max(axis=1), 0), np.maximum(-waves.min(axis=1), 0)
    lean = np.log((up + 1e-30) / (down + 1e-30).astype(np.float64))
    if inverted is None:
        inverted = bool(np.median(lean[voters]) < 0)
    downward = inverted ^ _contrary(-lean if inverted else lean)
    at = np.clip(centres + np.where(downward, bottom, top) - reach, 0, len(trace) - 1)
    return summits(trace, at, np.where(downward, -1, 1)) / rate_hz, inverted


def _contrary(lean: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which beats to time by their other deflection, given the log of the chosen one's size over the other's."""
    local = running_quantile(lean, 7)
    turned = local < min(np.median(lean), 0) - np.log(_TURNED)
    # A stretch stays turned until the chosen deflection is the larger again.
    decided = turned | (local > min(np.median(lean), 0))
    turned = turned[np.maximum.accumulate(np.where(decided, np.arange(len(lean)), 0))]
    odd = np.log(_ODD_ONE)
    return np.where(turned, lean < np.maximum(local, 0) + odd, lean < np.minimum(local, 0) - odd)


def summits(trace: Samples, at: NDArray[np.intp], sign: NDArray) -> NDArray[np.float64]:
    """The position, in samples, of the highest point of ``sign × trace`` within one sample of each of ``at``."""
    offsets = np.arange(-_SINC_STEPS, _SINC_STEPS + 1) / _SINC_STEPS
    lag = offsets - np.arange(-_SINC_HALF, _SINC_HALF + 1)[:, None]
    kernel = np.sinc(lag) * np.cos(np.pi / 2 * lag / (_SINC_HALF + 1)) ** 2
    waves = excerpts(trace, at, _SINC_HALF).astype(np.float64)
    fine = (waves - waves[:, _SINC_HALF, None]) @ (kernel / kernel.sum(axis=0)) * sign[:, None]
    best = np.clip(fine.argmax(axis=1), 1, len(offsets) - 2)
    three = np.take_along_axis(fine, best[:, None] + np.arange(-1, 2), axis=1)
    return at + offsets[best] + vertex(*three.T) / _SINC_STEPS
