"""A live drive's signal, from its chunks or from the stored drive that it replays."""

from collections.abc import Iterable

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.spans import merged
from analysis.streams import Beats
from labeling.drives import derived
from labeling.drives.models import Stream
from labeling.live.chunks import LONGEST_CHUNK_S, TOUCHING_S
from labeling.live.models import VALUE_TYPES, Chunk, Feed, LiveDrive


def samples(live: LiveDrive, first: int, stop: int) -> NDArray[np.float32]:
    """The ECG's samples ``first:stop``, with NaN for those that have not come."""
    found = np.full(max(stop - first, 0), np.nan, np.float32)
    if live.replays_id:
        pieces = [(0, np.load(_replayed(live).derived(derived.TRACE), mmap_mode="r"))]
    else:
        start_s, end_s = first / live.rate_hz, stop / live.rate_hz
        chunks = _between(live, start_s, end_s).filter(end_s__lte=end_s + LONGEST_CHUNK_S)
        pieces = [
            (round(at_s * live.rate_hz), np.frombuffer(content, VALUE_TYPES[Feed.ECG]))
            for at_s, content in chunks.values_list("start_s", "content")
        ]
    for at, values in pieces:
        piece = values[max(first - at, 0) : max(stop - at, 0)]
        found[max(at - first, 0) :][: len(piece)] = piece
    return found


def beats(live: LiveDrive, start_s: float, end_s: float) -> Beats:
    """At least the beats of that time, for a live drive of RR intervals."""
    if live.replays_id:
        return derived.stream_beats(_replayed(live))
    return beats_of(_between(live, start_s, end_s), end_s)


def beats_of(chunks: Iterable[Chunk], end_s: float) -> Beats:
    times_s: list[float] = []
    joined: list[bool] = []
    for chunk in chunks:
        if not times_s or chunk.start_s > times_s[-1] + TOUCHING_S:
            times_s.append(chunk.start_s)
            joined.append(False)
        rr_ms = np.frombuffer(chunk.content, VALUE_TYPES[Feed.RR])
        times_s += (chunk.start_s + np.cumsum(np.abs(rr_ms)) / 1000).tolist()
        joined += (rr_ms > 0).tolist()
    # Rounding at the start of a chunk must never turn time back.
    at_s = np.maximum.accumulate(np.array(times_s).round(6))
    return Beats(at_s, merged(np.c_[at_s[:-1], at_s[1:]][np.array(joined[1:], bool)]), 0.0, end_s)


def _between(live: LiveDrive, start_s: float, end_s: float) -> QuerySet[Chunk]:
    # Ordered by time, which is also by number, so that the index on time serves the query.
    return Chunk.objects.filter(live_id=live.pk, end_s__gt=start_s, start_s__lt=end_s).order_by("end_s")


def _replayed(live: LiveDrive) -> Stream:
    stream = live.replays
    if stream is None or not stream.ready or stream.facts.get("trace_rate_hz", 0) != live.rate_hz:
        raise InputError("The drive's signal is now read in another way. Start a new replay of it.")
    return stream
