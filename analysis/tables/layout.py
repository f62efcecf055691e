"""The shape of a long table of numbers, learnt from its start: delimiter, header, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import Literal

from analysis.errors import InputError
from analysis.files import quoted
from analysis.tables.cells import SPACES, split_line
from analysis.tables.headers import Heading, heading, is_unit, plain
from analysis.tables.numbers import column_mark, is_missing, is_number, split_unit
from analysis.tables.times import day_comes_first, is_time_text

Kind = Literal["number", "time", "text"]

WHOLE_LINE = "\x1f"
"""The delimiter of a table with one column."""

_SAMPLE_LINES = 300
_MOST_COLUMNS = 1000
_PREAMBLE_LINES = 2000
_COMMENT = re.compile(r"""["\s]*(#(?!N/A|[A-Z/0]+[!?])|//|%)""")
_GROUPED = re.compile(r"-?\d{1,3}( \d{3})+([.,]\d+)?")
_SPOILT = re.compile(r"^[-+]?inf\w*$|^#[A-Z/0]+[!?]|^\w* ?-?\d+[.,]\d+$", re.IGNORECASE)
_FACT = re.compile(r"=|:\s+[-\d]|\w{3}:\s*\S|:$")
_OTHER_UNIT = re.compile(r"[(\[].*[)\]]|.*[/%°].*|no_units|local|ticks|\w?[Oo]hms?|[uµ]S|microsiemens")


@dataclass(frozen=True)
class Layout:
    """``preamble`` holds every line above the first row of data, and ``first`` that row's cells.

    ``marks`` are the columns' decimal marks, None where their start has only whole numbers.
    """

    delimiter: str
    preamble: list[str]
    first: list[str]
    headings: list[Heading]
    kinds: list[Kind]
    marks: list[str | None]
    day_first: bool | None


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def is_blank(line: str) -> bool:
    return not line.strip(" \t,;|\0\x1a\xa0")


def _is_value(cell: str) -> bool:
    return is_number(split_unit(cell)[0]) or is_time_text(cell) or cell.lower() == "nan"


