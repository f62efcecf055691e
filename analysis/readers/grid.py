"""Columns of equal length, from a text file, a sheet or a MATLAB file, and which of them tell the time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.files import quoted
from analysis.readers.choose import is_ecg_name
from analysis.tables.body import Body
from analysis.tables.headers import COUNTS, Heading, is_time, plain, words
from analysis.tables.times import from_unix, unix_unit_s

Floats = NDArray[np.float64]

_COUNTERS = COUNTS | words("n no nr nseq seq sequence counter count sample_number sample_index sample_no row")


class Column(NamedTuple):
    """``start`` holds the first values. A column written as clock readings or dates is ``spelled``, and in seconds.

    ``moment`` is the date of its first value, and ``wraps_at`` the value at which a clock or counter begins again.
    """

    position: int
    heading: Heading
    start: Floats
    sensor: str = ""
    spelled: bool = False
    moment: datetime | None = None
    wraps_at: float | None = None

    @property
    def title(self) -> str:
        return self.heading.text or f"Column {self.position + 1}"

    @property
    def known(self) -> Floats:
        return self.start[np.isfinite(self.start)]

    @property
    def step(self) -> float:
        """The usual step from row to row, also where many rows share one value."""
        at = np.flatnonzero(np.isfinite(self.start))
        lag = max(1, min(len(at) // 4, 1000))
        values = unwrap(self.start[at], self.wraps_at)
        return float(np.median((values[lag:] - values[:-lag]) / (at[lag:] - at[:-lag]))) if len(at) > 1 else 0.0

    @property
    def rises(self) -> bool:
        """Whether it climbs as a clock does. A named time needs less proof, and one that only falls is one too."""
        steps = np.diff(unwrap(self.known, self.wraps_at))
        ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
        if self.spelled or is_time(self.heading):
            return bool(ups > 1.5 * downs or downs > 50 * (ups + 1))
        return bool(ups >= min(20, max(2, len(steps))) and downs <= ups / 500 and not is_ecg_name(self.heading.text))

    @property
    def counts_rows(self) -> bool:
        """Whether it numbers the samples. A time that rises by one has a unit, or is Unix time."""
        if self.spelled or self.heading.unit_s or not len(self.known) or unix_unit_s(self.known[0]):
            return False
        steps = np.diff(self.known[:2000])
        by_one = len(steps) > 0 and np.mean(steps == 1) > 0.8
        return bool(by_one and (self.rises or self.heading.key in _COUNTERS)) or (
            self.rises and plain(self.heading.unit) in COUNTS
        )

    @property
    def unix_unit_s(self) -> float | None:
        unit_s = None if self.spelled or not len(self.known) else unix_unit_s(self.known[0])
        return unit_s if self.heading.unit_s in (None, 1.0, unit_s) else None

    @property
    def first_moment(self) -> datetime | None:
        return from_unix(self.known[0] * self.unix_unit_s) if self.unix_unit_s else self.moment


def unwrap(values: Floats, wraps_at: float | None) -> Floats:
    """``values`` of a clock or counter that begins again at ``wraps_at``, made to keep rising."""
    if not wraps_at:
        return values
    at = np.flatnonzero(np.isfinite(values))
    turns = at[1:][np.diff(values[at]) < -wraps_at / 2]
    if not len(turns):
        return values
    return values + wraps_at * np.searchsorted(turns, np.arange(len(values)), "right")


@dataclass
class Grid:
    """``read`` returns whole columns by position, in the precision asked for. The rest is what the file says."""

    name: str
    format: str
    columns: Sequence[Column]
    read: Callable[[dict[int, type[np.floating[Any]]]], Body]
    rate_hz: float | None = None
    started_at: datetime | None = None
    notes: list[str] = field(default_factory=list)
    description: str = ""
    small: bool = True

    @cached_property
    def counters(self) -> list[Column]:
        return [column for column in self.columns if column.counts_rows]

    @cached_property
    def clocks(self) -> list[Column]:
        """The columns of time, best first: the sensor's own even count beats the time of arrival."""
        counting = {column.position for column in self.counters}
        rising = [column for column in self.columns if column.position not in counting and column.rises]
        named = [column for column in rising if column.spelled or is_time(column.heading)]
        return sorted(named or [c for c in rising[:1] if c.position <= len(counting) or not _is_uneven(c)], key=_rank)

    @cached_property
    def values(self) -> list[Column]:
        timing = {column.position for column in (*self.counters, *self.clocks)}
        return [column for column in self.columns if column.position not in timing and not column.spelled]

    def start(self) -> datetime | None:
        moments = (column.first_moment for column in self.clocks)
        return next(filter(None, moments), self.started_at)

    def error(self, body: Body, index: int, column: Column, problem: str) -> InputError:
        title = quoted(column.heading.text) if column.heading.text else column.position + 1
        return InputError(f"{self.name}, row {body.row(index)}, column {title}: {problem}.")


def _is_uneven(column: Column) -> bool:
    return bool(np.mean(np.abs(np.diff(column.known) - column.step) > 0.3 * column.step) > 0.1)


def _rank(column: Column) -> tuple[bool, bool, bool, bool]:
    raw = bool(re.search(r"raw|uncal", column.heading.text, re.IGNORECASE))
    return raw, _is_uneven(column), column.spelled, not (column.heading.unit_s or column.unix_unit_s)
