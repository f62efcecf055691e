"""Band powers of spans of any length: Welch's average over the segments that are long and whole enough."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.hrv.spectra import PADDING, Segments, fft_power, hann, lomb_power, ranks
from analysis.hrv.time_domain import Floats, Indices
from analysis.intervals import Intervals
from analysis.windows import SLACK, USABLE_SHARE


class Band(NamedTuple):
    name: str
    low_hz: float
    high_hz: float

    @property
    def shortest_s(self) -> float:
        """Two cycles of the lowest frequency."""
        return 2 / self.low_hz


VLF, LF, HF = Band("vlf_ms2", 0.003, 0.04), Band("lf_ms2", 0.04, 0.15), Band("hf_ms2", 0.15, 0.4)

# Bands, the longest segment that they are taken from, and the longest hole that a segment may bridge.
_SCALES = (((LF, HF), 300.0, 12.0), ((VLF,), 1200.0, 60.0))
_GRID_HZ = 6
_FEWEST_INTERVALS = 6
_POINTS_AT_ONCE = 2**18


def band_powers(
    intervals: Intervals, first: Indices, stop: Indices, span_s: Floats, row: Indices, spectrum: str
) -> dict[str, Floats]:
    """Power in ms² of the intervals ``first:stop`` of spans that last ``span_s``, pooled by ``row``, or NaN."""
    kept = intervals.kept
    start_s, end_s = intervals.start_s[kept], intervals.end_s[kept]
    kept_before = np.r_[0, np.cumsum(kept)]
    spans = Segments((start_s + end_s) / 2, intervals.ibi_ms[kept], kept_before[first], kept_before[stop])
    elapsed_s = np.r_[0.0, np.cumsum(end_s - start_s)]
    rows = row.max() + 1

    powers = {}
    for bands, longest_s, bridged_s in _SCALES:
        span, segments, weight = _cut(spans, np.flatnonzero(start_s[1:] - end_s[:-1] > bridged_s) + 1, longest_s)
        covered_s = elapsed_s[segments.stop] - elapsed_s[segments.first]
        extent_s = end_s[segments.stop - 1] - start_s[segments.first]
        beat_s = covered_s / (segments.stop - segments.first)
        # The two intervals that a span's edges cut through still belong to its length.
        reach_s = np.minimum(extent_s + 2 * beat_s, span_s[span]) * (1 + SLACK)
        sound = (covered_s >= (USABLE_SHARE - SLACK) * extent_s) & (reach_s >= min(b.shortest_s for b in bands))
        found = _segment_powers(segments[sound], beat_s[sound], bands, spectrum)
        for band, power in zip(bands, found, strict=True):
            share = weight[sound] * (reach_s[sound] >= band.shortest_s)
            shares = np.bincount(row[span[sound]], share, rows)
            powers[band.name] = np.bincount(row[span[sound]], share * power, rows) / np.where(shares, shares, np.nan)
    return powers


def _cut(spans: Segments, breaks: Indices, longest_s: float) -> tuple[Indices, Segments, Floats]:
    """Split spans at ``breaks``, then into segments that overlap by half or more.

    Returns each segment's span, the segments, and the seconds that each stands for.
    """
    edges = np.r_[0, breaks, len(spans.time_s)]
    first_edge = np.searchsorted(breaks, spans.first, side="right")
    last_edge = np.searchsorted(breaks, spans.stop, side="left")
    span, rank = ranks(np.maximum(last_edge - first_edge + 1, 0))
    edge = first_edge[span] + rank
    first, stop = np.maximum(edges[edge], spans.first[span]), np.minimum(edges[edge + 1], spans.stop[span])
    enough = stop - first >= _FEWEST_INTERVALS
    span, runs = span[enough], Segments(spans.time_s, spans.ibi_ms, first, stop)[enough]

    spare_s = np.maximum(runs.length_s - longest_s, 0)
    steps = np.ceil(2 * spare_s / longest_s).astype(np.intp)
    run, rank = ranks(steps + 1)
    from_s = runs.time_s[runs.first][run] + rank * (spare_s / np.maximum(steps, 1))[run]
    first = np.searchsorted(runs.time_s, from_s)
    stop = np.minimum(np.searchsorted(runs.time_s, from_s + longest_s, side="right"), runs.stop[run])
    enough = stop - first >= _FEWEST_INTERVALS
    segments = Segments(runs.time_s, runs.ibi_ms, first, stop)
    return span[run][enough], segments[enough], (runs.length_s / (steps + 1))[run][enough]


def _segment_powers(segments: Segments, beat_s: Floats, bands: Sequence[Band], spectrum: str) -> Floats:
    """Shape (bands, segments). Segments of a like length are transformed together."""
    powers = np.empty((len(bands), len(beat_s)))
    sizes = 2 ** np.ceil(np.log2(segments.length_s * _GRID_HZ)).astype(int)
    for points in set(sizes.tolist()):
        alike = np.flatnonzero(sizes == points)
        for batch in np.array_split(alike, min(len(alike), len(alike) * points // _POINTS_AT_ONCE + 1)):
            powers[:, batch] = _batch_powers(segments[batch], beat_s[batch], points, bands, spectrum)
    return powers


def _batch_powers(segments: Segments, beat_s: Floats, points: int, bands: Sequence[Band], spectrum: str) -> Floats:
    bin_hz = 1 / (PADDING * segments.length_s[:, None])
    bins = np.arange(int(bands[-1].high_hz / bin_hz.min()) + 2)
    if spectrum == "lomb":
        power, recorded = lomb_power(segments, points, len(bins)), np.ones((len(bands), 1))
    else:
        power, recorded = fft_power(segments, points, bins * bin_hz * beat_s[:, None]), _recorded(segments, bands)
    totals = []
    for band in bands:
        # Above half the beat rate a spectrum only mirrors what lies below.
        high_hz = np.minimum(band.high_hz, 0.5 / beat_s[:, None])
        inside = np.minimum(bins + 0.5, high_hz / bin_hz) - np.maximum(bins - 0.5, band.low_hz / bin_hz)
        totals.append(np.sum(power * np.maximum(inside, 0), axis=1))
    return np.array(totals) / recorded


def _recorded(segments: Segments, bands: Sequence[Band]) -> Floats:
    """The share of each band's power that survives drawing straight lines over the holes in each segment.

    A line follows a wave that is slow beside the hole, and holds nothing of one that fits a cycle into it.
    """
    segment, index, through = segments.members()
    before = np.maximum(index - 1, segments.first[segment])
    step_s = segments.time_s[index] - segments.time_s[before]
    hole = step_s > (segments.ibi_ms[index] + segments.ibi_ms[before]) / 2000 + 0.001
    weight = step_s * hann(through - step_s / 2 / segments.length_s[segment]) ** 2
    cycles = np.outer([(band.low_hz + band.high_hz) / 2 for band in bands], step_s[hole])
    lost = weight[hole] * (1 - np.sinc(np.minimum(cycles, 1)) ** 2)
    whole = np.bincount(segment, weight)
    return np.maximum([1 - np.bincount(segment[hole], part, len(whole)) / whole for part in lost], 0.5)
