"""The rows of a long table as arrays, parsed by pandas one block at a time."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.files import damaged, quoted
from analysis.limits import check_length
from analysis.tables.cells import SPACES, clean
from analysis.tables.layout import Layout, is_blank, is_comment
from analysis.tables.numbers import MISSING, CellError, column_mark, is_missing, split_unit, to_number
from analysis.tables.times import is_time_text, to_seconds_each

Floats = NDArray[np.floating[Any]]

_MOST_REMARKS = 100_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


class Remark(NamedTuple):
    """Text found before or at the row of data whose index is ``at``."""

    at: int
    text: str


@dataclass
class Body:
    """``columns`` are by position, with NaN for a missing value. A column of times is in seconds since its first cell.

    ``asides`` are the lines among the rows that hold no data, and ``comments`` the changes in the columns of text.
    ``unreadable`` describes the first cell that is no number, of ``unreadable_count``.
    """

    columns: dict[int, Floats]
    first_row: int = 1
    asides: list[Remark] = field(default_factory=list)
    comments: list[Remark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unreadable: str = ""
    unreadable_count: int = 0
    skipped_at: list[int] = field(default_factory=list)
    samples_in_row: int = 1

    def row(self, index: int) -> int:
        """The file's row for the row of data with this index."""
        index //= self.samples_in_row
        return self.first_row + index + bisect_right(self.skipped_at, index)


def read_body(
    name: str,
    blocks: Iterable[str],
    layout: Layout,
    wanted: dict[int, type[np.floating[Any]]],
    texts: Sequence[int] = (),
) -> Body:
    """The ``wanted`` columns, each in its own precision, and the comments in the columns ``texts``."""
    reader = _Reader(name, layout, wanted, texts)
    for block in blocks:
        reader.add(block)
    return reader.finish()


