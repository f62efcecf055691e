"""Marks, and the changes that lead from one set of them to another.

A mark is ``{"id", "kind", "time_s", "value"}``. A change is ``{"before", "after"}``, either of which may be None.
"""

import uuid
from collections.abc import Iterable
from typing import Any

from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import Scheme

Mark = dict[str, Any]
Change = dict[str, Any]

EVENTS = {"yawn": "Yawn", "long_blink": "Long blink", "nod": "Nod", "microsleep": "Microsleep"}
KINDS = ("onset", "event", "comment", "kss", "level")
LONGEST_COMMENT = 2000


class ClashError(Exception):
    """A change was made to marks that have since changed."""


def check(mark: Mark, scheme: Scheme) -> None:
    kind, value = mark["kind"], mark["value"]
    if kind == "comment":
        if not isinstance(value, str) or not 0 < len(value) <= LONGEST_COMMENT or not _storable(value):
            raise InputError(f"A comment is plain text of 1 to {LONGEST_COMMENT} characters.")
        return
    scales: dict[str, Iterable[Any]] = {
        "onset": [state.name for state in scheme.markable],
        "event": list(EVENTS),
        "kss": range(1, 10),
        "level": range(5),
    }
    if type(value) not in (str, int) or value not in scales[kind]:
        raise InputError(f"A mark of the kind '{kind}' takes one of: {', '.join(map(str, scales[kind]))}.")


def _storable(text: str) -> bool:
    return not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text)


def apply(marks: list[Mark], changes: Iterable[Change], *, force: bool = False) -> list[Mark]:
    """The marks after ``changes``. With ``force`` a change wins over whatever it clashes with."""
    by_id = {mark["id"]: mark for mark in marks}
    placed = {}
    for change in changes:
        before, after = change["before"], change["after"]
        mark_id = (after or before)["id"]
        if not force and by_id.pop(mark_id, None) not in (before, after):
            raise ClashError
        by_id.pop(mark_id, None)
        if after:
            by_id[mark_id] = after
            if after["kind"] == "onset":
                placed[mark_id] = after["time_s"]
    # A driver is in one state at a time.
    winners = {time_s: mark_id for mark_id, time_s in placed.items() if mark_id in by_id}
    kept = [m for m in by_id.values() if m["kind"] != "onset" or winners.get(m["time_s"], m["id"]) == m["id"]]
    if len(kept) < len(by_id) and not force:
        raise ClashError
    return sorted(kept, key=lambda mark: (mark["time_s"], mark["id"]))


def difference(old: list[Mark], new: list[Mark]) -> list[Change]:
    before, after = ({mark["id"]: mark for mark in marks} for marks in (old, new))
    pairs = ({"before": before.get(mark_id), "after": after.get(mark_id)} for mark_id in before | after)
    return [pair for pair in pairs if pair["before"] != pair["after"]]


def with_onsets(marks: list[Mark], onsets: Iterable[Onset]) -> list[Mark]:
    """``marks`` with other onsets. Those that stay keep their ids, so that history shows only what changed."""
    ids = {mark["time_s"]: mark["id"] for mark in marks if mark["kind"] == "onset"}
    fresh = [
        {"id": ids.get(time_s) or uuid.uuid4().hex, "kind": "onset", "time_s": time_s, "value": state}
        for time_s, state in {float(time_s): state for time_s, state in onsets}.items()
    ]
    others = [mark for mark in marks if mark["kind"] != "onset"]
    return sorted(others + fresh, key=lambda mark: (mark["time_s"], mark["id"]))
