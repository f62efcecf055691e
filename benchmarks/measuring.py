"""What benchmarks share: the public recordings, timers and a table."""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


def real_data() -> Path:
    folder = Path(os.environ.get("WAKEMARK_TEST_DATA", ""))
    if not (folder / "mitdb").is_dir():
        sys.exit("Set WAKEMARK_TEST_DATA to the folder of public recordings, which holds mitdb/.")
    return folder


def cpu_s(work: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    """The median CPU seconds of ``work`` after one run to warm up, and what it returned."""
    result, times_s = work(), []
    for _ in range(repeats):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return statistics.median(times_s), result


@dataclass(frozen=True)
class Timed(Generic[T]):
    wall_s: float
    cpu_s: float
    result: T


def timed(work: Callable[[], T]) -> Timed[T]:
    """One run of ``work``. Its CPU time counts every thread, and the processes that it started and waited for."""
    start_s, before = time.perf_counter(), os.times()
    result = work()
    return Timed(time.perf_counter() - start_s, sum(os.times()[:4]) - sum(before[:4]), result)


def peak_mb(work: Callable[[], object]) -> float:
    """The most memory that Python and NumPy hold for ``work`` at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


class Process(NamedTuple):
    cpu_s: float
    peak_mb: float
    output: str


# Linux counts a parent's memory in the peak of the child that it starts, so a small parent starts the work.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
"""


def whole_process(*python_args: str | Path, repeats: int = 3) -> Process:
    """The median run of ``python ARGS``, start-up included."""
    runs = []
    for _ in range(repeats):
        command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, python_args)]
        *lines, usage = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
        seconds, megabytes = map(float, usage.split())
        runs.append(Process(seconds, megabytes, "\n".join(lines)))
    return sorted(runs)[repeats // 2]


def process_peak_mb(work: Callable[..., object], *arguments: object) -> float:
    """The peak memory of a new process that calls ``work``, which counts what libraries in C hold too."""
    code = f"from {work.__module__} import {work.__name__} as work; work(*{arguments!r})"
    return whole_process("-c", code, repeats=1).peak_mb


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """As Markdown, ready for the docs."""
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(cells), "|")
