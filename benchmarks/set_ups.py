"""A real server on either of the two set-ups, for the benchmarks that need one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from tests.server import Server
from tests.services import Postgres, Redis

SET_UPS = EMBEDDED, SERVICES = ("Embedded", "PostgreSQL and Redis")


@contextmanager
def server_on(set_up: str, folder: str, **environment: str) -> Iterator[Server]:
    """With the product's own defaults, and a database that waits for the disk."""
    with ExitStack() as stack:
        defaults = {"DATABASE_URL": "", "CELERY_BROKER_URL": "", "WAKEMARK_NICE": "", "WAKEMARK_LOG_DETAILS": ""}
        if set_up == SERVICES:
            defaults["DATABASE_URL"] = stack.enter_context(Postgres(fsync=True)).new_url()
            defaults["CELERY_BROKER_URL"] = stack.enter_context(Redis()).new_url()
        yield stack.enter_context(Server(folder, **defaults | environment))
