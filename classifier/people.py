"""Participants: their drives in order, their baseline and their labelled stretches."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.onsets import UNRATABLE, stretches
from analysis.schemes import Scheme
from analysis.windows import SLACK, USABLE_SHARE
from classifier.design import Design
from classifier.drives import LabelledDrive
from classifier.shelf import Shelf
from classifier.tracks import Floats, Track

# A stretch of exactly the baseline's length loses part of a beat at each end, and is still the whole baseline.
_WHOLE_BASELINE = 0.95


class Piece(NamedTuple):
    """Time in one state. ``track`` counts the participant's drives, and ``state`` the scheme's states."""

    track: int
    state: int
    start_s: float
    end_s: float
    baseline: bool = False


@dataclass(eq=False)
class Person:
    """``stretches`` are in drive order, and ``baseline_state`` is the place of the baseline in the scheme."""

    name: str
    cohort: str
    tracks: list[Track]
    stretches: list[Piece]
    baseline_state: int
    design: Design

    @property
    def key(self) -> int:
        """A seed of the participant's own, so that nobody else's data changes their random draws."""
        return zlib.crc32(self.name.encode(errors="replace"))

    def usable_s(self, piece: Piece) -> float:
        return float(self.tracks[piece.track].usable_s(np.array([[piece.start_s, piece.end_s]]))[0])

    @cached_property
    def pieces(self) -> list[Piece]:
        return self.cut(self.stretches)

    def cut(self, stretches: list[Piece]) -> list[Piece]:
        """The stretches, in their true states or shuffled ones, with the true baseline cut out and marked."""
        pieces = []
        for at, piece in enumerate(stretches):
            cut_s = self._baseline_ends_s.get(at, piece.start_s)
            pieces += [piece._replace(end_s=cut_s, baseline=True), piece._replace(start_s=cut_s)]
        return [piece for piece in pieces if piece.end_s > piece.start_s]

    @cached_property
    def _baseline_ends_s(self) -> dict[int, float]:
        """By stretch, where its part of the first usable ``baseline_s`` in the baseline state ends."""
        length_s, found_s, ends_s = self.design.baseline_s, 0.0, {}
        for at, piece in enumerate(self.stretches):
            wanted = piece.state == self.baseline_state and found_s < _WHOLE_BASELINE * length_s
            if wanted and (usable_s := self.usable_s(piece)):
                reach_s = self.tracks[piece.track].reach_s(piece.start_s, length_s - found_s)
                found_s += usable_s
                ends_s[at] = piece.end_s if found_s <= length_s else reach_s
        return ends_s

    @cached_property
    def baseline(self) -> Floats | None:
        """The measures of the baseline, or None where under 80% of it exists."""
        pieces = [piece for piece in self.pieces if piece.baseline]
        if sum(map(self.usable_s, pieces)) < (USABLE_SHARE - SLACK) * self.design.baseline_s:
            return None
        values, weights = [], []
        for index in dict.fromkeys(piece.track for piece in pieces):
            spans = np.array([(piece.start_s, piece.end_s) for piece in pieces if piece.track == index])
            values.append(self.tracks[index].pooled(spans))
            weights.append(self.tracks[index].usable_s(spans).sum() * ~np.isnan(values[-1]))
        total = np.sum(weights, axis=0)
        return np.nansum(np.multiply(values, weights), axis=0) / np.where(total, total, np.nan)

    def floors_s(self, track: int, spans: Floats) -> Floats:
        """For each window, the end of the baseline before it, past which its context must not reach.

        A context that held the baseline would be close to the baseline whatever the heart did, and so tell the time.
        """
        ends_s = np.array([-np.inf, *(piece.end_s for piece in self.pieces if piece.baseline and piece.track == track)])
        return ends_s[np.searchsorted(ends_s, spans[:, 1], "right") - 1]

    def shuffled(self, pieces: list[Piece], seed: int, shuffle: int) -> list[Piece]:
        """``pieces`` with their states dealt out anew. Shuffle 0 is the truth.

        Pieces too short for a window keep their state, or a state could vanish into them. So does a marked baseline:
        with one stretch per state, moving it would only rename the states and leave the real effect in the chance.
        """
        if not shuffle:
            return pieces
        shortest_s = (USABLE_SHARE - SLACK) * self.design.span_s
        movable = [at for at, piece in enumerate(pieces) if not piece.baseline and self.usable_s(piece) >= shortest_s]
        dealt = np.random.default_rng([seed, shuffle, self.key]).permutation([pieces[at].state for at in movable])
        states = dict(zip(movable, dealt.tolist(), strict=True))
        return [piece._replace(state=states.get(at, piece.state)) for at, piece in enumerate(pieces)]


def gather(drives: Sequence[LabelledDrive], scheme: Scheme, design: Design) -> list[Person]:
    """The participants of ``drives``, in the states of ``scheme.for_training()``."""
    learnt = scheme.for_training()
    place = {name: index for index, name in enumerate(learnt.names)}
    people: dict[str, Person] = {}
    shelf = Shelf()
    for drive in drives:
        for onset in drive.onsets:
            if onset.state not in (*scheme.names, UNRATABLE):
                raise InputError(
                    f"Drive {drive.name} of {drive.participant} is labelled '{onset.state}', which is no state of the "
                    f"scheme '{scheme.name}'. Use one of: {', '.join(scheme.names)}."
                )
        person = people.setdefault(
            drive.participant, Person(drive.participant, drive.cohort, [], [], place[learnt.baseline], design)
        )
        labelled = stretches(scheme.fold(drive.onsets), drive.beats.start_s, drive.beats.end_s)
        person.stretches += [Piece(len(person.tracks), place[state], start, end) for state, start, end in labelled]
        person.tracks.append(Track(drive, design, shelf))
    return list(people.values())
