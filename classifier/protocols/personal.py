"""A known driver, later: the first part of each state's time trains, and the rest tests."""

from collections import defaultdict

import numpy as np

from classifier.folds import Fold
from classifier.people import Person, Piece
from classifier.profiles import Labelled
from classifier.protocols.base import Protocol, calibrated
from classifier.samples import Samples, block
from classifier.study import Study, UnsupportedError
from classifier.tracks import Mask

TRAIN_SHARE = 0.7

Sides = list[tuple[Piece, bool]]


class Personal(Protocol):
    name = "personal"
    meaning = (
        "What to expect later on for a driver the model already knows: it learnt from the first part of every "
        "participant's time in each state and was scored on the rest."
    )

    def folds(self, shuffle: int) -> list[Fold]:
        study, settings = self.study, self.study.settings
        pieces = [person.cut(person.shuffled(person.stretches, settings.seed, shuffle)) for person in study.people]
        cut = by_drive if settings.hold_out_drives else by_time
        labelled, tests = windows_of(study, self.name, [cut(own) for own in pieces])
        if tests.any():
            person, usable = labelled.samples.person, calibrated(labelled)
            train = np.flatnonzero(usable & ~tests)
            test = np.flatnonzero(usable & tests & np.isin(person, person[train]))
            if len(np.intersect1d(labelled.states[train], labelled.states[test])) >= 2:
                return [Fold(labelled, train, test, (settings.seed, shuffle))]
        if settings.hold_out_drives:
            raise UnsupportedError(
                f"Holding out later drives needs two states that each fill a usable {study.window_words} in both the "
                "earlier and the later drives. Add drives, or split each state by time instead."
            )
        needed_s = 0.8 * study.design.span_s / (1 - TRAIN_SHARE)
        raise UnsupportedError(
            f"Fewer than two states have a usable {study.window_words} in both the first 70% and the last 30% of a "
            f"participant's time in them, which takes about {needed_s:.0f} s of each state and a baseline. "
            "Label longer stretches of more states, or choose a shorter window."
        )

    def notes(self) -> list[str]:
        settings, notes = self.study.settings, []
        if settings.hold_out_drives:
            notes.append("The last 30% of each participant's labelled drives, and at least one, were held out whole.")
        if settings.measures or settings.groupings:
            notes.append(
                "Overrides were used. If they were chosen with the later labels in view, they flatter this score."
            )
        return notes

    def why_no_windows(self, person: Person) -> str:
        if self.study.settings.hold_out_drives:
            return f"They lack an earlier and a later labelled drive that each hold a usable {self.study.window_words}."
        return f"Their states are too short for a usable {self.study.window_words} on both sides of the 70% mark."


def by_time(pieces: list[Piece], share: float = TRAIN_SHARE) -> Sides:
    """Each piece with whether it tests, cut once ``share`` of its state's time is past. A baseline never tests."""
    left_s: defaultdict[int, float] = defaultdict(float)
    for piece in pieces:
        left_s[piece.state] += share * (piece.end_s - piece.start_s)
    sides = []
    for piece in pieces:
        cut_s = piece.end_s if piece.baseline else min(piece.start_s + max(left_s[piece.state], 0), piece.end_s)
        left_s[piece.state] -= piece.end_s - piece.start_s
        sides += [(piece._replace(end_s=cut_s), False), (piece._replace(start_s=cut_s), True)]
    return [(piece, tests) for piece, tests in sides if piece.end_s > piece.start_s]


def by_drive(pieces: list[Piece]) -> Sides:
    tracks = sorted({piece.track for piece in pieces})
    later = tracks[max(1, min(round(TRAIN_SHARE * len(tracks)), len(tracks) - 1)) :]
    return [(piece, piece.track in later and not piece.baseline) for piece in pieces]


def windows_of(study: Study, protocol: str, sides: list[Sides]) -> tuple[Labelled, Mask]:
    """Windows that never leave one state and one side, and which of them test.

    A window's context stops where the other side last ended, so that it too touches one side only.
    """
    blocks, states, tests = [], [], []
    for person, own in zip(study.people, sides, strict=True):
        rows, last_end_s = [np.empty((0, 4))], dict[tuple[int, bool], float]()
        for piece, testing in _joined(own):
            spans = person.tracks[piece.track].within(piece.start_s, piece.end_s)
            rows.append(block(piece.track, spans, last_end_s.get((piece.track, not testing), -np.inf)))
            last_end_s[piece.track, testing] = piece.end_s
            states += [piece.state] * len(spans)
            tests += [testing] * len(spans)
        blocks.append(np.vstack(rows))
    testing_rows = np.array(tests, dtype=bool)
    known = np.ones_like(testing_rows) if protocol == "published" else ~testing_rows
    return Labelled(
        study, protocol, Samples.of(study.people, blocks), np.array(states, dtype=np.intp), known
    ), testing_rows


def _joined(sides: Sides) -> Sides:
    """Mends the cut at the end of the baseline, which may train here."""
    joined: Sides = []
    for piece, tests in sides:
        if (
            joined
            and not tests
            and (last := joined[-1][0]).baseline
            and last[:2] == piece[:2]
            and last.end_s == piece.start_s
        ):
            joined[-1] = (piece._replace(start_s=last.start_s), tests)
        else:
            joined.append((piece, tests))
    return joined
