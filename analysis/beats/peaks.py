"""Which way the beats point, and where between two samples each one peaks."""

import numpy as np
from numpy.typing import NDArray

from analysis.filters import Samples, excerpts, running_quantile, vertex

_REACH_S = 0.07
_BASELINE_S = 0.14
# How many times larger the other deflection must be to time a whole stretch, or one beat, by it.
_TURNED, _ODD_ONE = 1.5, 2.2
_ALIKE = 1.7
_SINC_HALF = 6
_SINC_STEPS = 16


class Complexes:
    """The QRS complexes of a trace, each as its deflection from the baseline around it."""

    def __init__(self, trace: Samples, rate_hz: float, near_s: NDArray[np.float64]) -> None:
        self._trace, self._rate_hz = trace, rate_hz
        centres = np.clip(np.rint(near_s * rate_hz).astype(np.intp), 0, len(trace) - 1)
        half, reach = round(_BASELINE_S * rate_hz), round(_REACH_S * rate_hz)
        waves = excerpts(trace, centres, half)
        # A column for each beat: NumPy reduces across long rows far quicker than along short ones.
        self._waves = (waves[:, half - reach : half + reach + 1] - np.sort(waves, axis=1)[:, half, None]).T.copy()
        self._first = centres - reach
        up, down = (np.maximum(side, 1e-30) for side in (self._waves.max(axis=0), -self._waves.min(axis=0)))
        self._lean = np.log(up) - np.log(down)

    def point_down(self, voters: NDArray[np.bool_], contrast: float) -> bool:
        """Whether most ``voters`` have their R wave downward.

        That is the larger deflection, or the earlier of two that are alike, since R comes before S. In noise, where
        ``contrast`` with the floor is low, only the larger can be timed well.
        """
        up_first = np.sign(self._waves.argmin(axis=0) - self._waves.argmax(axis=0))
        head_start = np.interp(contrast, (5, 10), (0, np.log(_ALIKE)))
        return bool(np.median((self._lean + head_start * up_first)[voters]) < 0)

    def peak_times_s(self, inverted: bool) -> NDArray[np.float64]:
        """The time of each R peak. Beats keep to one wave, since hopping between two would pass for variability."""
        sign = np.where(inverted ^ _contrary(-self._lean if inverted else self._lean), -1, 1).astype(np.float32)
        at = np.clip(self._first + (self._waves * sign).argmax(axis=0), 0, len(self._trace) - 1)
        return summits(self._trace, at, sign) / self._rate_hz


def _contrary(lean: NDArray) -> NDArray[np.bool_]:
    """Which beats to time by their other deflection, given the log of the chosen one's size over the other's.

    Those are stretches where the chosen one has all but gone, and single beats of another shape, such as ventricular.
    """
    local, even = running_quantile(lean, 7), min(np.median(lean), 0)
    turned = local < even - np.log(_TURNED)
    # A stretch stays turned until the chosen deflection is the larger again.
    turned = turned[np.maximum.accumulate(np.where(turned | (local > even), np.arange(len(lean)), 0))]
    odd = np.log(_ODD_ONE)
    return np.where(turned, lean < np.maximum(local, 0) + odd, lean < np.minimum(local, 0) - odd)


def summits(trace: Samples, at: NDArray[np.intp], sign: NDArray) -> NDArray[np.float64]:
    """The position, in samples, of the highest point of ``sign × trace`` within one sample of each of ``at``."""
    offsets = np.arange(-_SINC_STEPS, _SINC_STEPS + 1) / _SINC_STEPS
    lag = offsets - np.arange(-_SINC_HALF, _SINC_HALF + 1)[:, None]
    kernel = np.sinc(lag) * np.cos(np.pi / 2 * lag / (_SINC_HALF + 1)) ** 2
    waves = excerpts(trace, at, _SINC_HALF).astype(np.float64)
    fine = ((waves - waves[:, _SINC_HALF, None]) * sign[:, None]) @ (kernel / kernel.sum(axis=0))
    best = np.clip(fine.argmax(axis=1), 1, len(offsets) - 2)
    three = np.take_along_axis(fine, best[:, None] + np.arange(-1, 2), axis=1)
    return at + offsets[best] + vertex(*three.T) / _SINC_STEPS
