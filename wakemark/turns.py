"""Lets the web server's threads take turns.

Python runs one thread at a time, and changes thread at every query. Short requests that overlap therefore all finish
late, and one that holds SQLite's write lock makes the others sleep. One after another they take half the time.
"""

import threading
import time
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

TURN_S = 0.05


class TakingTurns:
    """Runs one request at a time. One that outlasts its turn carries on beside the next, so it holds nobody up."""

    def __init__(self, application: WSGIApplication, turn_s: float = TURN_S) -> None:
        self._application, self._turn_s = application, turn_s
        self._changed = threading.Condition()
        self._holder: int | None = None
        self._ends_s = 0.0

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with self._changed:
            while (left_s := self._ends_s - time.monotonic()) > 0:
                self._changed.wait(left_s)
            self._holder, self._ends_s = threading.get_ident(), time.monotonic() + self._turn_s
        try:
            return self._application(environ, start_response)
        finally:
            with self._changed:
                if self._holder == threading.get_ident():
                    self._ends_s = 0.0
                    self._changed.notify()
