"""Taking in a device's chunks. One is acknowledged only once it is in the database."""

from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.limits import check_length
from labeling.live.models import VALUE_TYPES, Chunk, Feed, LiveDrive

LONGEST_CHUNK_S = 60
# A sender's sum of intervals may differ from ours by its rounding.
TOUCHING_S = 0.005


class ClashError(InputError):
    """The chunk is well formed, but contradicts what the live drive already holds."""


@transaction.atomic
def receive(*, live: LiveDrive, number: int, start_s: float, values: NDArray[Any], rate_hz: float = 0.0) -> bool:
    """Keep ECG samples, or without a rate RR intervals in ms. False where the same chunk was here already."""
    chunk = _chunk(live, number, start_s, values, rate_hz)
    row = LiveDrive.objects.filter(pk=live.pk)
    feed, known_hz, received_s, finished_at = (
        row.select_for_update().values_list("feed", "rate_hz", "received_s", "finished_at").get()
    )
    if finished_at:
        raise ClashError("This live drive has been finished. Start another, and send to that.")
    if feed and known_hz != rate_hz:
        so_far = f"ECG samples at {known_hz:g} Hz" if known_hz else "RR intervals"
        raise ClashError(f"This live drive began with {so_far}. Keep to that, or start another.")
    before = live.chunks.filter(number__lte=number).last()
    if before and before.number == number:
        if (before.start_s, bytes(before.content)) != (chunk.start_s, chunk.content):
            raise ClashError(f"Chunk {number} came before with other content. Give each chunk a number of its own.")
        return False
    after = None if before and before.end_s == received_s else live.chunks.filter(number__gt=number).first()
    _check_order(before, chunk, rate_hz)
    _check_order(chunk, after, rate_hz)
    chunk.save()
    live.feed, live.rate_hz = Feed.ECG if rate_hz else Feed.RR, rate_hz
    if chunk.end_s > received_s:
        live.received_s, live.received_at = chunk.end_s, chunk.received_at
        live.save(update_fields=["feed", "rate_hz", "received_s", "received_at"])
    return True


def _chunk(live: LiveDrive, number: int, start_s: float, values: NDArray[Any], rate_hz: float) -> Chunk:
    if rate_hz:
        if len(values) > LONGEST_CHUNK_S * rate_hz:
            raise InputError(f"A chunk holds at most {LONGEST_CHUNK_S} s of samples. Send smaller ones.")
        first = round(start_s * rate_hz)
        start_s, end_s = first / rate_hz, (first + len(values)) / rate_hz
    else:
        if not np.all(np.abs(values) >= 1) or np.all(np.abs(values) < 10):
            raise InputError("RR intervals are in milliseconds, and never zero or null. Send lost time as negative.")
        end_s = start_s + float(np.abs(values).sum()) / 1000
    check_length("This live drive", duration_s=end_s, samples=end_s * rate_hz)
    content = values.astype(VALUE_TYPES[Feed.ECG if rate_hz else Feed.RR]).tobytes()
    return Chunk(live=live, number=number, start_s=start_s, end_s=end_s, content=content, received_at=timezone.now())


def _check_order(earlier: Chunk | None, later: Chunk | None, rate_hz: float) -> None:
    if earlier and later and later.start_s < earlier.end_s - (0 if rate_hz else TOUCHING_S):
        raise ClashError(
            f"Chunk {later.number} starts at {later.start_s:.3f} s, before chunk {earlier.number} ends at "
            f"{earlier.end_s:.3f} s. Work start_s out from what was recorded before it, not from a clock."
        )
