"""Grids that list beats or the intervals between them, in place of a sampled signal."""

import re
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.errors import ChoiceNeededError, InputError
from analysis.files import quoted
from analysis.readers import beat_lists
from analysis.readers.beat_lists import interval_unit_s
from analysis.readers.choose import is_ecg_name, likeness
from analysis.readers.grid import Column, Floats, Grid, unwrap
from analysis.readers.source import BeatReader, Trace
from analysis.streams import BeatFile, Beats
from analysis.tables.body import Body
from analysis.tables.headers import COUNTS, plain, words

INTERVALS = re.compile(
    r"(?<![a-z])(r[-_ ]?r[is]?|ibis?|nni?|inter[-_ ]?beat)(?![a-z])|(?<![a-z])(rr|nn)?interval|간격|間隔|间期",
    re.IGNORECASE,
)
_FAINTLY_ECG = 0.35
_BEATS = words(
    "beat beats beat_time beat_times heartbeat heartbeats r r_time r_times r_peak r_peaks r_peak_time r_wave "
    "peak peaks peak_time peak_times qrs ecg_r_peaks schlag herzschlag r_zacke battement latido batimento battito "
    "박동 심박 心拍 心跳"
)


def find_beats(grid: Grid) -> BeatReader | None:
    """The reader of the grid's beats, or None where it holds a signal."""
    named = [column for column in grid.columns if column.heading.key in _BEATS and len(column.known)]
    if times := [c for c in named if not c.counts_rows and (c.rises or c.heading.unit_s or len(grid.columns) == 1)]:
        return partial(_from_times, grid, times[0])
    clock = grid.clocks[0] if grid.clocks else None
    intervals = [column for column in grid.values if interval_unit_s(column.start)]
    if clock and _is_sampled(clock, grid):
        return None
    if found := [column for column in intervals if INTERVALS.search(column.heading.text)]:
        return partial(_from_intervals, grid, found[0], clock)
    if len(grid.values) <= 2 and (found := [column for column in intervals if _could_be_intervals(column, grid)]):
        return partial(_from_unnamed, grid, found[0], clock)
    unit_s = interval_unit_s(np.diff(clock.known)) if clock and not grid.values else None
    if clock and unit_s and clock.heading.unit_s in (None, unit_s):
        return partial(_from_times, grid, clock)
    return None


def _is_sampled(clock: Column, grid: Grid) -> bool:
    """Whether rows come faster than heartbeats."""
    unit_s = 1.0 if clock.spelled else clock.unix_unit_s or clock.heading.unit_s
    if unit_s:
        return clock.step * unit_s < 0.2
    steps = np.diff(clock.known)
    even = np.mean(np.abs(steps - clock.step) < 1e-3 * clock.step) > 0.8
    return bool(grid.values) and (not interval_unit_s(np.array([clock.step])) or bool(even))


def _could_be_intervals(column: Column, grid: Grid) -> bool:
    """Unnamed values of 300 to 2000 are intervals in ms, or a converter's raw counts, whatever rate a header claims."""
    if is_ecg_name(f"{column.heading.text} {column.sensor}") or (column.heading.unit and not column.heading.unit_s):
        return False
    values_s = column.known * (interval_unit_s(column.known) or 1)
    if len(values_s) < 5 or np.mean((values_s > 0.2) & (values_s < 2.5)) < 0.95 or not np.ptp(values_s):
        return False
    if column.heading.unit_s or grid.clocks or INTERVALS.search(grid.description):
        return True
    if column.heading.text and grid.rate_hz:
        return False
    counts = bool(np.all(column.known % 1 == 0))
    if (
        np.std(values_s) < 0.005 * np.median(values_s)
        or np.mean(np.diff(values_s) == 0) > 0.4
        or (counts and _glides(values_s))
    ):
        return False
    # A missed beat makes a spike among intervals too, but one value wide.
    smoothed = np.median(sliding_window_view(column.known, 3), axis=1)
    return likeness(Trace(smoothed.astype(np.float32), None)) < _FAINTLY_ECG


def _glides(values: Floats) -> bool:
    """Whether each step follows on from the last, as in sampled hum or drift, and not in a heart's rhythm."""
    steps = np.diff(values)
    steps = np.clip(steps, *np.percentile(steps, [2, 98]))
    return len(steps) > 100 and bool(steps[1:] @ steps[:-1] > 0.6 * (steps @ steps))


def _read(grid: Grid, *columns: Column) -> tuple[Body, list[Floats]]:
    body = grid.read({column.position: np.float64 for column in columns})
    if body.unreadable:
        raise InputError(f"{grid.name}, {body.unreadable}. Correct it, or remove the row.")
    values = (np.asarray(body.columns[column.position], np.float64) for column in columns)
    return body, [unwrap(np.where(np.isinf(v), np.nan, v), c.wraps_at) for v, c in zip(values, columns, strict=True)]


