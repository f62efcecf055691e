"""How many threads the work on one video may use."""

import os

from analysis.errors import InputError

_MOST_BY_DEFAULT, _MOST = 4, 64


def usable_threads() -> int:
    """What ``WAKEMARK_THREADS`` says, else the cores that this process may run on, up to four."""
    if not (text := os.environ.get("WAKEMARK_THREADS", "").strip()):
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(_MOST_BY_DEFAULT, cores or 1)
    if text not in map(str, range(1, _MOST + 1)):
        raise InputError(f"WAKEMARK_THREADS is '{text}'. Give a whole number from 1 to {_MOST}, or leave it out.")
    return int(text)
