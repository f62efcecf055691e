"""Telling what kind of thing went wrong, which decides what people are told and whether to try again."""

import errno

from django.db import InterfaceError, OperationalError, models

from analysis.errors import InputError


class Fault(models.TextChoices):
    INPUT = "input", "a problem with its files or settings"
    DISK = "disk", "the disk is full"
    MEMORY = "memory", "the worker ran out of memory"
    DATABASE = "database", "the database is unavailable"
    WORKER = "worker", "it was interrupted at every attempt"
    UNEXPECTED = "unexpected", "an unexpected error"


CAUSES = {
    Fault.DISK: "The server's disk is full. Free some space there, then retry.",
    Fault.MEMORY: "The worker ran out of memory. Close other programs on the server, then retry.",
    Fault.DATABASE: "The database was unavailable at every attempt. Check that it runs, then retry.",
    Fault.WORKER: (
        "The worker stopped in the middle of this job {attempts} times, perhaps for lack of memory. "
        "Check the file and the server, then retry."
    ),
    Fault.UNEXPECTED: (
        "Something unexpected went wrong ({name}). Retry; if it happens again, "
        "the worker's log has the details under job {job_id}."
    ),
}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_POSTGRESQL_DISK_FULL = "53100"


def fault_of(error: BaseException | None) -> Fault:
    # Readers report any failure as a damaged file, so an outage may lie deeper in the chain.
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    if any(map(_disk_is_full, chain)):
        return Fault.DISK
    if any(map(_database_is_away, chain)):
        return Fault.DATABASE
    if chain and isinstance(chain[0], InputError):
        return Fault.INPUT
    return Fault.MEMORY if chain and isinstance(chain[0], MemoryError) else Fault.UNEXPECTED


def cause_of(error: Exception, job_id: int) -> str:
    """What the study's researchers read."""
    fault = fault_of(error)
    return str(error) if fault == Fault.INPUT else CAUSES[fault].format(name=type(error).__name__, job_id=job_id)


def _disk_is_full(error: BaseException) -> bool:
    return (
        getattr(error, "errno", None) in _NO_ROOM
        or getattr(error, "sqlite_errorname", None) in ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")
        or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    )


def _database_is_away(error: BaseException) -> bool:
    # SQLite also calls a faulty query an operational error.
    faulty_query = getattr(error.__cause__, "sqlite_errorname", None) == "SQLITE_ERROR"
    return isinstance(error, OperationalError | InterfaceError) and not faulty_query
