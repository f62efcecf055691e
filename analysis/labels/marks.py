"""Labels as other tools hold them, and their way to onsets."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from analysis.errors import InputError
from analysis.files import listed, quoted
from analysis.onsets import UNRATABLE, Onset
from analysis.schemes import Scheme

# Tools round to a millisecond or a frame, so neighbours that part or overlap by less than this are taken to touch.
TOUCHING_S = 0.05

StateMap = Mapping[str, str | None]
"""From a file's names to states. None leaves that name's marks out."""


class Mark(NamedTuple):
    """One label in the file's own words. Without ``end_s`` it lasts until the next; ``place`` is where it stands."""

    track: str
    name: str
    start_s: float
    end_s: float | None
    place: str


def find_state(file_name: str, mark: Mark, scheme: Scheme | None) -> str:
    """The state that a mark names. Without a scheme that is its name, in the form that schemes use."""
    if scheme is None:
        return "_".join(mark.name.casefold().replace("-", " ").split()) or mark.name
    if state := scheme.find(unicodedata.normalize("NFKC", mark.name)):
        return state.name
    raise InputError(
        f"{file_name}, {mark.place}: {quoted(mark.name)} is not a state of the {scheme.name} scheme. "
        f"Use one of {', '.join(state.name for state in scheme.markable)}, or choose another scheme."
    )


@dataclass(frozen=True)
class LabelFile:
    """What a file of labels holds, before its names are mapped to states.

    A track is one line of labels: a rater, an ELAN tier, a BORIS subject or a Label Studio annotation. It is ``""``
    where the file has only one and gives it no name. ``notes`` say what the reader decided, for the user to see.
    """

    name: str
    format: str
    marks: tuple[Mark, ...]
    notes: tuple[str, ...] = ()

    @property
    def tracks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(mark.track for mark in self.marks))

    def names(self, track: str | None = None) -> dict[str, int]:
        """How often each name is used, in order of first use, on one track or on all."""
        return dict(Counter(mark.name for mark in self.marks if track in (None, mark.track)))

    def suggest(self, scheme: Scheme) -> dict[str, str | None]:
        """A first mapping to offer: each name's state where the scheme knows it, else None."""
        return {name: self._known(name, scheme) for name in self.names()}

    def onsets(
        self, scheme: Scheme | None, *, mapping: StateMap | None = None, tracks: Sequence[str] | None = None
    ) -> dict[str, list[Onset]]:
        """The onsets of each track, or of those in ``tracks``, in time order.

        A name that ``mapping`` lacks must be a state of ``scheme``; without a scheme any name is one. Time between
        intervals, and after the last, becomes unratable. A track left with no marks is left out. Raises
        :class:`InputError` for an unknown state, and where two states claim the same time.
        """
        if unknown := [track for track in tracks or () if track not in self.tracks]:
            raise InputError(f"{self.name} has no labels by {listed(unknown)}. Choose from {listed(self.tracks)}.")
        by_track: dict[str, list[Mark]] = {}
        for mark in self.marks:
            if (tracks is None or mark.track in tracks) and (state := self._state(mark, scheme, mapping or {})):
                by_track.setdefault(mark.track, []).append(mark._replace(name=state))
        return {track: self._join(marks) for track, marks in by_track.items()}

    def _state(self, mark: Mark, scheme: Scheme | None, mapping: StateMap) -> str | None:
        name = mapping.get(mark.name, (scheme and self._known(mark.name, scheme)) or mark.name)
        return find_state(self.name, mark._replace(name=name), scheme) if name else None

    def _known(self, name: str, scheme: Scheme) -> str | None:
        # In BORIS the state is the behaviour, or its modifier.
        parts = (name, *name.split(": ", 1)) if self.format == "BORIS" else (name,)
        return next((state.name for part in parts if (state := scheme.find(part))), None)

    def _join(self, marks: list[Mark]) -> list[Onset]:
        onsets: list[Onset] = []
        open_mark: Mark | None = None
        for mark in sorted(marks, key=lambda mark: mark.start_s):
            if open_mark:
                end_s = open_mark.end_s
                if mark.start_s == open_mark.start_s or (end_s is not None and mark.start_s < end_s - TOUCHING_S):
                    open_mark = self._merge(open_mark, mark)
                    continue
                if end_s is not None and mark.start_s > end_s + TOUCHING_S and open_mark.name != UNRATABLE:
                    onsets.append(Onset(end_s, UNRATABLE))
            onsets.append(Onset(mark.start_s, mark.name))
            open_mark = mark
        if open_mark and open_mark.end_s is not None and open_mark.name != UNRATABLE:
            onsets.append(Onset(open_mark.end_s, UNRATABLE))
        return onsets

    def _merge(self, first: Mark, second: Mark) -> Mark:
        if first.name != second.name:
            raise InputError(
                f"{self.name}, {second.place}: {quoted(second.name)} at {second.start_s:g} s overlaps "
                f"{quoted(first.name)} ({first.place}), and a driver is in one state at a time. Move or leave out one."
            )
        ends = (first.end_s, second.end_s)
        return first._replace(end_s=None if None in ends else max(end for end in ends if end is not None))