class _Reader:
    def __init__(
        self, name: str, layout: Layout, wanted: dict[int, type[np.floating[Any]]], texts: Sequence[int]
    ) -> None:
        self.name, self.layout, self.wanted, self.texts = name, layout, wanted, texts
        self.lead = next(index for index, kind in enumerate(layout.kinds) if kind != "text")
        self.decimal = "," if layout.marks.count(",") > layout.marks.count(".") else "."
        self.header_lines = {line.strip() for line in layout.preamble}
        self.body = Body({}, first_row=len(layout.preamble) + 1)
        self.parts: dict[int, list[Floats]] = {index: [] for index in wanted}
        self.origins: dict[int, str] = {}
        self.last_texts = dict.fromkeys(texts, "")
        self.count = 0
        self.faulty: list[tuple[int, str]] = []

    def add(self, block: str) -> None:
        block = block.rstrip("\0\x1a")
        if found := _CONTROL.search(block) if "\0" in block or not block.isascii() else None:
            row = self.body.row(self.count) + block.count("\n", 0, found.start())
            raise damaged(self.name, f"row {row} holds bytes that are not text")
        if not block.endswith("\n"):
            block = self._without_cut_line(block)
        frame = self._parse(block)
        values, failed = {}, {}
        for index in dict.fromkeys([self.lead, *self.wanted]):
            values[index], failed[index] = self._convert(frame[index], index)
        keep = self._sort_out(block, frame, values, failed)
        for index, precision in self.wanted.items():
            with np.errstate(over="ignore"):
                self.parts[index].append(values[index][keep].astype(precision, copy=False))
        for index in self.texts:
            self._collect_comments(frame[index][keep].fillna(""), index)
        self.count += int(keep.sum())
        check_length(self.name, samples=self.count)

    def _without_cut_line(self, block: str) -> str:
        before, _, last = block.rpartition("\n")
        previous = before[before.rfind("\n") + 1 :]
        mark = self.layout.delimiter
        cells = [len(line.split()) if mark == SPACES else line.rstrip(mark).count(mark) for line in (previous, last)]
        if not is_blank(last) and cells[1] < min(cells[0], len(self.layout.kinds) - (mark != SPACES)):
            self.body.notes.append("The last line is incomplete and was left out. The file may have been cut off.")
            return before + "\n"
        return block + "\n"

    def _parse(self, block: str) -> Any:
        import pandas as pd

        layout = self.layout
        used = sorted({self.lead, *self.wanted, *self.texts})
        as_text = [
            i
            for i in used
            if i in self.texts or layout.kinds[i] == "time" or layout.marks[i] not in (None, self.decimal)
        ]
        # A header of our own fixes the width, so that short and long rows are both taken.
        header = layout.delimiter.join(map(str, range(used[-1] + 1)))
        data = f"{header}\n{block}".encode(errors="replace")
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
            try:
                frame = pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if layout.delimiter == SPACES else layout.delimiter,
                    usecols=used,
                    index_col=False,
                    dtype={str(index): object for index in as_text},
                    decimal=self.decimal,
                    quoting=quoting,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                    low_memory=False,
                    na_values=sorted(MISSING),
                )
            except pd.errors.ParserError:
                continue
            # Fewer rows than lines means that a stray quote swallowed some.
            if len(frame) == block.count("\n"):
                return frame.set_axis(used, axis="columns")
        raise damaged(self.name, f"the rows after row {self.body.row(self.count)} cannot be parted into columns")

    def _convert(self, cells: Any, index: int) -> tuple[Floats, NDArray[np.bool_]]:
        """A column's values, and which of its cells hold something else."""
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(np.float64, copy=True), np.zeros(len(cells), bool)
        given = cells.notna().to_numpy()
        texts = cells[given].astype(str)
        values = np.full(len(cells), np.nan)
        if len(texts):
            values[given] = (
                self._times(texts, index) if self.layout.kinds[index] == "time" else self._numbers(texts, index)
            )
        failed = given & np.isnan(values)
        failed[failed] = [not is_missing(clean(str(text))) for text in cells[failed]]
        return values, failed

    def _numbers(self, texts: Any, index: int) -> Floats:
        import pandas as pd

        mark = self.layout.marks[index] or column_mark(texts.iloc[:: len(texts) // 500 + 1].tolist()) or "."
        # With a decimal comma, a point may part thousands: such cells are left to the careful parser below.
        simple = texts.str.replace(".", "?").str.replace(",", ".") if mark == "," else texts
        values = pd.to_numeric(simple, errors="coerce").to_numpy(np.float64, copy=True)
        rest = np.isnan(values)
        values[rest] = [_number(text, mark) for text in texts[rest]]
        return values

    def _times(self, texts: Any, index: int) -> Floats:
        import pandas as pd

        if index not in self.origins:
            self.origins[index] = next((text for text in map(clean, texts) if is_time_text(text)), "")
        first = self.origins[index]
        if re.fullmatch(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-][\d:]+)?", first):
            moments = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
            return (moments - pd.to_datetime(first, utc=True)).dt.total_seconds().to_numpy(np.float64)
        seconds = to_seconds_each([first, *texts.tolist()], self.layout.day_first)
        return np.array(seconds[1:]) - seconds[0]

    def _sort_out(
        self, block: str, frame: Any, values: dict[int, Floats], failed: dict[int, NDArray[np.bool_]]
    ) -> NDArray[np.bool_]:
        """Which rows are data. One with an unreadable cell stays, as missing, so that time does not shift."""
        keep = np.ones(len(frame), bool)
        faulty = np.any(list(failed.values()), axis=0)
        suspects = np.flatnonzero(faulty | np.all([np.isnan(column) for column in values.values()], axis=0))
        lines = block.split("\n") if len(suspects) else []
        dropped = 0
        for at in suspects.tolist():
            line, index = lines[at], self.count + at - dropped
            in_lead = failed[self.lead][at]
            if is_blank(line) or is_comment(line) or (in_lead and ("=" in line or line.strip() in self.header_lines)):
                keep[at] = False
                dropped += 1
                self.body.skipped_at.append(index)
                if not is_blank(line) and len(self.body.asides) < _MOST_REMARKS:
                    self.body.asides.append(Remark(index, line))
            elif faulty[at]:
                column = next(column for column in failed if failed[column][at])
                self._record_fault(index, column, str(frame[column].iloc[at]))
                for other in values.values() if in_lead else ():
                    other[at] = np.nan
        return keep

    def _record_fault(self, index: int, column: int, text: str) -> None:
        title = self.layout.headings[column].text
        kind = self.layout.kinds[column]
        where = f"row {self.body.row(index)}, column {quoted(title) if title else column + 1}"
        self.faulty.append((index, f"{where}: {quoted(text)} is not a {kind}"))
        if len(self.faulty) > _MOST_REMARKS:
            raise InputError(f"{self.name}, {self.faulty[0][1]}, nor are many after it. Export the file again.")

    def _collect_comments(self, texts: Any, index: int) -> None:
        cells = np.concatenate([[self.last_texts[index]], texts.to_numpy(object)], dtype=object)
        changes = np.flatnonzero(cells[1:] != cells[:-1])
        room = _MOST_REMARKS - len(self.body.comments)
        self.body.comments += [
            Remark(self.count + int(at), text) for at in changes[:room] if (text := clean(cells[at + 1]))
        ]
        self.last_texts[index] = cells[-1]

    def finish(self) -> Body:
        body = self.body
        # Words below the last numbers are a footer.
        end, footer = self.count, ""
        while self.faulty and self.faulty[-1][0] == end - 1:
            end, footer = self.faulty.pop()
        if footer:
            body.notes.append(f"The table is taken to end at {footer}.")
        if self.faulty:
            body.unreadable, body.unreadable_count = self.faulty[0][1], len(self.faulty)
        for index in self.wanted:
            body.columns[index] = np.concatenate(self.parts.pop(index))[:end]
        return body


def _number(text: str, mark: str) -> float:
    try:
        return to_number(split_unit(clean(text))[0], mark)
    except CellError:
        return np.nan
