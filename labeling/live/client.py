"""The sending side of the chunk route. It needs neither Django nor the data folder."""

import json
import math
import time
from collections.abc import Callable, Sequence
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from analysis.errors import InputError

_RETRY_S, _TIMEOUT_S = 0.5, 20


class Sender:
    """Numbers the chunks and sends each until it is acknowledged, from where the live drive now ends.

    ``rate_hz`` is zero for RR intervals in ms. ``tell`` hears when the server is lost and found again.
    """

    def __init__(
        self, address: str, token: str, *, rate_hz: float, patience_s: float, tell: Callable[[str], None]
    ) -> None:
        self._connection, self._path = _connect(address)
        if not (token.isascii() and token.isprintable()):
            raise InputError("The token holds characters that no token has. Copy it again from the live drive's page.")
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self.rate_hz, self._patience_s, self._tell = rate_hz, patience_s, tell
        position = self._ask("GET", None, patience_s=min(patience_s, 3))
        if "next_number" not in position:
            raise InputError(f"{address} is not where a live drive takes chunks. Copy the address from its page.")
        if position["finished"]:
            raise InputError("This live drive has been finished. Start another, and send to that.")
        self.number: int = position["next_number"]
        self.end_s: float = position["received_s"]
        self.idle_s: float = position["idle_s"] or 0.0

    def send(self, values: Sequence[float]) -> None:
        chunk: dict[str, Any] = {"number": self.number, "start_s": self.end_s}
        if self.rate_hz:
            chunk |= {"rate_hz": self.rate_hz, "samples": [value if abs(value) < 1e15 else None for value in values]}
            end_s = (round(self.end_s * self.rate_hz) + len(values)) / self.rate_hz
        else:
            chunk["rr_ms"] = list(values)
            end_s = self.end_s + math.fsum(map(abs, values)) / 1000
        self._ask("POST", json.dumps(chunk), self._patience_s)
        self.number, self.end_s = self.number + 1, end_s

    def _ask(self, method: str, body: str | None, patience_s: float) -> dict[str, Any]:
        deadline_s, failures = time.monotonic() + patience_s, 0
        while True:
            try:
                self._connection.request(method, self._path, body, self._headers)
                answer = self._connection.getresponse()
                content, cause = answer.read(), f"error {answer.status}"
                if answer.status < 500 and answer.status not in (408, 429):
                    break
            except (OSError, HTTPException) as error:
                self._connection.close()
                cause = getattr(error, "strerror", None) or type(error).__name__
            failures += 1
            if failures > 1 and time.monotonic() > deadline_s:
                raise InputError(f"The server does not answer ({cause}). Check the address and that it is running.")
            # The first failure may only be a connection that the server had closed for being idle.
            if failures == 2:
                self._tell(f"The server does not answer ({cause}). Keeping the signal and trying again.")
            time.sleep(_RETRY_S * (failures > 1))
        if failures > 1:
            self._tell("The server answers again.")
        return _parsed(answer.status, content)


def _connect(address: str) -> tuple[HTTPConnection, str]:
    try:
        parts = urlsplit(address)
        if parts.scheme in ("http", "https") and parts.hostname and address.isascii() and " " not in address:
            kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
            return kind(parts.hostname, parts.port, timeout=_TIMEOUT_S), f"{parts.path.rstrip('/')}/"
    except (ValueError, HTTPException):
        pass
    raise InputError(f"'{address}' is not a web address. Copy the address from the live drive's page.")


def _parsed(status: int, content: bytes) -> dict[str, Any]:
    try:
        answer = dict(json.loads(content))
    except (ValueError, TypeError):
        raise InputError("That is not where a live drive takes chunks. Copy the address from its page.") from None
    if status >= 300:
        raise InputError(f"The server refused: {answer.get('detail') or answer}")
    return answer
