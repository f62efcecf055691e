"""Loggers of wireless sensors write what arrives: a packet to a row, and now and then the same rows twice."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.readers.grid import Floats, Grid
from analysis.tables.body import Body
from analysis.tables.headers import heading

_FEWEST = 4


def unfolded(grid: Grid) -> Grid:
    """A grid with the columns ``sample_0``, ``sample_1`` … as one with a row for each sample."""
    parts = [column for column in grid.values if re.fullmatch(r"(ecg)?samples?\d+", column.heading.key)]
    if len(parts) < _FEWEST or not grid.clocks:
        return grid
    clock, count = grid.clocks[0], len(parts)

    def stamped(stamps: Any) -> Floats:
        return np.column_stack([stamps, np.full((len(stamps), count - 1), np.nan)]).ravel()

    def read(wanted: dict[int, type[np.floating[Any]]]) -> Body:
        body = grid.read({clock.position: np.float64, **{part.position: np.float32 for part in parts}})
        samples = np.column_stack([body.columns[part.position] for part in parts]).ravel()
        columns = {clock.position: stamped(body.columns[clock.position]), parts[0].position: samples}
        comments = [remark._replace(at=remark.at * count) for remark in body.comments]
        return replace(body, columns=columns, comments=comments, samples_in_row=count)

    start = np.column_stack([part.start for part in parts]).ravel()
    columns = [clock._replace(start=stamped(clock.start)), parts[0]._replace(heading=heading("samples"), start=start)]
    return replace(grid, columns=columns, read=read)


def drop_repeats(body: Body, stamps: Floats) -> Floats:
    """Remove the rows that repeat an earlier time with its very values, and return the stamps that remain.

    Rounded stamps repeat too, but then the values differ.
    """
    if not 0 < np.count_nonzero(stamps[1:] <= stamps[:-1]) < 0.3 * len(stamps):
        return stamps
    latest = np.fmax.accumulate(np.nan_to_num(stamps, nan=-np.inf))
    again = np.flatnonzero(stamps[1:] <= latest[:-1]) + 1
    first = np.searchsorted(latest, stamps[again])
    same = np.all([values[again] == values[first] for values in body.columns.values()], axis=0)
    if np.mean(same & (stamps[first] == stamps[again])) < 0.95:
        return stamps
    body.columns = {position: np.delete(values, again) for position, values in body.columns.items()}
    body.comments = [remark._replace(at=remark.at - int(np.searchsorted(again, remark.at))) for remark in body.comments]
    body.notes.append(f"{len(again)} rows repeat earlier ones, and were left out.")
    return np.delete(stamps, again)
