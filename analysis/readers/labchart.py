"""LabChart's text export repeats its header before each block, and may count each block's time from zero."""

from datetime import datetime, timedelta

import numpy as np

from analysis.errors import InputError
from analysis.tables.body import Body
from analysis.tables.cells import split_line
from analysis.tables.layout import Layout
from analysis.tables.numbers import is_number, to_number
from analysis.tables.times import DAY_S

_EXCEL_EPOCH = datetime(1899, 12, 30)
_UNKNOWN_PAUSE_S = 5.0


class Blocks:
    def __init__(self, name: str, layout: Layout, *, timed: bool) -> None:
        self._name, self._layout, self._timed = name, layout, timed
        self._first = self._header(layout.preamble)
        first_s = to_number(layout.first[0], layout.marks[0]) if timed and is_number(layout.first[0]) else 0.0
        start_s = _start_s(self._first)
        self.started_at = _EXCEL_EPOCH + timedelta(seconds=start_s + first_s) if start_s else None

    def _header(self, lines: list[str]) -> dict[str, list[str]]:
        rows = (split_line(line.rstrip(), self._layout.delimiter) for line in lines)
        return {cells[0].rstrip("="): cells[1:] for cells in rows if cells and cells[0].endswith("=")}

    def amend(self, body: Body) -> None:
        """Put every block at its true time, and take the sign of a comment off its text."""
        body.comments = [remark._replace(text=remark.text.removeprefix("#*").strip()) for remark in body.comments]
        firsts = [at for at, line in body.asides if line.startswith("Interval=")]
        headers = [self._header([line for at, line in body.asides if at == first]) for first in firsts]
        for first, header in zip(firsts, headers, strict=True):
            if any(header.get(key) != self._first.get(key) for key in ("Interval", "ChannelTitle")) or not self._timed:
                cause = "has another rate or other channels" if self._timed else "has no column of time to place it by"
                raise InputError(
                    f"{self._name}: the block that starts at row {body.row(first)} {cause}. Export it on its own."
                )
        if not firsts or 0 not in body.columns:
            return
        times_s = body.columns[0]
        origin_s = _start_s(self._first)
        for first, end, header in zip(firsts, [*firsts[1:], len(times_s)], headers, strict=True):
            if first >= end:
                continue
            restarts = header.get("TimeFormat", ["StartOfBlock"]) == ["StartOfBlock"]
            if restarts and origin_s and (start_s := _start_s(header)):
                times_s[first:end] += start_s - origin_s
            if not times_s[first] > times_s[first - 1]:
                times_s[first:end] += np.nanmax(times_s[:first]) + _UNKNOWN_PAUSE_S - times_s[first]
                body.notes.append(f"The block at row {body.row(first)} has no start time, so its place is not known.")


def _start_s(header: dict[str, list[str]]) -> float | None:
    days = next(iter(header.get("ExcelDateTime", ())), "")
    return to_number(days, None) * DAY_S if is_number(days) else None
