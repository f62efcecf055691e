"""One-way repeated-measures ANOVA and Tukey's comparisons, of a complete table of participants by states."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from analysis.statistics.normalisation import Floats

ALPHA = 0.05


def repeated_measures(table: Floats) -> dict[str, Any] | None:
    """``p`` has the Greenhouse-Geisser correction, ``epsilon``. None where there is no error to test against."""
    from scipy.special import fdtrc

    if (error := _error(table)) is None:
        return None
    (people, states), (residuals, mean_square, error_df) = table.shape, error
    effect_df, between = states - 1, people * float(np.sum((table.mean(axis=0) - table.mean()) ** 2))
    ratio = between / effect_df / mean_square
    # The residuals' cross-products are the doubly centred covariance matrix, up to a factor that cancels.
    products = residuals.T @ residuals
    epsilon = float(np.clip(np.trace(products) ** 2 / (effect_df * np.sum(products**2)), 1 / effect_df, 1))
    return {
        "n": people,
        "f": ratio,
        "df": [effect_df, error_df],
        "p_uncorrected": float(fdtrc(effect_df, error_df, ratio)),
        "epsilon": epsilon,
        "df_corrected": [epsilon * effect_df, epsilon * error_df],
        "p": float(fdtrc(epsilon * effect_df, epsilon * error_df, ratio)),
        "partial_eta_squared": between / (between + mean_square * error_df),
    }


def tukey(table: Floats, states: Sequence[str]) -> dict[str, Any] | None:
    """Every pair's difference (second less first) and p against the ANOVA's error, and each state's letters."""
    from scipy.stats import studentized_range

    if (error := _error(table)) is None:
        return None
    _, mean_square, error_df = error
    means, pairs, differing = dict(zip(states, table.mean(axis=0).tolist(), strict=True)), [], []
    for first, second in combinations(states, 2):
        difference = means[second] - means[first]
        p = float(studentized_range.sf(abs(difference) / (mean_square / len(table)) ** 0.5, len(states), error_df))
        pairs.append({"states": [first, second], "difference": difference, "p": min(max(p, 0.0), 1.0)})
        if p < ALPHA:
            differing.append((first, second))
    found = letters(sorted(states, key=lambda state: -means[state]), differing)
    return {"pairs": pairs, "letters": {state: found[state] for state in states}}


def letters(ranked: Sequence[str], differing: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Letters that two states share exactly when they do not differ (Piepho 2004). The first in rank has A."""
    groups = {frozenset(ranked)}
    for first, second in differing:
        split = {group - {gone} if {first, second} <= group else group for group in groups for gone in (first, second)}
        groups = {group for group in split if not any(group < other for other in split)}
    ordered = sorted(groups, key=lambda group: sorted(map(ranked.index, group)))
    return {
        state: "".join(chr(ord("A") + at) for at, group in enumerate(ordered) if state in group) for state in ranked
    }


def _error(table: Floats) -> tuple[Floats, float, int] | None:
    """The residuals once people and states are taken out, their mean square and its degrees of freedom."""
    if min(table.shape) < 2:
        return None
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    if np.abs(residuals).max() <= 1e-12 * np.abs(table).max():
        return None
    error_df = (table.shape[0] - 1) * (table.shape[1] - 1)
    return residuals, float(np.sum(residuals**2)) / error_df, error_df
