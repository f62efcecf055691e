"""Further web processes on the same socket, since one Python process can use only one core."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Elsewhere there is no fork, or system libraries do not survive one.
CAN_FORK = sys.platform == "linux"


@contextmanager
def copies(count: int, serve: Callable[[], None]) -> Iterator[None]:
    """Run ``serve`` in ``count`` copies of this process, which must have no threads and no open database yet.

    They end with the ``with`` block, or with this process if it is killed outright.
    """
    watched, held = os.pipe()
    children = []
    for _ in range(count):
        if child := os.fork():
            children.append(child)
            continue
        try:
            os.close(held)
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            threading.Thread(target=_end_when_closed, args=[watched], daemon=True).start()
            serve()
        finally:
            os._exit(1)
    os.close(watched)
    try:
        yield
    finally:
        os.close(held)
        for child in children:
            os.waitpid(child, 0)


def _end_when_closed(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)
