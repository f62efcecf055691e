"""Excel and OpenDocument workbooks, as rows of text."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import reduce
from pathlib import Path

from analysis.errors import InputError
from analysis.files import parsing
from analysis.limits import check_size
from analysis.tables.cells import clean

ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A sheet is held in memory whole. A million rows of a dozen columns unpack to about half of this.
_MAX_UNPACKED_BYTES = 10**9
_MAX_CELLS = 30_000_000


def is_workbook(path: Path, head: bytes) -> bool:
    if not head.startswith(ZIP):
        return head.startswith(_OLD_EXCEL)
    with parsing(path.name, "a workbook or zip"), zipfile.ZipFile(path) as archive:
        return not _PARTS.isdisjoint(archive.namelist())


def read_sheets(path: Path) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Each sheet's name and rows. Numbers get a decimal point, and dates their ISO form."""
    from python_calamine import CalamineWorkbook

    with parsing(path.name, "a workbook"), path.open("rb") as file:
        if zipfile.is_zipfile(path):
            _check_extent(path)
        workbook = CalamineWorkbook.from_filelike(file)
    for name in workbook.sheet_names:
        with parsing(path.name, "a workbook"):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield name, ([_text(cell) for cell in row] for row in rows)


def _check_extent(path: Path) -> None:
    """calamine reserves every cell up to a sheet's furthest, and ends the whole process if it cannot."""
    with zipfile.ZipFile(path) as archive:
        check_size(f"{path.name}, unpacked,", sum(entry.file_size for entry in archive.infolist()), _MAX_UNPACKED_BYTES)
        for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            with archive.open(name) as sheet:
                found = re.search(rb'<dimension ref="\w+:(([A-Z]{1,3})(\d+))"', sheet.read(4096))
            if (
                found
                and int(found[3]) * reduce(lambda total, letter: 26 * total + letter - 64, found[2], 0) > _MAX_CELLS
            ):
                raise InputError(
                    f"{path.name} has a sheet that reaches to cell {found[1].decode()}, which is too large to read. "
                    "Delete its unused rows and columns, or save it as CSV."
                )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    return clean(str(cell))
