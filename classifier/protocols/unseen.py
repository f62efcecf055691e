"""A driver we never met: whole participants are held out, and of them only the baseline is used."""

from functools import cached_property

import numpy as np

from classifier.folds import Fold
from classifier.people import Person, Piece
from classifier.profiles import Labelled, under
from classifier.protocols.base import Protocol, calibrated
from classifier.samples import Samples, block
from classifier.study import UnsupportedError
from classifier.tracks import Floats, Indices

FEWEST_PARTICIPANTS = 3
MOST_LEFT_OUT_SINGLY = 30
GROUPED_FOLDS = 10


class Unseen(Protocol):
    """Windows lie on each drive's grid, so labels only choose which of them are scored."""

    name = "unseen"
    meaning = (
        "What to expect for a driver the model has never met: each participant was scored by a model that learnt "
        "from other people and knew only that participant's baseline."
    )

    def labelled(self, shuffle: int = 0) -> Labelled:
        samples, pieces = self._windows
        states = [
            np.array([piece.state for piece in person.shuffled(person.pieces, self.study.settings.seed, shuffle)])[own]
            for person, own in zip(samples.people, pieces, strict=True)
        ]
        return Labelled(
            self.study, self.name, samples, np.concatenate(states).astype(np.intp), np.ones(len(samples), bool)
        )

    def folds(self, shuffle: int) -> list[Fold]:
        if not len(self._windows[0]):
            raise self._too_few(0)
        labelled = self.labelled(shuffle)
        person, usable = labelled.samples.person, calibrated(labelled)
        if (count := len(np.unique(person[usable]))) < FEWEST_PARTICIPANTS:
            raise self._too_few(count)
        names = self.study.labelled.names
        shared = [name for at, name in enumerate(names) if len(np.unique(person[usable & (labelled.states == at)])) > 1]
        if len(shared) < 2:
            raise UnsupportedError(
                f"{f'Only the state {shared[0]}' if shared else 'No state'} fills a usable {self.study.window_words} "
                "outside the baseline in two or more participants, and a classifier needs two such states. "
                "Label longer stretches of more states, or choose a shorter window."
            )
        group, seed = self._groups[person], self.study.settings.seed
        return [
            Fold(
                labelled,
                np.flatnonzero(usable & (group != at)),
                np.flatnonzero(usable & (group == at)),
                (seed, shuffle, at),
            )
            for at in np.unique(group[usable]).tolist()
        ]

    def notes(self) -> list[str]:
        study, notes = self.study, []
        if len(study.people) > MOST_LEFT_OUT_SINGLY:
            notes.append(
                f"With more than {MOST_LEFT_OUT_SINGLY} participants, they were held out in {GROUPED_FOLDS} groups."
            )
        if under(self.name, study.design) != study.design:
            notes.append(
                f"Normalising by '{study.design.normalisation}' needs a driver's labels, so the baseline was used."
            )
        if study.design.sensitive:
            notes.append("A driver's own sensitive measures need their labels, so the training side's were used.")
        if study.grouped:
            notes.append("A held-out driver's tasks were grouped in the training side's commonest way.")
        if study.settings.measures or study.settings.groupings:
            notes.append("Overrides were chosen with the labels in view, so none was used here.")
        return notes

    def why_no_windows(self, person: Person) -> str:
        return f"Outside their baseline no {self.study.window_words} is at least 80% usable signal of one state."

    def _too_few(self, count: int) -> UnsupportedError:
        study = self.study
        baseline = f"{study.design.baseline_s:g} usable seconds of {study.labelled.baseline} and, beyond those, "
        return UnsupportedError(
            f"Too few participants: holding one out needs at least {FEWEST_PARTICIPANTS} who have "
            f"{'' if study.design.normalisation == 'none' else baseline}a usable {study.window_words} in one state, "
            f"and {count} of {len(study.people)} do. Add participants, or label more of their drives."
        )

    @cached_property
    def _groups(self) -> Indices:
        """Each participant's fold, which no label can change."""
        count = len(self.study.people)
        if count <= MOST_LEFT_OUT_SINGLY:
            return np.arange(count)
        return np.random.default_rng(self.study.settings.seed).permutation(count) % GROUPED_FOLDS

    @cached_property
    def _windows(self) -> tuple[Samples, list[Indices]]:
        """The windows that count, and for each person the piece that each of theirs belongs to."""
        blocks, pieces = [], []
        for person in self.study.people:
            found = [_counting(person, track) for track in range(len(person.tracks))]
            blocks.append(
                np.vstack([block(at, spans, person.floors_s(at, spans)) for at, (spans, _) in enumerate(found)])
            )
            pieces.append(np.concatenate([own for _, own in found]))
        return Samples.of(self.study.people, blocks), pieces


def _counting(person: Person, index: int) -> tuple[Floats, Indices]:
    track = person.tracks[index]
    own = np.array([at for at, piece in enumerate(person.pieces) if piece.track == index], dtype=np.intp)
    if not len(own):
        return np.empty((0, 2)), own
    pieces: list[Piece] = [person.pieces[at] for at in own]
    edges, spans = np.array([(piece.start_s, piece.end_s) for piece in pieces]), track.grid
    nearest = np.maximum(np.searchsorted(edges[:, 0], spans.mean(axis=1), "right") - 1, 0)
    counts = track.counts(spans, np.clip(spans, edges[nearest, :1], edges[nearest, 1:]))
    for piece in pieces:
        if piece.baseline:
            counts &= (spans[:, 0] >= piece.end_s) | (spans[:, 1] <= piece.start_s)
    return spans[counts], own[nearest[counts]]
