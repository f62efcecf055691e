"""Excel and OpenDocument workbooks, as rows of text."""

import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path

from analysis.files import parsing
from analysis.limits import check_size
from analysis.tables.cells import clean

ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# A sheet is held in memory whole. A million rows of a dozen columns unpack to about half of this.
_MAX_UNPACKED_BYTES = 10**9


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
            with zipfile.ZipFile(path) as archive:
                check_size(f"{path.name}, unpacked,", sum(i.file_size for i in archive.infolist()), _MAX_UNPACKED_BYTES)
        workbook = CalamineWorkbook.from_filelike(file)
    for name in workbook.sheet_names:
        with parsing(path.name, "a workbook"):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield name, ([_text(cell) for cell in row] for row in rows)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    return clean(str(cell))
