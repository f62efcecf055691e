"""What ``wakemark stream`` sends: lines as they are written, or a file at its own pace."""

import math
import queue
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile

import numpy as np

from analysis.errors import InputError
from analysis.spans import holds
from analysis.streams import BeatFile, Signal

_LOOK_S, _SHORTEST_WAIT_S, _LONGEST_WAIT_S = 0.02, 0.2, 1.2
# A backlog goes in larger chunks.
_MOST_S, _MOST_INTERVALS = 10, 100
_MOST_HEADER_LINES = 50


def _sizes(recorded: Callable[[], int], ended: Callable[[], bool], rate_hz: float, start_s: float) -> Iterator[int]:
    """How many of the ``recorded`` values to send next, once that is worth a request.

    The monitor answers for whole seconds, so samples go as soon as they complete one. An interval goes at once.
    """
    most, first = int(_MOST_S * rate_hz) or _MOST_INTERVALS, round(start_s * rate_hz)
    sent, sent_at_s = 0, time.monotonic()
    while not (last := ended()) or sent < recorded():
        count, waited_s = min(recorded() - sent, most), time.monotonic() - sent_at_s
        whole = not rate_hz or (first + sent + count) // rate_hz > (first + sent) // rate_hz
        if count and (last or count == most or waited_s > (_SHORTEST_WAIT_S if whole else _LONGEST_WAIT_S)):
            sent, sent_at_s = sent + count, time.monotonic()
            yield count
        else:
            time.sleep(_LOOK_S)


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

    def recorded() -> int:
        return count_within((time.monotonic() - began_s) * speed)

    for count in _sizes(recorded, lambda: recorded() == len(values), rate_hz, start_s):
        yield values[sent : sent + count].tolist()
        sent += count


def from_lines(
    lines: Iterable[bytes], rate_hz: float, tell: Callable[[str], None], start_s: float = 0.0
) -> Iterator[list[float]]:
    """Chunks of one number a line. The lines are read meanwhile, so a slow server never holds up their writer."""
    waiting: queue.SimpleQueue[float] = queue.SimpleQueue()
    ended, errors, sent = threading.Event(), [], 0

    def read() -> None:
        try:
            for value in takewhile(lambda _: not ended.is_set(), _numbers(lines, rate_hz, tell)):
                waiting.put(value)
        except InputError as error:
            errors.append(error)
        finally:
            ended.set()

    def recorded() -> int:
        return sent + waiting.qsize()

    def end_early(*_: object) -> None:
        """The first Ctrl-C ends the input, and what has been read is still sent. The second gives that up."""
        ended.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, end_early)
    threading.Thread(target=read, daemon=True).start()
    try:
        for count in _sizes(recorded, ended.is_set, rate_hz, start_s):
            sent += count
            yield [waiting.get() for _ in range(count)]
    finally:
        signal.signal(signal.SIGINT, usual)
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
