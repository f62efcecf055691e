"""Power spectra of many segments of the interval series at once, by FFT or Lomb-Scargle.

Both take a Hann taper and remove a straight line. Each returns one row for each segment: the power in ms² of each
frequency bin, where bin ``k`` lies at ``k / (PADDING × length_s)`` Hz.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.hrv.time_domain import Floats, Indices

PADDING = 2


@dataclass(frozen=True, eq=False)
class Segments:
    """The runs ``first:stop`` of a series of kept intervals, each placed at its middle, ``time_s``."""

    time_s: Floats
    ibi_ms: Floats
    first: Indices
    stop: Indices

    def __getitem__(self, which: NDArray) -> "Segments":
        return Segments(self.time_s, self.ibi_ms, self.first[which], self.stop[which])

    @property
    def length_s(self) -> Floats:
        return self.time_s[self.stop - 1] - self.time_s[self.first]

    def members(self) -> tuple[Indices, Indices, Floats]:
        """For each interval of each segment: the segment, its index in the series, and how far through (0 to 1)."""
        segment, rank = ranks(self.stop - self.first)
        index = self.first[segment] + rank
        return segment, index, (self.time_s[index] - self.time_s[self.first][segment]) / self.length_s[segment]


def ranks(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of the given sizes laid end to end: each item's group, and its place in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def hann(through: Floats) -> Floats:
    return np.sin(np.pi * through) ** 2


def fft_power(segments: Segments, points: int, cycles_per_beat: Floats) -> Floats:
    """The periodogram of the series resampled at ``points`` even steps.

    Joining beats with straight lines scales power by sinc⁴ of the cycles per beat: a half at 0.3 Hz and 60 bpm.
    Dividing by that restores it at any heart rate, which a spline does not do near half the beat rate.
    """
    through = (np.arange(points) + 0.5) / points
    grid_s = segments.time_s[segments.first, None] + segments.length_s[:, None] * through
    near = slice(segments.first.min(), segments.stop.max())
    series = np.interp(grid_s, segments.time_s[near], segments.ibi_ms[near])
    taper, ramp = hann(through), through - 0.5
    series -= np.average(series, axis=1, weights=taper)[:, None]
    series -= (np.sum(series * (taper * ramp), axis=1) / np.sum(taper * ramp**2))[:, None] * ramp
    spectrum = np.fft.rfft(series * taper, PADDING * points)[:, : cycles_per_beat.shape[1]]
    kept_share = np.sinc(np.minimum(cycles_per_beat, 0.5)) ** 4
    return 2 * np.abs(spectrum) ** 2 / (PADDING * points * np.sum(taper**2) * kept_share)


def lomb_power(segments: Segments, points: int, bins: int) -> Floats:
    """The weighted Lomb-Scargle periodogram, with its sums taken by FFT on a fine grid (Press & Rybicki 1989)."""
    segment, index, through = segments.members()
    ibi_ms = segments.ibi_ms[index]
    weight = hann(through) * ibi_ms / 1000

    def mean(values: Floats) -> Floats:
        return (np.bincount(segment, weight * values) / np.bincount(segment, weight))[segment]

    ramp, series = through - mean(through), ibi_ms - mean(ibi_ms)
    series -= mean(series * ramp) / mean(ramp**2) * ramp

    size = PADDING * points
    cell, beyond = np.divmod(through * points, 1)
    cell = segment * size + cell.astype(np.intp)

    def transform(values: Floats, at: Indices) -> NDArray[np.complex128]:
        shared = np.r_[values * (1 - beyond), values * beyond]
        grid = np.bincount(np.r_[cell, cell + 1], shared, len(segments.first) * size).reshape(-1, size)
        return np.fft.rfft(grid)[:, at] / np.sinc(at / size) ** 2

    doubled = transform(weight, 2 * np.arange(bins)) / np.bincount(segment, weight)[:, None]
    turned = transform(weight * series, np.arange(bins)) * np.exp(-0.5j * np.angle(doubled))
    uneven = np.minimum(np.abs(doubled), 0.9)
    fitted = turned.real**2 / (1 + uneven) + turned.imag**2 / (1 - uneven)
    return 2 * fitted / (PADDING * segments.length_s * np.bincount(segment, weight * hann(through)))[:, None]
