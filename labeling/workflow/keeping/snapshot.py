"""The database and its files as they were at one moment, while the server carries on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.db import connection, transaction

from labeling.drives.storage import place
from labeling.workflow.keeping.media import files_in, media_root

_MOST_TRIES = 20


@contextmanager
def one_moment(folders: Callable[[], set[str]], held: Path) -> Iterator[list[str]]:
    """Inside, queries see one moment. Yields the files of that moment's ``folders``, which stay readable in ``held``.

    A folder is removed only after a commit has let go of it. So one that was in use before its files were linked, and
    still is at the moment, was linked whole.
    """
    wanted = folders()
    for tries_left in reversed(range(_MOST_TRIES)):
        linked = wanted
        _link(linked, held)
        with _frozen():
            wanted = folders()
            if wanted <= linked or not tries_left:
                _link(wanted, held)
                yield [
                    f"{folder}/{path.name}" for folder in sorted(wanted) for path in sorted((held / folder).glob("*"))
                ]
                return


def _link(folders: set[str], held: Path) -> None:
    for folder in folders:
        for name in files_in(folder):
            if not (held / name).exists():
                (held / folder).mkdir(parents=True, exist_ok=True)
                with suppress(FileNotFoundError):
                    place(media_root() / name, held / name)


@contextmanager
def _frozen() -> Iterator[None]:
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        # Not atomic(), which takes the write lock and would hold up every rater.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
