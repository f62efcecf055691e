"""The embedded broker: a Kombu transport on one SQLite file in the data folder.

Kombu's own SQL transport keeps every delivered message, and does not recover when its file is lost. Messages here
are disposable, since the tick sends a job again whose message is gone.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from queue import Empty
from typing import Any

from django.conf import settings
from kombu.transport import virtual


@contextmanager
def _messages() -> Iterator[sqlite3.Connection]:
    """Opened for each use, so that all processes move to the new file when the old one has been removed."""
    try:
        with closing(sqlite3.connect(settings.EMBEDDED_BROKER, isolation_level=None)) as database:
            database.execute("PRAGMA synchronous=OFF")
            database.execute("CREATE TABLE IF NOT EXISTS message (id INTEGER PRIMARY KEY AUTOINCREMENT, queue, body)")
            yield database
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
            settings.EMBEDDED_BROKER.unlink(missing_ok=True)
        raise


class Channel(virtual.Channel):
    def _put(self, queue: str, message: Any, **options: Any) -> None:
        with _messages() as database:
            database.execute("INSERT INTO message (queue, body) VALUES (?, ?)", (queue, json.dumps(message)))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        with _messages() as database:
            first = database.execute("SELECT id, body FROM message WHERE queue = ? ORDER BY id LIMIT 1", (queue,))
            for key, body in first.fetchall():
                # Of the workers that saw this row, only one deletes it.
                if database.execute("DELETE FROM message WHERE id = ?", (key,)).rowcount:
                    return json.loads(body)
        raise Empty

    def _size(self, queue: str) -> int:
        with _messages() as database:
            return int(database.execute("SELECT count(*) FROM message WHERE queue = ?", (queue,)).fetchone()[0])

    def _purge(self, queue: str) -> int:
        with _messages() as database:
            return database.execute("DELETE FROM message WHERE queue = ?", (queue,)).rowcount


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = "sql"
    driver_name = "sqlite3"
    polling_interval = 0.1
    connection_errors: Any = (*virtual.Transport.connection_errors, sqlite3.DatabaseError)