def find_layout(name: str, start: str) -> Layout:
    """The layout of the table that begins with the text ``start``."""
    lines = start.split("\n")
    filled = [index for index, line in enumerate(lines) if not is_blank(line) and not is_comment(line)]
    # The later lines are data, however long the preamble is.
    later = filled[min(len(filled) // 2, _PREAMBLE_LINES) :]
    # A run and a scatter: any even stride would miss a column that is filled in every n-th row.
    scattered = Random(0).sample(later, min(len(later), _SAMPLE_LINES // 2))
    sample = [lines[index] for index in sorted({*later[:_SAMPLE_LINES], *scattered})]
    delimiter = _find_delimiter(name, sample, lines[:_PREAMBLE_LINES])
    rows = [split_line(line, delimiter)[:_MOST_COLUMNS] for line in sample]
    kinds = _find_kinds(rows)
    top = {index: split_line(lines[index], delimiter) for index in filled[:_PREAMBLE_LINES]}
    first = _find_first_row(top, kinds, rows)
    if first is None:
        raise InputError(f"{name} holds no table of numbers. Check that it is the recording, and export it again.")
    rows += [cells for index, cells in top.items() if index >= first][:_SAMPLE_LINES]
    columns = [[cells[index] for cells in rows if index < len(cells)] for index in range(len(kinds))]
    headings = _find_headings(lines[:first], delimiter, kinds, max(map(len, rows)))
    marks: list[str | None] = [None] * len(kinds)
    for index, cells in enumerate(columns):
        if kinds[index] == "number" and cells:
            numbers, units = zip(*map(split_unit, cells), strict=True)
            marks[index] = column_mark(list(numbers))
            headings[index] = headings[index]._replace(unit=max(units) or headings[index].unit)
    day_first = day_comes_first(cell for cells in rows for cell in cells if ":" in cell)
    return Layout(delimiter, lines[:first], top[first], headings, kinds, marks, day_first)


def _mostly(results: list[bool]) -> bool:
    return sum(results) > 0.6 * len(results)


def _find_delimiter(name: str, sample: list[str], top: list[str]) -> str:
    sample = [line.strip(" ") for line in sample]
    for delimiter in ("\t", ";", "|"):
        if _mostly([delimiter in line and any(map(_is_value, split_line(line, delimiter))) for line in sample]):
            return delimiter
    spaced = [split_line(line, SPACES) for line in sample]
    values = [[cell for cell in cells if _is_value(cell) and cell.strip(",") == cell] for cells in spaced]
    # The spaces within a date, or between thousands, part nothing.
    leads = [split_line(line, ",")[0] for line in sample]
    dated = _mostly([" " in lead and is_time_text(lead) for lead in leads])
    if _mostly([len(found) > 1 for found in values]) and not dated and not all(map(_GROUPED.fullmatch, sample[:-1])):
        return SPACES
    if not _mostly([len(split_line(line, ",")) > 1 for line in sample]):
        return WHOLE_LINE
    if not _mostly([_is_value(line) and not line.endswith(",") for line in sample]):
        return ","
    return "," if _has_two_columns(name, sample, top) else WHOLE_LINE


def _has_two_columns(name: str, sample: list[str], top: list[str]) -> bool:
    """Whether lines such as ``12,345`` are two whole numbers, or one with a decimal comma."""
    first = next((index for index, line in enumerate(top) if _is_value(line)), 0)
    above = [line for line in top[:first] if not is_blank(line)]
    names = sum(map(bool, split_line(above[-1], ","))) if above else 0
    if names > 1 and not is_blank(top[first - 1]):
        return True
    run = [line.strip() for line in top[first:] if _is_value(line)]
    if any("," not in line or re.search(r",0\d|^-0,", line) for line in (*run[:-1], *sample[:-1])):
        return False
    if _mostly([line.startswith(("0,", "1,")) for line in run]):
        return False
    if names == 1 and not is_comment(above[-1]) and not is_blank(top[first - 1]):
        return False
    lefts = [line.partition(",")[0] for line in run[:-1]]
    if any(":" in left for left in lefts):
        return len({len(line.partition(",")[2]) for line in run[:-1]}) > 1
    if all(left.isdecimal() for left in lefts) and all(int(a) < int(b) for a, b in pairwise(lefts)):
        return True
    if above:
        return names > 1
    raise InputError(
        f"{name}, row {first + 1}, column 1: {quoted(top[first])} could be two numbers, or one with a decimal comma. "
        "Add a header row that names the columns."
    )


def _find_kinds(rows: list[list[str]]) -> list[Kind]:
    widths = Counter(len(cells) for cells in rows if any(map(_is_value, cells)))
    kinds: list[Kind] = []
    for index in range(widths.most_common(1)[0][0] if widths else 0):
        cells = [row[index] for row in rows if index < len(row) and not is_missing(row[index])]
        if _mostly([is_time_text(cell) for cell in cells]):
            kinds.append("time")
        else:
            only_nan = not cells and any(row[index : index + 1] != [""] for row in rows if index < len(row))
            kinds.append("number" if only_nan or _mostly([_is_value(cell) for cell in cells]) else "text")
    return kinds


def _find_first_row(top: dict[int, list[str]], kinds: list[Kind], sample: list[list[str]]) -> int | None:
    numeric = [index for index, kind in enumerate(kinds) if kind != "text"]
    if not numeric:
        return None
    lead = numeric[0]
    lead_is_filled = _mostly([lead < len(cells) and bool(cells[lead]) for cells in sample])

    def is_data(cells: list[str]) -> bool:
        values = [cells[index] for index in numeric if index < len(cells)]
        if len(values) < min(2, len(numeric)) or (lead_is_filled and not values[0]):
            return False
        if kinds[lead] == "time" and values[0] and not is_time_text(values[0]):
            return False
        # A data frame saved without column names has their numbers for a header.
        numbered = len(cells) > 1 and cells == [str(index) for index in range(len(cells))]
        return any(values) and all(_is_value(cell) or is_missing(cell) for cell in values) and not numbered

    def is_header(cells: list[str]) -> bool:
        return sum(map(bool, cells)) >= len(numeric) and not any(_is_value(c) or _SPOILT.search(c) for c in cells)

    indices, rows = list(top), list(top.values())
    for at, cells in enumerate(rows):
        following = rows[at + 1] if at + 1 < len(rows) else cells
        # One number above the header is a title, but below the header it is data, whatever follows it.
        if is_data(cells) and (any(map(_is_value, following)) or (at == 1 and is_header(rows[0]))):
            spoilt = at > 1 and is_header(rows[at - 2]) and not is_header(rows[at - 1]) and _holds_values(rows[at - 1])
            return indices[at - 1 if spoilt and len(rows[at - 1]) == len(rows[at - 2]) == len(cells) else at]
    return None


def _holds_values(cells: list[str]) -> bool:
    """Whether a row between the header and the data is a spoilt row of data, and not a fact such as ``Rate, 250``."""
    lead = cells[0]
    return bool(_is_value(lead) or _SPOILT.search(lead)) if lead else any(map(_is_value, cells))


def _find_headings(preamble: list[str], delimiter: str, kinds: list[Kind], widest: int) -> list[Heading]:
    used = max(index for index, kind in enumerate(kinds) if kind != "text") + 1
    candidates: list[list[str]] = []
    for distance, line in enumerate([line for line in preamble if not is_blank(line)][:-6:-1]):
        if is_comment(line) and distance > len(candidates):
            continue
        cells = _heading_cells(line, delimiter, len(kinds))
        filled = [cell for cell in cells if cell]
        while cells and not cells[-1]:
            cells.pop()
        if all(not plain(cell) or plain(cell) in ("cal", "raw", "uncal") for cell in filled):
            continue
        is_fact = bool(_FACT.search(filled[0])) or list(map(is_number, filled)) == [False, True]
        fits = used - 1 <= len(cells) and (len(cells) <= widest or (used > 1 and delimiter != SPACES))
        if fits and not (is_fact and len(filled) <= 2):
            # R leaves the column of row names out of the header.
            candidates.append([""] * (used - len(cells)) * (len(split_line(line, delimiter)) < used) + cells)
        elif not is_comment(line):
            break
    names, units = (candidates[0] if candidates else []), []
    if len(candidates) > 1 and _are_units(names) and sum(map(bool, candidates[1])) >= sum(map(bool, names)):
        names, units = candidates[1], names
    padding = [""] * len(kinds)
    pairs = zip((names + padding)[: len(kinds)], units + padding, strict=False)
    return [heading(name)._replace(unit=unit.strip("()[]'") or heading(name).unit) for name, unit in pairs]


def _heading_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = re.sub(r"^\s*(#+|//|%) *(?=\w)", "", line)
    if delimiter == SPACES:
        # A unit in brackets belongs to the name before it, and wider spaces part names that hold a space.
        spaced = (split_line(line, SPACES), re.findall(r"\S+(?: [(\[]\S*)?", line), re.split(r"\s{2,}", line.strip()))
        return next((cells for cells in spaced if len(cells) == width), spaced[0])
    return [cell.strip("'") for cell in split_line(line, delimiter)]


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(bool(is_unit(cell) or split_unit(cell)[1] or _OTHER_UNIT.fullmatch(cell)) for cell in filled) > len(
        filled
    )
