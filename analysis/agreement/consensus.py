"""Where raters differ and what most of them say, in continuous time: the start of an adjudication."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from analysis.onsets import UNRATABLE, Onset
from analysis.schemes import Scheme


class Span(NamedTuple):
    start_s: float
    end_s: float


class Tie(NamedTuple):
    start_s: float
    end_s: float
    states: tuple[str, ...]


class Majority(NamedTuple):
    onsets: list[Onset]
    ties: list[Tie]


def majority(ratings: Mapping[str, Sequence[Onset]], duration_s: float, *, scheme: Scheme | None = None) -> Majority:
    """The state with most votes at each moment. Unratable is a vote; a rater has none before their first onset.

    In a tie the state before it carries on if it is among the tied, and else the first in ``scheme`` stands in.
    """
    order = {name: index for index, name in enumerate(scheme.names if scheme else ())}
    onsets: list[Onset] = []
    ties: list[Tie] = []
    for (start_s, end_s), votes in _votes(ratings, duration_s):
        most = [state for state, count in votes.items() if count == max(votes.values())]
        leading = tuple(sorted(most, key=lambda state: (state == UNRATABLE, order.get(state, 0), state)))
        if not onsets or onsets[-1].state not in leading:
            onsets.append(Onset(start_s, leading[0]))
        if len(leading) > 1:
            goes_on = ties and ties[-1][1:] == (start_s, leading)
            ties.append(Tie(ties.pop().start_s if goes_on else start_s, end_s, leading))
    return Majority(onsets, ties)


def disagreements(ratings: Mapping[str, Sequence[Onset]], duration_s: float, *, shortest_s: float = 0.0) -> list[Span]:
    """The unbroken spans, of at least ``shortest_s``, in which those who have rated do not all say the same."""
    spans = []
    for differ, run in groupby(_votes(ratings, duration_s), key=lambda piece: len(piece[1]) > 1):
        pieces = [span for span, _ in run]
        if differ and pieces[-1].end_s - pieces[0].start_s >= shortest_s:
            spans.append(Span(pieces[0].start_s, pieces[-1].end_s))
    return spans


def _votes(ratings: Mapping[str, Sequence[Onset]], duration_s: float) -> Iterator[tuple[Span, Counter[str]]]:
    """The votes between each onset of anyone's and the next."""
    marks = [(onset, rater) for rater, onsets in ratings.items() for onset in onsets if onset.onset_s < duration_s]
    marks.sort(key=lambda mark: mark[0].onset_s)
    current: dict[str, str] = {}
    for index, ((onset_s, state), rater) in enumerate(marks, 1):
        current[rater] = state
        start_s, end_s = max(0.0, onset_s), marks[index][0].onset_s if index < len(marks) else duration_s
        if end_s > start_s:
            yield Span(start_s, end_s), Counter(current.values())
