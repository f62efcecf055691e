"""Labels as onsets: a state lasts until the next onset, and time before the first is unlabelled."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

UNRATABLE = "unratable"


class Onset(NamedTuple):
    onset_s: float
    state: str


class Stretch(NamedTuple):
    state: str
    start_s: float
    end_s: float


def stretches(onsets: Iterable[Onset], start_s: float, end_s: float) -> list[Stretch]:
    """The unbroken runs of one state between ``start_s`` and ``end_s``, in time order and without unratable time."""
    ordered = sorted(onsets, key=lambda onset: onset.onset_s)
    changes = [next(run) for _, run in groupby(ordered, key=lambda onset: onset.state)]
    ends = [change.onset_s for change in changes[1:]] + [end_s]
    clipped = (
        Stretch(change.state, max(change.onset_s, start_s), min(end, end_s))
        for change, end in zip(changes, ends, strict=False)
    )
    return [stretch for stretch in clipped if stretch.end_s > stretch.start_s and stretch.state != UNRATABLE]
