"""Excel and OpenDocument workbooks. Each sheet is read as the table that it would be saved as."""

from pathlib import Path

from analysis.errors import InputError
from analysis.readers.delimited import from_text
from analysis.readers.source import Source, merge
from analysis.tables.sheets import is_workbook, read_sheets

KIND = "a workbook"

claims = is_workbook


def read(path: Path) -> Source:
    sources: dict[str, Source] = {}
    failure = InputError(f"{path.name} has no sheet with numbers. Check that it is the recording.")
    for name, rows in read_sheets(path):
        text = "\n".join("\t".join(" ".join(cell.split()).replace('"', "'") for cell in row) for row in rows)
        try:
            if text.strip():
                sources[name] = from_text(path, text, "Excel")
        except InputError as error:
            failure = error
    if not sources:
        raise failure
    return merge(sources)
