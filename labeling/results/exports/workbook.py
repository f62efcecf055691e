"""Tables as one Excel workbook."""

import io
from collections.abc import Mapping
from itertools import chain

import xlsxwriter

from labeling.results.exports.tables import Table

SHEET_ROWS = 1_048_576


def workbook(tables: Mapping[str, Table]) -> bytes:
    """A sheet for each table that has rows, and further ones where it outgrows a sheet. Text is only ever text."""
    content = io.BytesIO()
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        bold = book.add_format({"bold": True})
        for name, (header, rows) in tables.items():
            for index, row in enumerate(rows):
                part, line = divmod(index, SHEET_ROWS - 1)
                if not line:
                    sheet = book.add_worksheet(f"{name} {part + 1}" if part else name)
                    sheet.freeze_panes(1, 0)
                    sheet.set_column(0, len(header) - 1, 18)
                for at, column, value in chain(
                    ((0, *cell) for cell in enumerate(() if line else header)),
                    ((line + 1, *cell) for cell in enumerate(row)),
                ):
                    # Not `write`, which takes "{=…}" for an array formula whatever the options say.
                    if isinstance(value, str):
                        sheet.write_string(at, column, value, None if at else bold)
                    else:
                        sheet.write(at, column, value)
    return content.getvalue()
