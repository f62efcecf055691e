"""Rows as JSON, in a form that is the same for every database."""

import base64
import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import islice
from typing import Any

from django.db import connections
from django.db.models import JSONField, Model, QuerySet

Row = dict[str, Any]

_BATCH = 500


def read_rows(rows: QuerySet[Any]) -> Iterator[Row]:
    return rows.order_by("pk").values().iterator(_BATCH)


def as_line(row: Row) -> bytes:
    return json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else str(value)


def as_instance(model: type[Model], row: Mapping[str, Any]) -> Model:
    """Unsaved. A column that ``row`` lacks has its default."""
    fields = {field.attname: field for field in model._meta.concrete_fields}
    return model(
        **{
            name: value if isinstance(fields[name], JSONField) else fields[name].to_python(value)
            for name, value in row.items()
        }
    )


def insert(model: type[Model], instances: Iterable[Model], *, keep_ids: bool) -> None:
    """Unlike ``bulk_create``, this leaves the times at which rows were made as they are."""
    connection = connections["default"]
    fields = [field for field in model._meta.concrete_fields if keep_ids or not field.primary_key]
    quote = connection.ops.quote_name
    columns, marks = ", ".join(quote(str(field.column)) for field in fields), ", ".join(["%s"] * len(fields))
    values = (
        [field.get_db_prep_save(getattr(each, field.attname), connection) for field in fields] for each in instances
    )
    with connection.cursor() as cursor:
        while batch := list(islice(values, _BATCH)):
            cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})", batch)
