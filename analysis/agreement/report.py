"""Agreement on fixed epochs, for one drive or pooled over several, overall and for each pair of raters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.agreement import bootstrap, coefficients
from analysis.agreement.coefficients import Array
from analysis.agreement.differences import match_onsets, summarise
from analysis.agreement.epochs import MISSING, block_starts, epoch_edges, epoch_states
from analysis.onsets import Onset
from analysis.schemes import Scheme

Ratings = Mapping[str, Sequence[Onset]]
Pair = tuple[str, str]

_KAPPAS = {"cohen_kappa": 0, "cohen_kappa_linear": 1, "cohen_kappa_quadratic": 2}
_ONE_STATE = "Every rating is the same state, so agreement by chance is already complete."
_NOTHING_SHARED = "No epoch was rated by two raters."
_NOTHING_COMPLETE = "No epoch was rated by all of a drive's raters. Krippendorff's alpha allows for that."
_TOO_FEW = f"An interval needs at least {bootstrap.FEWEST_UNITS} drives, or as many separate changes of state."
_NO_SPREAD = "The ratings vary too little for resampling to give an interval."


class RatedDrive(NamedTuple):
    """``ratings`` holds each rater's onsets. A name means the same rater in every drive."""

    ratings: Ratings
    duration_s: float


class _Unit(NamedTuple):
    """The tables of a drive, or of a block of one: what is resampled as a whole."""

    epochs: int
    any_two: Array
    everyone: Array
    pairs: dict[Pair, Array]


def agreement(
    ratings: Ratings, duration_s: float, *, scheme: Scheme, epoch_s: float, intervals: bool = True
) -> dict[str, Any]:
    """The report of :func:`pooled_agreement` for one drive."""
    return pooled_agreement([RatedDrive(ratings, duration_s)], scheme=scheme, epoch_s=epoch_s, intervals=intervals)


def pooled_agreement(
    drives: Sequence[RatedDrive], *, scheme: Scheme, epoch_s: float, intervals: bool = True
) -> dict[str, Any]:
    """Agreement over the epochs of all ``drives`` together, as laid out in docs/agreement.md.

    A statistic that is undefined is None, and ``reasons`` says why. The same input always gives the same intervals.
    """
    states = scheme.names
    shared = [(index, drive) for index, drive in enumerate(drives) if len(drive.ratings) > 1]
    units, resampled = _units([drive for _, drive in shared], states, epoch_s)
    weights = bootstrap.unit_weights(len(units), resample=intervals and len(units) >= bootstrap.FEWEST_UNITS)

    matches: dict[Pair, list[dict[str, Any]]] = defaultdict(list)
    for index, (ratings, duration_s) in shared:
        for first, second in combinations(sorted(ratings), 2):
            found = match_onsets(ratings[first], ratings[second], duration_s, states)
            matches[first, second] += [{"drive": index, **match} for match in found]

    pairs, kappas = [], []
    for pair in sorted(matches):
        theirs = [index for index, unit in enumerate(units) if pair in unit.pairs]
        tables = np.array([units[index].pairs[pair] for index in theirs]).reshape(-1, len(states), len(states))
        table = np.tensordot(weights[:, theirs], tables, 1)
        values = {name: coefficients.cohen_kappa(table, power) for name, power in _KAPPAS.items()}
        kappas.append(list(values.values()))
        values["raw_agreement"] = coefficients.raw_agreement(table)
        pairs.append(
            {
                "raters": list(pair),
                "epochs": int(table[0].sum()),
                **_described(values, len(theirs), _ONE_STATE if table[0].any() else _NOTHING_SHARED, intervals),
                "confusion": table[0].astype(int).tolist(),
                "onset_differences": _differences(matches[pair], states) | {"onsets": matches[pair]},
            }
        )

    any_two = np.tensordot(weights, [unit.any_two for unit in units], 1)
    everyone = np.tensordot(weights, [unit.everyone for unit in units], 1)
    by_pair = np.reshape(kappas, (len(pairs), len(_KAPPAS), len(weights)))
    values = {
        **dict(zip(_KAPPAS, coefficients.ratio(np.nansum(by_pair, 0), np.isfinite(by_pair).sum(0)), strict=True)),
        "fleiss_kappa": coefficients.fleiss_kappa(everyone),
        "alpha_nominal": coefficients.krippendorff_alpha(any_two),
        "alpha_ordinal": coefficients.krippendorff_alpha(any_two, ordinal=True),
        "raw_agreement": coefficients.raw_agreement(any_two),
    }
    ratings_by_state = any_two[0].sum(axis=0)
    overall = _described(values, len(units), _ONE_STATE if ratings_by_state.any() else _NOTHING_SHARED, intervals)
    if ratings_by_state.any() and not everyone[0].any():
        overall["reasons"]["fleiss_kappa"] = _NOTHING_COMPLETE
    prevalence = coefficients.ratio(ratings_by_state, ratings_by_state.sum())
    return {
        "format": 1,
        "states": list(states),
        "raters": sorted({rater for drive in drives for rater in drive.ratings}),
        "drives": len(shared),
        "epoch_s": epoch_s,
        "epochs": sum(unit.epochs for unit in units),
        **overall,
        "resampled": resampled,
        "prevalence": dict(zip(states, map(_number, prevalence), strict=True)),
        "onset_differences": _differences([match for found in matches.values() for match in found], states),
        "pairs": pairs,
    }


