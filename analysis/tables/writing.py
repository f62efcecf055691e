"""The one CSV writer."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Protocol

# A spreadsheet runs a cell that starts with one of these, also after leading blanks. Text that already looks guarded
# is guarded again, so that `unguard` always gives back what was written.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


def guard(text: str) -> str:
    """``text`` with an apostrophe in front where a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """The inverse of :func:`guard`."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return str(value) if math.isfinite(value) else ""
    return guard(str(value))


def write_csv(
    stream: Writable, header: Sequence[str], rows: Iterable[Iterable[object]], *, delimiter: str = ","
) -> None:
    """Write a table. None and NaN become empty cells, numbers stay numbers, and text cannot become a formula."""
    writer = csv.writer(_Lines(stream), delimiter=delimiter)
    writer.writerow(_cell(name) for name in header)
    writer.writerows([_cell(value) for value in row] for row in rows)


class _Lines:
    """Ends rows with a bare newline. Told to do so itself, ``csv`` would stop quoting carriage returns in cells."""

    def __init__(self, stream: Writable) -> None:
        self._stream = stream

    def write(self, row: str) -> object:
        return self._stream.write(row.removesuffix("\r\n") + "\n")
