"""Give every frame a time of its own, later than the one before, and change no time that is already sound."""

import heapq
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import TypeVar

T = TypeVar("T")
Stamped = tuple[float | None, T]

_LOOKAHEAD = 16  # frames; H.264 never reorders more
_CLOSEST_S = 0.0005  # frames nearer than this count as simultaneous


def retime(stamped: Iterable[Stamped[T]], step_s: float) -> Iterator[tuple[float, T]]:
    """Strictly rising times for frames given in the order of display, each with its stamp in seconds or None.

    ``step_s`` is the usual time between frames. Gaps are kept, since a camera that drops frames goes on counting time.
    """
    return _spread(_in_order(_without_jumps(stamped, step_s)), step_s)


def _without_jumps(stamped: Iterable[Stamped[T]], step_s: float) -> Iterator[Stamped[T]]:
    """Forgets a lone wild stamp, and carries on where a clock starts again."""
    jump_s, shift_s, last_s = max(1.0, _LOOKAHEAD * step_s), 0.0, None
    for this, following in pairwise(chain(stamped, [None])):
        assert this is not None
        stamp_s, frame = this
        if stamp_s is not None and last_s is not None and abs(stamp_s - last_s) > jump_s:
            if following is not None and following[0] is not None and abs(following[0] - last_s) <= jump_s:
                stamp_s = None
            elif stamp_s < last_s:
                shift_s += last_s + step_s - stamp_s
        last_s = last_s if stamp_s is None else stamp_s
        yield (None if stamp_s is None else stamp_s + shift_s), frame


def _in_order(stamped: Iterable[Stamped[T]]) -> Iterator[Stamped[T]]:
    """Sorts neighbouring stamps: AVI stores them in the order of decoding, which B-frames shuffle."""
    stamps: list[float] = []
    waiting: deque[Stamped[T]] = deque()

    def release() -> Stamped[T]:
        stamp_s, frame = waiting.popleft()
        return (None if stamp_s is None else heapq.heappop(stamps)), frame

    for stamp_s, frame in stamped:
        waiting.append((stamp_s, frame))
        if stamp_s is not None:
            heapq.heappush(stamps, stamp_s)
        if len(waiting) > _LOOKAHEAD:
            yield release()
    while waiting:
        yield release()


def _spread(stamped: Iterable[Stamped[T]], step_s: float) -> Iterator[tuple[float, T]]:
    """Places frames with a missing or repeated stamp evenly between their neighbours."""
    held: deque[Stamped[T]] = deque()
    last_s = None
    for stamp_s, frame in stamped:
        if last_s is None:
            last_s = stamp_s or 0.0
            yield last_s, frame
        elif stamp_s is not None and stamp_s - last_s >= _CLOSEST_S * (len(held) + 1):
            share_s = (stamp_s - last_s) / (len(held) + 1)
            while held:
                last_s += share_s
                yield last_s, held.popleft()[1]
            last_s = stamp_s
            yield last_s, frame
        else:
            held.append((stamp_s, frame))
            if len(held) > _LOOKAHEAD:
                oldest_s, oldest = held.popleft()
                # Behind a clock that runs, short steps let it catch up. Without one, the usual step is all there is.
                running = stamp_s is not None and oldest_s is not None and stamp_s > oldest_s
                last_s += max(_CLOSEST_S, step_s / 4 if running else step_s)
                yield last_s, oldest
    for index, (_, frame) in enumerate(held, 1):
        yield (last_s or 0.0) + index * step_s, frame