def _units(drives: Sequence[RatedDrive], states: Sequence[str], epoch_s: float) -> tuple[list[_Unit], str]:
    """Whole drives where there are enough, since a rater's bias can last a drive; else blocks of epochs."""
    coded = []
    for ratings, duration_s in drives:
        edges_s, raters = epoch_edges(duration_s, epoch_s), sorted(ratings)
        codes = np.array([epoch_states(ratings[rater], edges_s, states) for rater in raters])
        codes = codes[:, np.sum(codes != MISSING, axis=0) > 1]
        if codes.size:
            coded.append((raters, codes))
    if len(coded) >= bootstrap.FEWEST_UNITS:
        return [_unit(raters, codes, len(states)) for raters, codes in coded], "drives"
    blocks = [(raters, block) for raters, codes in coded for block in np.split(codes, block_starts(codes)[1:], axis=1)]
    nothing = np.zeros((len(states), len(states)))
    return [_unit(*block, len(states)) for block in blocks] or [_Unit(0, nothing, nothing, {})], "blocks"


def _unit(raters: Sequence[str], codes: NDArray[np.intp], state_count: int) -> _Unit:
    chosen = (codes[..., None] == np.arange(state_count)).astype(float)  # raters × epochs × states
    votes = chosen.sum(axis=0)
    complete = votes[votes.sum(axis=1) == len(raters)]
    tables = {(a, b): ours.T @ theirs for (a, ours), (b, theirs) in combinations(zip(raters, chosen, strict=True), 2)}
    return _Unit(
        len(votes),
        coefficients.coincidences(votes).sum(axis=0),
        coefficients.coincidences(complete, per_epoch=True).sum(axis=0),
        {pair: table for pair, table in tables.items() if table.any()},
    )


def _described(values: Mapping[str, Array], units: int, why_undefined: str, intervals: bool) -> dict[str, Any]:
    """Each of ``values`` holds a statistic of the data, followed by that of every resample."""
    numbers = {name: _number(value[0]) for name, value in values.items()}
    found = {name: bootstrap.interval(value[1:], units) for name, value in values.items()}
    lacking = [name for name in values if intervals and numbers[name] is not None and found[name] is None]
    return {
        **numbers,
        "reasons": {name: why_undefined for name, number in numbers.items() if number is None},
        "intervals": found,
        "interval_reasons": dict.fromkeys(lacking, _TOO_FEW if units < bootstrap.FEWEST_UNITS else _NO_SPREAD),
    }


def _differences(matches: Sequence[dict[str, Any]], states: Sequence[str]) -> dict[str, Any]:
    by_state = {state: summarise([match for match in matches if match["state"] == state]) for state in states}
    return summarise(matches) | {"by_state": by_state}


def _number(value: float) -> float | None:
    return round(float(value), 12) + 0.0 if np.isfinite(value) else None