def _seconds(grid: Grid, column: Column, values: Floats, rate_hz: float | None, *, of_beats: bool) -> Floats:
    """A column of times in seconds. Dates count from the first."""
    known = values[np.isfinite(values)]
    if column.unix_unit_s:
        return (values - known[0]) * column.unix_unit_s
    if column.spelled or column.heading.unit_s:
        return values * (1.0 if column.spelled else column.heading.unit_s or 1.0)
    unit_s = interval_unit_s(np.diff(known))
    counted = plain(column.heading.unit) in COUNTS
    if not counted and (unit_s == 1 or not of_beats):
        return values * (unit_s or interval_unit_s(np.array([column.step])) or 1.0)
    if rate_hz := rate_hz or grid.rate_hz:
        return values / rate_hz
    raise ChoiceNeededError(
        f"{grid.name} does not say whether {quoted(column.title)} counts samples or milliseconds. "
        "Give the sampling rate (--rate, or rate_hz in a study file), which is 1000 for milliseconds.",
        "rate_hz",
    )


def _from_times(grid: Grid, column: Column, rate_hz: float | None) -> BeatFile:
    body, (values,) = _read(grid, column)
    rows = np.flatnonzero(np.isfinite(values))
    times_s = np.round(_seconds(grid, column, values[rows], rate_hz, of_beats=True), 6)
    steps_s = np.diff(times_s)
    if np.any(steps_s < 0):
        index = int(rows[np.argmax(steps_s < 0) + 1])
        raise grid.error(body, index, column, "this beat comes before the last. List beat times in rising order")
    notes = [*grid.notes, *body.notes]
    if repeats := np.count_nonzero(steps_s == 0):
        notes.append(f"{repeats} beat times were listed twice, and count once.")
    if len(steps_s) > repeats and not 0.2 <= (usual_s := np.median(steps_s[steps_s > 0])) <= 3:
        problem = f"the beats lie {usual_s:.3g} s apart, which is no heart's rhythm. Give the unit in the heading"
        raise grid.error(body, int(rows[1]), column, f"{problem}, as in beat_s or beat_ms")
    if column.heading.key not in _BEATS:
        notes.append(f"{quoted(column.title)} is read as the times of beats.")
    # A row without a time stands for a beat that is missing.
    beats = beat_lists.from_times(grid.name, np.unique(times_s), (np.diff(rows) == 1)[steps_s > 0])
    return _finish(replace(grid, started_at=column.first_moment or grid.start()), "Beat times", beats, notes)


def _from_unnamed(grid: Grid, column: Column, clock: Column | None, rate_hz: float | None) -> BeatFile | None:
    """Whoever gives a rate for bare numbers says that they are samples."""
    if rate_hz and not (clock or column.heading.unit_s or INTERVALS.search(grid.description)):
        return None
    return _from_intervals(grid, column, clock, rate_hz)


def _from_intervals(grid: Grid, column: Column, clock: Column | None, rate_hz: float | None) -> BeatFile:
    body, (values, *stamps) = _read(grid, column, *filter(None, [clock]))
    unit_s = interval_unit_s(values) or 1e-3
    notes = [*grid.notes, *body.notes]
    if not INTERVALS.search(column.heading.text) and not INTERVALS.search(grid.description):
        unit = {1.0: "seconds", 1e-3: "milliseconds"}.get(unit_s, "microseconds")
        notes.append(f"The values are read as intervals between beats, in {unit}. For an ECG, give its rate.")
    if grid.rate_hz:
        notes.append(f"The header's {grid.rate_hz:g} Hz does not apply to a list of intervals.")
    if clock:
        stamps_s = _seconds(grid, clock, stamps[0], None, of_beats=False)
        beats = beat_lists.from_stamped_intervals(grid.name, stamps_s, values * unit_s, exact=grid.format == "Empatica")
        if clock.first_moment or beats.times_s[0] < 0:
            first_s = float(beats.times_s[0])
            start = grid.start()
            grid = replace(grid, columns=(), started_at=start and start + timedelta(seconds=first_s))
            beats = Beats(beats.times_s - first_s, np.maximum(beats.usable_s - first_s, 0), 0.0, beats.end_s - first_s)
        return _finish(grid, "RR intervals", beats, notes)
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) <= rows[-1] - rows[0]:
        index = int(rows[np.argmax(np.diff(rows) > 1)]) + 1
        raise grid.error(body, index, column, "an interval is missing, so later beats have no time. Fill it in")
    return _finish(grid, "RR intervals", beat_lists.from_intervals(grid.name, values[rows] * unit_s), notes)


def _finish(grid: Grid, kind: str, beats: Beats, notes: list[str]) -> BeatFile:
    form = kind if grid.format == "Text" else f"{kind} ({grid.format})"
    return BeatFile(beats, form, grid.start(), (*notes, *beat_lists.describe_losses(beats)))
