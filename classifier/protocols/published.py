"""Comparable with the paper: its own samples, normalisation and split, with whatever flatters them."""

from dataclasses import replace

import numpy as np

from classifier.folds import Fold
from classifier.people import Person, Piece
from classifier.personalisation import LOADS, state_means
from classifier.profiles import Labelled
from classifier.protocols.base import Protocol, calibrated
from classifier.protocols.personal import by_time, windows_of
from classifier.samples import Samples, block
from classifier.study import Study, UnsupportedError
from classifier.tracks import Floats, Indices, Mask

_FEWEST_SAMPLES = 6
_FEWEST_PARTICIPANTS = 3
# Each shuffle repeats the split a tenth as often as the true states do: their mean is steadied by the shuffles.
_SHUFFLED_REPETITIONS = 0.1


class Published(Protocol):
    name = "published"
    meaning = (
        "The paper's own procedure, for comparison with the paper only: the same people are on both sides of the "
        "split, so judge it against its own chance level and do not expect it for a new driver."
    )

    def __init__(self, study: Study) -> None:
        if changes := {
            name: value for name, value in study.paper.changes.items() if name not in study.settings.options
        }:
            study = replace(study, design=study.design.changed(changes))
        super().__init__(study)

    def folds(self, shuffle: int) -> list[Fold]:
        study, paper, seed = self.study, self.study.paper, self.study.settings.seed
        pieces = [person.shuffled(person.stretches, seed, shuffle) for person in study.people]
        if paper.samples == "states":
            labelled, later = self._one_for_each_state(pieces), None
        elif paper.split == "time":
            labelled, later = windows_of(study, self.name, [by_time(own, paper.train_share) for own in pieces])
        else:
            labelled, later = (
                windows_of(study, self.name, [[(piece, False) for piece in own] for own in pieces])[0],
                None,
            )
        rows = self._usable(labelled)
        repetitions = study.design.repetitions
        count = max(1, round(_SHUFFLED_REPETITIONS * repetitions)) if shuffle else repetitions
        keys = [(seed, shuffle, repetition) for repetition in range(count)]
        folds = [Fold(labelled, *self._split(labelled, rows, later, key), key) for key in keys]
        if not all(len(fold.train) and len(fold.test) for fold in folds):
            raise self._too_little()
        return folds

    def notes(self) -> list[str]:
        study, notes = self.study, []
        normalisation = study.design.normalisation
        if study.paper.samples == "windows" and study.paper.split != "time":
            notes.append("Overlapping windows fall on both sides of the split.")
        if study.paper.samples == "states" and normalisation != "none":
            notes.append(
                "Each person gives one sample per state, normalised with their test samples in view, which fixes the "
                "inputs of at least one state whatever the heart does."
            )
        if normalisation == "middle" and len(study.learnt.states) == 2:
            notes.append("Two states have no middle, so measures were divided by the baseline state.")
        if study.design.sensitive or study.grouped:
            notes.append("Sensitive measures and groupings were chosen with the test labels in view.")
        return notes

    def why_no_windows(self, person: Person) -> str:
        paper, window = self.study.paper, self.study.window_words
        if paper.samples == "windows":
            return f"No usable {window} of theirs fell in a test set."
        found = _representatives(person, person.stretches)
        lacking = [name for at, name in enumerate(self.study.labelled.names) if at not in found]
        if self._enough(person, found):
            return "None of their samples fell in a test set."
        return f"They have no usable {window} of {' or '.join(lacking)}."

    def _enough(self, person: Person, found: dict[int, Floats]) -> bool:
        if self.study.paper.needs_every_state:
            return len(found) == len(self.study.labelled.states)
        return person.baseline_state in found and len(found) > 1

    def _one_for_each_state(self, pieces: list[list[Piece]]) -> Labelled:
        blocks, states = [], []
        for person, own in zip(self.study.people, pieces, strict=True):
            found = _representatives(person, own)
            kept = sorted(found, key=lambda state: found[state].tolist()) if self._enough(person, found) else []
            blocks.append(np.vstack([np.empty((0, 4)), *(found[state] for state in kept)]))
            states += kept
        samples = Samples.of(self.study.people, blocks)
        return Labelled(self.study, self.name, samples, np.array(states, dtype=np.intp), np.ones(len(samples), bool))

    def _usable(self, labelled: Labelled) -> Indices:
        if not len(labelled.samples):
            raise self._too_little()
        usable = calibrated(labelled)
        if self.study.grouped and self.study.paper.samples == "states":
            usable &= _merge_tasks(labelled)
        rows = np.flatnonzero(usable)
        people = len(np.unique(labelled.samples.person[rows]))
        too_few = self.study.paper.samples == "states" and people < _FEWEST_PARTICIPANTS
        if too_few or len(rows) < _FEWEST_SAMPLES or len(np.unique(labelled.states[rows])) < 2:
            raise self._too_little()
        return rows

    def _split(
        self, labelled: Labelled, rows: Indices, later: Mask | None, key: tuple[int, ...]
    ) -> tuple[Indices, Indices]:
        paper, dealt = self.study.paper, np.random.default_rng(key).permutation(rows)
        if later is not None:
            rest = dealt[later[dealt]]
            return rows[~later[rows]], np.sort(rest[: round(len(rest) * paper.test_share / (1 - paper.train_share))])
        strata = labelled.states[dealt] if paper.split == "stratified" else np.zeros_like(dealt)
        train, test = [], []
        for stratum in np.unique(strata):
            own = dealt[strata == stratum]
            learning = round(paper.train_share * len(own))
            train.append(own[:learning])
            test.append(own[learning:][: max(1, int(np.ceil(paper.test_share * len(own) - 1e-9)))])
        return np.sort(np.concatenate(train)), np.sort(np.concatenate(test))

    def _too_little(self) -> UnsupportedError:
        paper, window = self.study.paper, self.study.window_words
        if paper.samples == "windows":
            needs = f"two states that each fill a usable {window} on both sides of its split"
        else:
            states = "every state" if paper.needs_every_state else "the baseline state and one more"
            needs = f"at least {_FEWEST_PARTICIPANTS} participants with a usable {window} of {states}"
        return UnsupportedError(f"The paper's procedure needs {needs}. Label more, or choose a shorter window.")


def _representatives(person: Person, pieces: list[Piece]) -> dict[int, Floats]:
    """For each state, the usable window nearest to the middle of its longest stretch that has one."""
    found: dict[int, Floats] = {}
    for piece in sorted(pieces, key=lambda piece: piece.start_s - piece.end_s):
        if piece.state in found:
            continue
        track, middle_s = person.tracks[piece.track], (piece.start_s + piece.end_s) / 2
        centred = np.clip([[middle_s - person.design.window_s / 2, middle_s + person.design.window_s / 2]], *piece[2:4])
        spans = centred if track.counts(centred)[0] else track.within(piece.start_s, piece.end_s)
        if len(spans):
            found[piece.state] = block(piece.track, spans[[np.argmin(np.abs(spans.mean(axis=1) - middle_s))]])
    return found


def _merge_tasks(labelled: Labelled) -> Mask:
    """Averages each person's two merged tasks into one sample, in place. Returns the rows that remain."""
    samples, remain = labelled.samples, np.zeros(len(labelled.samples), bool)
    for person, profile in enumerate(labelled.profiles):
        rows = samples.rows_of(person)
        loads = LOADS[profile.grouping or 0, labelled.states[rows]]
        first = np.unique(loads, return_index=True)[1]
        samples.values[rows[first], 0] = state_means(samples.values[rows, 0], loads, len(LOADS))[loads[first]]
        remain[rows[first]] = True
    return remain
