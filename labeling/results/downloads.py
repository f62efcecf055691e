"""Answers that a browser saves as a file."""

import io
from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes

from analysis.tables.writing import write_csv

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html; charset=utf-8",
    "svg": "image/svg+xml",
    "png": "image/png",
    "safetensors": "application/octet-stream",
}


def file_schema(*extensions: str) -> dict[tuple[int, str], OpenApiTypes]:
    return {(200, MEDIA_TYPES[extension].partition(";")[0]): OpenApiTypes.BINARY for extension in extensions}


def download(content: bytes | str, name: str, extension: str) -> HttpResponse:
    filename = f"{slugify(name, allow_unicode=True)[:120] or 'wakemark'}.{extension}"
    disposition = content_disposition_header(as_attachment=True, filename=filename) or ""
    return HttpResponse(content, content_type=MEDIA_TYPES[extension], headers={"Content-Disposition": disposition})


def csv_download(name: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> HttpResponse:
    text = io.StringIO()
    write_csv(text, header, rows)
    # Without a byte-order mark Excel misreads accents; with one, some scripts misread the first column's name.
    content = text.getvalue()
    return download(content.encode("utf-8" if content.isascii() else "utf-8-sig"), name, "csv")
