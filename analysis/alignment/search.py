"""The coarse search: normalised cross-correlation of an excerpt at every shift and drift."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.alignment.result import MOST_DRIFT_PPM, Floats
from analysis.alignment.series import Series
from analysis.clock import Clock
from analysis.filters import vertex

SHORTEST_OVERLAP_S = 20.0
COARSE_HZ, COARSE_CUTOFF_HZ = 10.0, 2.5
_DRIFT_STEP_S = 0.12
# Filters bend the ends of a recording, so correlations closer to 1 than this over the overlap cannot be told apart.
_BENT_S = 0.2


class Match(NamedTuple):
    """``lead`` is how far the best shift's score stands above the next best, in either polarity."""

    clock: Clock
    correlation: float
    lead: float
    middle_s: float
    overlap_s: float


class Searcher:
    """Finds where in ``whole`` an excerpt of another series belongs."""

    def __init__(self, whole: Series, excerpt_s: float) -> None:
        values = whole.at(np.arange(0, whole.duration_s, 1 / COARSE_HZ))
        self._lead_in = int(1.01 * excerpt_s * COARSE_HZ) + 2
        self._size = 2 ** int(np.ceil(np.log2(len(values) + self._lead_in)))
        self._spectra, self._least_power = self._transform(np.r_[np.full(self._lead_in, np.nan), values])
        self._excerpt_s = excerpt_s

    def find(self, other: Series, start_s: float) -> Match | None:
        """The best clock from ``other``, judged on its excerpt from ``start_s``, onto the whole series."""
        steps = int(np.ceil(MOST_DRIFT_PPM / 1e6 * self._excerpt_s / _DRIFT_STEP_S))
        middle_s = start_s + self._excerpt_s / 2
        after_middle_s = (np.arange(int(self._excerpt_s * COARSE_HZ)) / COARSE_HZ) - self._excerpt_s / 2
        best = None
        for drift_ppm in np.linspace(-MOST_DRIFT_PPM, MOST_DRIFT_PPM, 2 * steps + 1).tolist():
            scale = 1 + drift_ppm / 1e6
            peaks = self._peaks(other.at(middle_s + after_middle_s / scale))
            if peaks and (best is None or peaks[0] > best[0][0]):
                best = peaks, drift_ppm
        if best is None:
            return None
        ((score, correlation, shift_s, overlap_s), *rivals), drift_ppm = best
        clock = Clock(shift_s + self._excerpt_s / 2 - middle_s * (1 + drift_ppm / 1e6), drift_ppm)
        return Match(clock, correlation, score - (rivals[0][0] if rivals else 0), middle_s, overlap_s)

    def _transform(self, values: Floats) -> tuple[NDArray[np.complex128], float]:
        known = np.isfinite(values)
        filled = np.where(known, values, 0)
        return np.fft.rfft([known, filled, filled**2], self._size), 0.01 * np.sum(filled**2) / max(known.sum(), 1)

    def _peaks(self, excerpt: Floats) -> list[list[float]]:
        """Score, correlation, shift and overlap of the two strongest peaks, over the samples that both sides have."""
        (known, values, squares), (spectra, least_power) = self._spectra, self._transform(excerpt)
        its_known, its_values, its_squares = spectra.conj()
        products = [known * its_known, values * its_values, squares * its_known, known * its_squares]
        count, product, power, its_power = np.fft.irfft(products, self._size)
        enough = count >= 0.9 * SHORTEST_OVERLAP_S * COARSE_HZ
        enough &= (power > self._least_power * count + 1e-6) & (its_power > least_power * count + 1e-6)
        correlation = np.where(enough, product / np.sqrt(np.where(enough, power * its_power, 1)), 0)

        size = np.abs(correlation)
        at = np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:])) + 1
        at = at[enough[at - 1] & enough[at + 1]]
        overlap_s = count[at] / COARSE_HZ
        between = vertex(size[at - 1], size[at], size[at + 1])
        top = np.minimum(size[at] + between * (size[at + 1] - size[at - 1]) / 4, 1 - _BENT_S / overlap_s)
        # Fisher's z grows with the root of the overlap, so a short overlap must match far better than a long one.
        # Past half the excerpt more overlap earns nothing, or a signal that repeats would seem to fit best unshifted.
        counted_s = np.minimum(overlap_s, max(self._excerpt_s / 2, 2 * SHORTEST_OVERLAP_S))
        score = np.arctanh(top) * np.sqrt(counted_s - SHORTEST_OVERLAP_S / 2)
        shift_s = (at + between - self._lead_in) / COARSE_HZ
        peaks = np.c_[score, top * np.sign(correlation[at]), shift_s, overlap_s]
        return peaks[np.argsort(-score)[:2]].tolist()
