"""Delimited text, also gzipped: a lab's own export, or a device's."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files import read_head
from analysis.limits import MAX_SIGNAL_BYTES
from analysis.readers import devices
from analysis.readers.grid import Column, Grid
from analysis.readers.grid_signals import to_source
from analysis.readers.preamble import find_rate_hz, find_start, sure_moment
from analysis.readers.source import Source
from analysis.tables.body import Body, read_body
from analysis.tables.layout import find_layout
from analysis.tables.text import GZIP, decode, looks_like_text, read_blocks, read_start, read_text
from analysis.tables.times import DAY_S, clock_seconds, to_moment

KIND = "a table"

_SMALL_BYTES = 50 * 10**6
_ONE_ROW = re.compile(r"\s*((?:[^\d\n][^\n]{0,200}\n)?)\s*\[?((?:[^\n,;\t ]{1,40}[,;\t ]+){200}[^\n]*?)\]?\s*")
_COMMENTS = re.compile(r"mark|event|comment|annot|label|trigger|note|ereignis|kommentar", re.IGNORECASE)


def claims(path: Path, head: bytes) -> bool:
    text = decode(head)
    # The samples of a WFDB signal file can happen to avoid the control codes.
    packed = path.suffix.lower() == ".dat" and len(text.encode("ascii", "ignore")) < 0.9 * len(text)
    return head.startswith(GZIP) or (looks_like_text(text) and not packed)


def read(path: Path) -> Source:
    start = read_start(path)
    if not start.strip():
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    if not looks_like_text(start):
        raise InputError(f"{path.name} is gzipped, but not text. Unpack it, and give the file inside.")
    if start.strip().count("\n") < 2 and (found := _ONE_ROW.fullmatch(read_text(path))):
        # One long row, as MATLAB writes a row vector.
        delimiter = next((mark for mark in "\t;," if mark in found[2]), None)
        return from_text(path, found[1] + "\n".join(found[2].split(delimiter)))
    small = path.stat().st_size < _SMALL_BYTES / (5 if read_head(path, MAX_SIGNAL_BYTES).startswith(GZIP) else 1)
    return to_source(_grid(path, start, partial(read_blocks, path), small=small))


def from_text(path: Path, text: str, form: str = "Text") -> Source:
    """The source in a table that is already in memory."""
    start = text if len(text) < 1 << 20 else text[: text.rfind("\n", 0, 1 << 20) + 1]
    grid = _grid(path, start, lambda skipped: [text.split("\n", skipped)[-1] + "\n"], small=True)
    grid.format = form if grid.format == "Text" else grid.format
    return to_source(grid)


def _grid(path: Path, start: str, blocks: Callable[[int], Iterable[str]], *, small: bool) -> Grid:
    layout = find_layout(path.name, start)
    facts = devices.Facts(path, layout, find_rate_hz(layout.preamble), find_start(layout.preamble))
    facts.texts = [
        i for i, kind in enumerate(layout.kinds) if kind == "text" and _COMMENTS.search(layout.headings[i].text)
    ]
    for amend in devices.KNOWN:
        amend(facts)
    layout, skipped = facts.layout, len(facts.layout.preamble)
    numeric: dict[int, type[np.floating[Any]]] = {
        i: np.float64 for i, kind in enumerate(layout.kinds) if kind != "text"
    }
    first_rows = read_body(path.name, [start.split("\n", skipped)[-1]], layout, numeric)
    columns = [_column(facts, index, np.asarray(values, np.float64)) for index, values in first_rows.columns.items()]

    def read_columns(wanted: dict[int, type[np.floating[Any]]]) -> Body:
        body = read_body(path.name, blocks(skipped), layout, wanted, facts.texts)
        for index in wanted.keys() & _elapsed(facts).keys():
            body.columns[index] += _elapsed(facts)[index]
        if facts.amend:
            facts.amend(body)
        return body

    if any(
        column.wraps_at == DAY_S and not column.moment and column.position not in _elapsed(facts) for column in columns
    ):
        facts.notes.append("Its times are read as times of day, and count from the first row.")
    about = " ".join(line[:200] for line in layout.preamble[:50])
    return Grid(
        path.name, facts.format, columns, read_columns, facts.rate_hz, facts.started_at, facts.notes, about, small
    )


def _first_cell(facts: devices.Facts, index: int) -> str:
    return facts.layout.first[index] if index < len(facts.layout.first) else ""


def _elapsed(facts: devices.Facts) -> dict[int, float]:
    """The first reading of each clock that counts from the recording's start. Others tell the time of day."""
    spelled = (index for index, kind in enumerate(facts.layout.kinds) if kind == "time")
    firsts = {index: clock_seconds(_first_cell(facts, index)) for index in spelled}
    return {index: first for index, first in firsts.items() if first is not None and first < 3600}


def _column(facts: devices.Facts, index: int, start: np.ndarray) -> Column:
    layout = facts.layout
    column = Column(
        index, layout.headings[index], start, facts.sensors.get(index, ""), wraps_at=facts.wraps_at.get(index)
    )
    if layout.kinds[index] != "time":
        return column
    first = _first_cell(facts, index)
    if clock_seconds(first) is None:
        moment = sure_moment(first) if layout.day_first is None else to_moment(first, layout.day_first)
        return column._replace(spelled=True, moment=moment)
    # The date may stand in a column of its own.
    moment = next(filter(None, (sure_moment(f"{cell} {first}") for cell in layout.first)), None)
    return column._replace(spelled=True, moment=moment, wraps_at=DAY_S if first.count(":") > 1 else 3600)
