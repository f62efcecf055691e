"""A drive's signal as windows and their measures. Nothing here knows a label."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.hrv import by_state, measure
from analysis.intervals import clean_intervals
from analysis.onsets import Stretch
from analysis.windows import SLACK, USABLE_SHARE, spans_within
from classifier.design import Design
from classifier.drives import LabelledDrive
from classifier.shelf import Shelf

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Keeps the logarithm of a measure that can be zero, such as pNN50, finite.
_LOG_FLOORS = {"pnn50": 1.0, "lf_hf": 1e-3, "sd1_sd2": 1e-3}


def logarithm(values: Floats, measures: Sequence[str]) -> Floats:
    """The logarithm of ``values``, whose last axis is ``measures``."""
    return np.log(values + [_LOG_FLOORS.get(name, 0.1) for name in measures])


class Track:
    """Spans are arrays of shape (n, 2), in seconds on the drive's clock.

    Measures come as their logarithms where the design asks for that.
    """

    def __init__(self, drive: LabelledDrive, design: Design, shelf: Shelf) -> None:
        self.drive, self.design, self.shelf = drive, design, shelf
        self.intervals = clean_intervals(drive.beats, outlier_share=drive.outlier_share)
        self._rows: dict[tuple[float, float], int] = {}
        self._measured = np.empty((0, len(design.supported_measures)))

    @cached_property
    def grid(self) -> Floats:
        """The usable windows of the whole drive, at multiples of the step, so that no label can move one."""
        beats, design = self.drive.beats, self.design
        if design.inputs == "ibi_picture":
            return self._runs[:: design.step_beats]
        earliest_s = beats.start_s - (1 - USABLE_SHARE) * design.window_s
        first_s = math.ceil(earliest_s / design.step_s) * design.step_s
        return np.maximum(self.within(first_s, beats.end_s), beats.start_s)

    def within(self, start_s: float, end_s: float) -> Floats:
        """Usable windows that start at ``start_s`` and never leave the span."""
        design = self.design
        if design.inputs == "ibi_picture":
            first, stop = np.searchsorted(self._runs[:, 0], start_s), np.searchsorted(self._runs[:, 1], end_s, "right")
            return self._runs[first : stop : design.step_beats]
        spans = spans_within(start_s, end_s, design.window_s, design.step_s)
        return spans[self.counts(spans)]

    def ending(self, end_s: Floats) -> Floats:
        """The window that ends at each time, or NaN where it is not usable."""
        if self.design.inputs == "ibi_picture":
            runs = np.vstack([[np.nan, np.nan], self._runs])
            spans = runs[np.searchsorted(self._runs[:, 1], end_s, "right")]
            usable = end_s - spans[:, 1] <= (1 - USABLE_SHARE) * self.design.span_s
        else:
            spans = np.c_[end_s - self.design.window_s, end_s]
            usable = self.counts(spans)
        return np.where(usable[:, None], spans, np.nan)

    def counts(self, spans: Floats, parts: Floats | None = None) -> Mask:
        """Whether 80% of each window is usable signal that lies in its row of ``parts``."""
        length_s = spans[:, 1] - spans[:, 0] if self.design.inputs == "ibi_picture" else self.design.window_s
        return self.usable_s(spans if parts is None else parts) >= (USABLE_SHARE - SLACK) * length_s

    def usable_s(self, spans: Floats) -> Floats:
        covered_s = np.interp(spans, *self._covered)
        return covered_s[:, 1] - covered_s[:, 0]

    def reach_s(self, start_s: float, usable_s: float) -> float:
        """The time by which ``usable_s`` seconds of usable signal have passed since ``start_s``."""
        times_s, covered_s = self._covered
        wanted_s = np.interp(start_s, times_s, covered_s) + usable_s
        after = min(int(np.searchsorted(covered_s, wanted_s)), len(times_s) - 1)
        return float(times_s[after] - (covered_s[after] - wanted_s))

    def values(self, spans: Floats, floor_s: Floats | float = -np.inf) -> Floats:
        """Shape (spans, 1 + contexts, measures): each window's own measures, then their means over its past.

        The past is the windows of the grid that end sooner and start no sooner than ``floor_s``.
        """
        own = self._measure(spans)
        layers, present = [own], ~np.isnan(own)
        for context_s in self.design.context_s:
            sums, counts = self._running
            first = np.searchsorted(self.grid[:, 0], np.maximum(spans[:, 1] - context_s, floor_s) - SLACK)
            stop = np.maximum(first, np.searchsorted(self.grid[:, 1], spans[:, 1] - SLACK))
            count = counts[stop] - counts[first] + present
            layers.append((sums[stop] - sums[first] + np.where(present, own, 0)) / np.where(count, count, np.nan))
        return np.stack(layers, axis=1)

    def pooled(self, spans: Floats) -> Floats:
        """The measures of all of ``spans`` together."""
        (row,) = by_state(
            self.intervals, [Stretch("", *span) for span in spans.tolist()], spectrum=self.design.spectrum
        )
        return self._scaled(np.array([row[name] for name in self.design.supported_measures], dtype=float))

    def _measure(self, spans: Floats) -> Floats:
        keys = list(map(tuple, spans.tolist()))
        if new := [key for key in dict.fromkeys(keys) if key not in self._rows]:
            table = measure(self.intervals, [Stretch("", *key) for key in new], spectrum=self.design.spectrum)
            found = np.column_stack([table.values[name] for name in self.design.supported_measures])
            self._rows.update({key: len(self._measured) + row for row, key in enumerate(new)})
            self._measured = np.vstack([self._measured, self._scaled(found)])
        return self._measured[[self._rows[key] for key in keys]]

    def _scaled(self, values: Floats) -> Floats:
        return logarithm(values, self.design.supported_measures) if self.design.logarithm else values

    @cached_property
    def _covered(self) -> tuple[Floats, Floats]:
        """The time of each beat, and the usable seconds before it."""
        intervals = self.intervals
        if not len(intervals.kept):
            return np.zeros(1), np.zeros(1)
        covered_s = np.r_[0.0, np.cumsum(intervals.ibi_ms * intervals.kept)] / 1000
        return np.r_[intervals.start_s[0], intervals.end_s], covered_s

    @cached_property
    def _running(self) -> tuple[Floats, Floats]:
        values = np.vstack([np.full(self._measured.shape[1], np.nan), self._measure(self.grid)])
        return np.nancumsum(values, axis=0), np.cumsum(~np.isnan(values), axis=0)

    @cached_property
    def _runs(self) -> Floats:
        """Every run of ``design.beats`` successive kept intervals."""
        beats, intervals = self.design.beats, self.intervals
        kept = np.r_[0, np.cumsum(intervals.kept)]
        first = np.flatnonzero(kept[beats:] - kept[:-beats] == beats)
        return np.c_[intervals.start_s[first], intervals.end_s[first + beats - 1]]
