"""Small tables with named columns: studies, labels and self-reports."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from analysis.errors import InputError
from analysis.files import quoted, read_head
from analysis.limits import MAX_TABLE_BYTES
from analysis.tables.cells import DELIMITERS, OpenQuoteError, split_rows
from analysis.tables.headers import COUNTS, Heading, heading, is_unit, plain
from analysis.tables.numbers import CellError, decimal_mark, is_missing, to_number
from analysis.tables.sheets import is_workbook, read_sheets
from analysis.tables.text import read_text
from analysis.tables.times import Time, day_comes_first, is_time_text, to_time
from analysis.tables.writing import unguard

Vocabulary = Mapping[str, frozenset[str]]
"""For each column that a reader wants, the plain headings that name it."""

_HEADER_WITHIN_ROWS = 200
_SHEET = ""


class Row(NamedTuple):
    """``number`` counts from 1, as a spreadsheet does."""

    number: int
    cells: list[str]


@dataclass
class Table:
    """``columns`` maps the wanted columns that were found to their positions. ``preamble`` is above the header."""

    name: str
    headings: list[Heading]
    columns: dict[str, int]
    rows: list[Row]
    preamble: list[Row]
    delimiter: str
    _marks: dict[str, str | None] = field(default_factory=dict)

    def text(self, row: Row, column: str) -> str:
        index = self.columns.get(column)
        return unguard(row.cells[index]) if index is not None and index < len(row.cells) else ""

    def has(self, row: Row, column: str) -> bool:
        return not is_missing(self.text(row, column))

    def number(self, row: Row, column: str) -> float:
        """Raises :class:`CellError`, as :meth:`kss` and :meth:`time` do."""
        return to_number(self.text(row, column), self._mark(column))

    def kss(self, row: Row, column: str) -> int:
        value = self.number(row, column)
        if value not in range(1, 10):
            raise CellError(f"{quoted(self.text(row, column))} is not on the KSS. Give a whole number from 1 to 9")
        return int(value)

    def time(self, row: Row, column: str) -> Time:
        title = self.headings[self.columns[column]]
        if plain(title.unit) in COUNTS:
            raise CellError(f"it counts {title.unit}, whose length is unknown. Give the time in seconds")
        text = self.text(row, column)
        if plain(title.unit) in ("hhmm", "hmm") and text.count(":") == 1:
            text += ":00"
        return to_time(text, unit_s=title.unit_s, mark=self._mark(column), day_first=self._day_first)

    def place(self, row: Row, column: str) -> str:
        index = self.columns[column]
        title = self.headings[index].text
        return f"row {row.number}, column {quoted(title) if title else index + 1}"

    def error(self, row: Row, column: str, problem: object) -> InputError:
        return InputError(f"{self.name}, {self.place(row, column)}: {problem}.")

    def overflow(self, row: Row) -> str:
        """What is wrong where a row has more cells than the header, which shifts them. Empty where it has not."""
        if self.delimiter == _SHEET or not any(row.cells[len(self.headings) :]):
            return ""
        return (
            f"it has more cells than the header's {len(self.headings)}. Give every column a heading, "
            f"and put quotes round any value that holds {quoted(self.delimiter)}"
        )

    def refuse_overflow(self) -> None:
        for row in self.rows:
            if problem := self.overflow(row):
                raise InputError(f"{self.name}, row {row.number}: {problem}.")

    @cached_property
    def _day_first(self) -> bool | None:
        return day_comes_first(cell for row in self.rows for cell in row.cells if is_time_text(cell))

    def _mark(self, column: str) -> str | None:
        if column not in self._marks:
            cells = [self.text(row, column) for row in self.rows]
            mark = decimal_mark(cells) or decimal_mark(cell for row in self.rows[:200] for cell in row.cells)
            # Spreadsheets part cells with semicolons exactly where the comma is the decimal mark.
            semicolons = self.delimiter == ";" and any("," in cell for cell in cells)
            self._marks[column] = mark or ("," if semicolons else None)
        return self._marks[column]


def read_table(path: Path, vocabulary: Vocabulary) -> Table:
    """The table in a text file or workbook.

    Its header is the first row that names the most of ``vocabulary``, which also settles the delimiter or sheet. Where
    no row names two columns, the header is the first of the widest rows, and the caller judges what was found.
    """
    best: tuple[tuple[int, int], int, str, Callable[[], Iterator[list[str]]]] | None = None
    for delimiter, rows in _readings(path):
        start = _first_rows(rows())
        widths = [sum(map(bool, cells)) for cells in start]
        usual = max(set(widths) - {0} or {0}, key=lambda width: (widths.count(width), width))
        for index, cells in enumerate(start):
            named = len(_find_columns(cells, vocabulary))
            # Spaces part the words of any title, so they count as a delimiter only where nothing else does.
            width = min(widths[index], usual, 2) * (1 if delimiter == " " else 2) if usual > 1 else 0
            rank = (named, 0) if named > 1 and (delimiter != " " or widths[index] <= usual) else (0, width)
            if widths[index] and not (rank[0] == 0 and widths[index] < usual) and (best is None or rank > best[0]):
                best = (rank, index, delimiter, rows)
    if best is None:
        raise InputError(f"{path.name} holds no table. Check that it is the right file, and save it as CSV.")
    _, index, delimiter, rows = best
    try:
        numbered = [Row(number, cells) for number, cells in enumerate(rows(), 1)]
    except OpenQuoteError as error:
        raise InputError(f"{path.name}, row {error.row}: a quote opens and never closes. Close or remove it.") from None
    return _table(path.name, numbered, index, delimiter, vocabulary)


def _readings(path: Path) -> list[tuple[str, Callable[[], Iterator[list[str]]]]]:
    if is_workbook(path, read_head(path, MAX_TABLE_BYTES)):
        return [(_SHEET, list(rows).__iter__) for _, rows in read_sheets(path)]
    text = read_text(path)
    return [(delimiter, partial(split_rows, text, delimiter)) for delimiter in DELIMITERS]


def _first_rows(rows: Iterator[list[str]]) -> list[list[str]]:
    start: list[list[str]] = []
    try:
        for cells in islice(rows, _HEADER_WITHIN_ROWS):
            start.append(cells)
    except OpenQuoteError:
        pass
    return start


def _find_columns(cells: list[str], vocabulary: Vocabulary) -> dict[str, int]:
    """A heading that is the column's own name beats a synonym; otherwise the leftmost wins."""
    keys = [(plain(cell), heading(cell).key) for cell in cells[:1000]]
    columns: dict[str, int] = {}
    for exact in (True, False):
        for column, names in vocabulary.items():
            wanted = {plain(column), heading(column).key} if exact else names
            free = (i for i, pair in enumerate(keys) if i not in columns.values() and not wanted.isdisjoint(pair))
            if column not in columns and (index := next(free, None)) is not None:
                columns[column] = index
    return columns


def _table(name: str, numbered: list[Row], index: int, delimiter: str, vocabulary: Vocabulary) -> Table:
    header = numbered[index].cells
    headings = [heading(unguard(cell)) for cell in header]
    columns = _find_columns(header, vocabulary)
    for position in columns.values():
        if [plain(cell) for cell in header].count(plain(header[position])) > 1:
            raise InputError(
                f"{name}, row {index + 1}: two columns are called {quoted(header[position])}. Rename or remove one."
            )
    rows = [row for row in numbered[index + 1 :] if _holds_data(row.cells) and row.cells != header]
    if rows and all(is_unit(cell) or is_missing(cell) for cell in rows[0].cells):
        units = rows.pop(0).cells + [""] * len(headings)
        headings = [h._replace(unit=unit.strip("()[]") or h.unit) for h, unit in zip(headings, units, strict=False)]
    return Table(name, headings, columns, rows, [row for row in numbered[:index] if any(row.cells)], delimiter)


def _holds_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if not filled or all(len(cell) > 2 and not cell.strip("-=:") for cell in filled):
        return False
    # "#1" can be a participant, but "# checked twice" is a comment.
    return not (cells[0].startswith(("# ", "//")) or (cells[0].startswith("#") and len(filled) == 1))
