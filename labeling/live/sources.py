"""What ``wakemark stream`` sends: lines as they are written, or a file at its own pace."""

import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from analysis.errors import InputError
from analysis.spans import holds
from analysis.streams import BeatFile, Signal

CHUNK_S = 0.4
# A backlog goes in larger chunks.
_MOST_S, _MOST_INTERVALS = 10, 100
_MOST_HEADER_LINES = 50


def _most(rate_hz: float) -> int:
    return int(_MOST_S * rate_hz) or _MOST_INTERVALS


def from_file(recording: Signal | BeatFile, speed: float, start_s: float) -> Iterator[list[float]]:
    """Chunks of what follows ``start_s``, each no sooner than a device running at ``speed`` would have it."""
    if isinstance(recording, Signal):
        rate_hz = recording.rate_hz
        values = recording.samples[round(start_s * rate_hz) :]

        def count_within(seconds: float) -> int:
            return int(min(seconds * rate_hz, len(values)))
    else:
        rate_hz, beats = 0.0, recording.beats
        times_s = np.r_[start_s, beats.times_s[beats.times_s > start_s + 0.01]]
        on_a_beat = np.abs(beats.times_s - start_s).min() < 0.001
        joined = holds(beats.usable_s, times_s[:-1] + 0.001, times_s[1:]) & (on_a_beat | (times_s[:-1] > start_s))
        values = (1000 * np.diff(times_s) * np.where(joined, 1, -1)).round(3)

        def count_within(seconds: float) -> int:
            return int(np.searchsorted(times_s[1:], start_s + seconds, "right"))

    began_s, sent = time.monotonic(), 0
    while sent < len(values):
        due = count_within((time.monotonic() - began_s) * speed)
        if due - sent < _most(rate_hz) and due < len(values):
            time.sleep(CHUNK_S - (time.monotonic() - began_s) % CHUNK_S)
            due = count_within((time.monotonic() - began_s) * speed)
        if (stop := min(due, sent + _most(rate_hz))) > sent:
            yield values[sent:stop].tolist()
            sent = stop


def from_lines(lines: Iterable[bytes], rate_hz: float, tell: Callable[[str], None]) -> Iterator[list[float]]:
    """Chunks of one number a line. The lines are read meanwhile, so a slow server never holds up their writer."""
    waiting: queue.SimpleQueue[float] = queue.SimpleQueue()
    ended, errors = threading.Event(), []

    def read() -> None:
        try:
            for value in _numbers(lines, rate_hz, tell):
                waiting.put(value)
        except InputError as error:
            errors.append(error)
        finally:
            ended.set()

    threading.Thread(target=read, daemon=True).start()
    while not (ended.is_set() and waiting.empty()):
        try:
            if waiting.qsize() < _most(rate_hz):
                ended.wait(CHUNK_S)
        except KeyboardInterrupt:
            ended.set()  # What has been read is still sent.
        if count := min(waiting.qsize(), _most(rate_hz)):
            yield [waiting.get() for _ in range(count)]
    if errors:
        raise errors[0]


def _numbers(lines: Iterable[bytes], rate_hz: float, tell: Callable[[str], None]) -> Iterator[float]:
    """A garbled line is a lost sample, which keeps the clock. One among intervals has no length, and is skipped."""
    begun = told = False
    for row, line in enumerate(lines, start=1):
        text = line.decode("utf-8-sig", errors="replace").strip()
        if not text or text.startswith("#"):
            continue
        try:
            value, begun = float(text.replace(",", ".")), True
        except ValueError:
            if not begun:
                if row > _MOST_HEADER_LINES:
                    break
                continue
            if not told:
                tell(f"Line {row} is not a number. It and any more like it count as lost.")
            value, told = math.nan, True
        if rate_hz or (math.isfinite(value) and value != 0):
            yield value
    if not begun:
        raise InputError("Standard input holds no line that is a number. Write one sample or interval on each line.")
