"""The logs of the server and the workers, which say where something happened and never quote anyone's data.

Any text that this project did not write may hold a file's name, a row or a one-time link: an exception's message, a
library's warning, a request's path. All of it is left out.
"""

import errno
import logging
import traceback
import warnings
from typing import Any

from django.conf import settings

from labeling.jobs.running import current_job_id

# These log only ids, kinds, queues and the names of types.
_PLAIN = ("labeling.jobs", "wakemark")
# These write their own sentences, and pass anything else as an argument.
_TEMPLATED = ("labeling", "django", "celery", "kombu")


def keep_private() -> None:
    logging.getLogger("labeling.jobs").setLevel(logging.INFO)
    if not settings.LOG_DETAILS:
        warnings.formatwarning = _warning
        for handler in logging.getLogger().handlers:
            handler.setFormatter(PrivateFormatter())


class PrivateFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        job = f" [job {job_id}]" if (job_id := current_job_id.get()) else ""
        line = f"{self.formatTime(record)} {record.levelname} {record.name}{job}: {_message(record)}"
        error = record.exc_info[1] if record.exc_info else None
        return "\n".join([line, *_trace(error)])


def _message(record: logging.LogRecord) -> str:
    if record.name.startswith(_PLAIN):
        return record.getMessage()
    if record.name == "django.request":
        request = getattr(record, "request", None)
        route = getattr(getattr(request, "resolver_match", None), "route", "…")
        return f"{getattr(record, 'status_code', '')} from /{route}"
    if record.name.startswith(_TEMPLATED) and not record.name.startswith("django.security"):
        arguments = record.args if isinstance(record.args, tuple) else ()
        try:
            return str(record.msg) % tuple(map(_masked, arguments))
        except (TypeError, ValueError):
            pass
    return f"A message from {record.filename}, line {record.lineno}."


def _masked(value: object) -> object:
    if isinstance(value, BaseException):
        return _name(value)
    return value if isinstance(value, int | float) else "…"


def _trace(error: BaseException | None) -> list[str]:
    """The code that an error and its causes passed through, the first cause first."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.insert(0, error)
        error = error.__cause__ or error.__context__
    return [
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(each.__traceback__))}{_name(each)}"
        for each in chain
    ]


def _name(error: BaseException) -> str:
    """Its type, and the code that the system or the database gave it."""
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None)
    if isinstance(error, OSError):
        code = errno.errorcode.get(error.errno or 0)
    return type(error).__name__ + (f" ({code})" if code else "")


def _warning(message: Any, category: type[Warning], filename: str, lineno: int, line: str | None = None) -> str:
    return f"{category.__name__} at {filename}, line {lineno}.\n"
