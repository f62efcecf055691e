"""From lines of text to cells."""

import csv
import re
import unicodedata
from collections.abc import Iterator

SPACES = " "
"""The delimiter that stands for any run of spaces and tabs."""
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\0\x1a"))
_END = "\ufffe"


class OpenQuoteError(ValueError):
    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


def clean(cell: str) -> str:
    """``cell`` without padding and invisible characters, and with its accents composed."""
    cell = cell.strip()
    if cell.isascii() and cell.isprintable():
        return cell
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).replace("\xa0", " ").strip()


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [clean(cell.strip('"')) for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    if '"' not in line:
        return [clean(cell) for cell in line.split(delimiter)]
    return [clean(cell) for cell in next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))]


def split_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """Every row, empty ones too, so that rows count as they do in a spreadsheet."""
    lines = text.split("\n")
    if delimiter == SPACES:
        yield from (split_line(line, delimiter) for line in lines)
        return
    # A quote that never closes would swallow the rest of the file unnoticed, so a last row proves that none did.
    reader = csv.reader((f"{line}\n" for line in (*lines, _END)), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(f"\n{_END}\n"):
                break
            number += 1
            yield [clean(cell) for cell in row]
    except csv.Error:
        pass
    raise OpenQuoteError(number + 1)
