"""How many seconds apart two raters place the same change of state."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import Any

import numpy as np

from analysis.onsets import Onset, stretches


def match_onsets(
    first: Iterable[Onset], second: Iterable[Onset], duration_s: float, states: Sequence[str]
) -> list[dict[str, Any]]:
    """Pairs changes into the same state that are each other's nearest. One without a partner has None beside it."""
    changes = [_changes(first, duration_s), _changes(second, duration_s)]
    found: list[tuple[float, str, float | None, float | None]] = []
    for state in states:
        ours, theirs = ([onset_s for onset_s, into in side if into == state] for side in changes)
        paired = {}
        if ours and theirs:
            apart_s = np.abs(np.subtract.outer(ours, theirs))
            nearest_theirs, nearest_ours = apart_s.argmin(axis=1), apart_s.argmin(axis=0)
            paired = {ours[i]: theirs[j] for i, j in enumerate(nearest_theirs) if nearest_ours[j] == i}
        found += [(onset_s, state, onset_s, paired.get(onset_s)) for onset_s in ours]
        found += [(onset_s, state, None, onset_s) for onset_s in set(theirs) - set(paired.values())]
    return [
        {"state": state, "first_s": a, "second_s": b, "difference_s": None if a is None or b is None else b - a}
        for _, state, a, b in sorted(found, key=lambda row: row[:2])
    ]


def summarise(matches: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """``mean_s`` is positive where the second rater marks later."""
    differences_s = [match["difference_s"] for match in matches if match["difference_s"] is not None]
    return {
        "matched": len(differences_s),
        "unmatched": len(matches) - len(differences_s),
        "mean_s": fmean(differences_s) if differences_s else None,
        "median_absolute_s": median(map(abs, differences_s)) if differences_s else None,
    }


def _changes(onsets: Iterable[Onset], duration_s: float) -> list[Onset]:
    """The first mark of a drive, or after unratable time, is no judgement of when something changed."""
    runs = pairwise(stretches(onsets, 0, duration_s))
    return [Onset(float(after.start_s), after.state) for before, after in runs if before.end_s == after.start_s]
