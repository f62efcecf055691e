"""Bringing Django up for the commands that need the database."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError
from wakemark import data_folder

_MIGRATION_LOCK = int.from_bytes(b"wakemark")


def set_up(data: Path | None = None) -> None:
    """Load Django and Celery on the data folder, which child processes then inherit."""
    import django

    if data is not None:
        os.environ["WAKEMARK_DATA"] = str(data.resolve())
    os.environ["DJANGO_SETTINGS_MODULE"] = "wakemark.settings"
    django.setup()
    import wakemark.celery  # noqa: F401


def set_up_and_migrate(data: Path | None) -> None:
    set_up(data)
    from labeling.workflow.keeping.schema import upgrade

    with migrating():
        if copy := upgrade():
            print(f"The database has been upgraded. As it was before, it is kept in {copy}.", file=sys.stderr)


def set_up_existing(data: Path | None) -> None:
    """For commands that would otherwise take a mistyped folder for a sound and empty installation."""
    folder = data or data_folder.location()
    if not (folder / ("media" if os.environ.get("DATABASE_URL") else "wakemark.sqlite3")).exists():
        raise InputError(f"{folder} holds no Wakemark data. Name the data folder with --data.")
    set_up_and_migrate(data)


@contextmanager
def migrating() -> Iterator[None]:
    _connect()
    with _alone():
        yield


def _connect() -> None:
    from django.conf import settings
    from django.db import DatabaseError, connection
    from filelock import FileLock

    try:
        # Two processes that both switch a new SQLite file to WAL mode would fail at once, whatever the timeout.
        with FileLock(settings.DATA_DIR / "migrate.lock"):
            connection.ensure_connection()
    except DatabaseError as error:
        mend = "the data folder and its disk" if connection.vendor == "sqlite" else "DATABASE_URL and that it runs"
        raise InputError(f"The database cannot be opened: {str(error).splitlines()[0]}. Check {mend}.") from None


@contextmanager
def _alone() -> Iterator[None]:
    """Keep out other processes that are starting, which with PostgreSQL may be on other machines."""
    from django.conf import settings
    from django.db import connection
    from filelock import FileLock

    if connection.vendor == "sqlite":
        with FileLock(settings.DATA_DIR / "migrate.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    try:
        yield
    finally:
        connection.close()  # The lock ends with the connection.
