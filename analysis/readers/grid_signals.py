"""The channels of a grid, with their rate and dropouts from its column of time."""

from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files import quoted
from analysis.readers.grid import Column, Grid, unwrap
from analysis.readers.grid_beats import find_beats
from analysis.readers.packets import drop_repeats, unfolded
from analysis.readers.source import Channel, Source, Trace
from analysis.readers.timestamps import TimestampError, Timing, describe_wander, fit_timing, tidy_rate
from analysis.streams import Marker
from analysis.tables.body import Body
from analysis.tables.times import DAY_S

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_SLOWEST_HZ = 5.0


def to_source(grid: Grid) -> Source:
    grid = unfolded(grid)
    loader = _Loader(grid)
    channels = [
        Channel(column.title, partial(loader.load, column), column.heading.unit, column.sensor)
        for column in grid.values
    ]
    return Source(grid.format, channels, find_beats(grid))


class _Loader:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.clock = next(iter([*grid.clocks, *grid.counters]), None)
        self.body: Body | None = None
        self.timing: Timing | None = None

    def _read(self, column: Column) -> Body:
        """A small file is read once for all channels, and a large one for one channel at a time."""
        if self.body:
            return self.body
        columns = self.grid.values if self.grid.small else [column]
        wanted: dict[int, type[np.floating[Any]]] = {other.position: np.float32 for other in columns}
        if self.clock:
            wanted[self.clock.position] = np.float64
        body = self.grid.read(wanted)
        self.timing = self._fit(body, self.clock) if self.clock else None
        self.body = body if self.grid.small else None
        return body

    def _fit(self, body: Body, clock: Column) -> Timing | None:
        stamps = unwrap(np.asarray(body.columns.pop(clock.position), np.float64), clock.wraps_at)
        try:
            return fit_timing(stamps if clock.counts_rows else drop_repeats(body, stamps))
        except TimestampError as error:
            # A counter that begins again, at a value unknown to us, says nothing about time.
            if clock.counts_rows:
                return None
            mend = "Keep one recording in the file, in order, or remove this column and give the rate"
            raise self.grid.error(body, error.index, clock, f"{error}. {mend}") from None

    def load(self, column: Column) -> Trace:
        grid, body = self.grid, self._read(column)
        samples = np.asarray(body.columns[column.position], np.float32)
        notes = [*grid.notes, *body.notes, *self._describe_unreadable(body, len(samples))]
        rate_hz, started_at, timing, unit_s = grid.rate_hz, grid.start(), self.timing, None
        if timing and self.clock and not self.clock.counts_rows:
            unit_s = self._unit_s(self.clock, timing, notes)
        if timing and self.clock and unit_s:
            rate_hz = self._rate_hz(1 / (timing.period * unit_s), len(samples), notes)
            notes += describe_wander(timing.wander * unit_s)
            if not (started_at or self.clock.spelled) and 1 <= abs(timing.start * unit_s) < 1e5:
                notes.append(f"Its times begin at {timing.start * unit_s:g} s. Wakemark counts from the first sample.")
        if timing:
            samples = timing.place(grid.name, samples, rate_hz or 1000.0)
        slots = [(timing.slot(at) if timing else at, text) for at, text in body.comments]
        markers = tuple(Marker(slot / rate_hz, text) for slot, text in sorted(slots)) if rate_hz else ()
        trace = Trace(samples, rate_hz, started_at, markers, tuple(notes), timed=unit_s is not None)
        return _thinned(trace)

    def _describe_unreadable(self, body: Body, rows: int) -> list[str]:
        count = body.unreadable_count
        if count > max(5, rows / 20):
            raise InputError(f"{self.grid.name}, {body.unreadable}, nor are {count - 1} more. Export the file again.")
        others = f", nor are {count - 1} more cells" * (count > 1)
        return [f"At {body.unreadable}{others}. Such cells count as missing."] if count else []

    def _unit_s(self, clock: Column, timing: Timing, notes: list[str]) -> float | None:
        """The clock's unit. Units lie a thousand apart, so only one of them gives a rate that a sensor could have."""
        if stated := 1.0 if clock.spelled else clock.unix_unit_s or clock.heading.unit_s:
            return stated
        # Excel and MATLAB count their dates in days.
        if timing.start > 30_000 and 1 / 20_000 < timing.period * DAY_S < 1 / _SLOWEST_HZ:
            return DAY_S
        if self.grid.rate_hz:
            units = (*_UNITS, 60.0)
            return next((unit for unit in units if abs(timing.period * unit * self.grid.rate_hz - 1) < 0.1), None)
        unit_s = next((unit for unit in _UNITS if timing.period * unit <= 1 / _SLOWEST_HZ), None)
        if unit_s is None or timing.period * unit_s < 1 / 20_000:
            return None
        if unit_s != 1:
            notes.append(f"{quoted(clock.title)} names no unit. It is read as {_UNITS[unit_s]}.")
        return unit_s

    def _rate_hz(self, measured_hz: float, samples: int, notes: list[str]) -> float:
        claimed_hz = self.grid.rate_hz
        if claimed_hz and abs(claimed_hz / measured_hz - 1) * samples < 0.5:
            return claimed_hz
        if claimed_hz:
            notes.append(f"The header says {claimed_hz:g} Hz, and the timestamps {measured_hz:.6g} Hz, which is used.")
        return tidy_rate(measured_hz, samples)


def _thinned(trace: Trace) -> Trace:
    """A slower channel in a faster table has a value in every n-th row only."""
    at = np.flatnonzero(np.isfinite(trace.samples[:100_000]))
    every = int(np.median(np.diff(at))) if len(at) > 20 else 1
    if every == 1 or not trace.rate_hz or np.mean(at % every == at[0] % every) < 0.999:
        return trace
    late_s = at[0] % every / trace.rate_hz
    started_at = trace.started_at and trace.started_at + timedelta(seconds=late_s)
    samples = trace.samples[at[0] % every :: every].copy()
    return trace._replace(samples=samples, rate_hz=trace.rate_hz / every, started_at=started_at)
