"""Agreement coefficients from tables of counts. Leading axes are batches, and NaN stands for undefined."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 1e-12, bottom, np.nan)


def raw_agreement(table: Array) -> Array:
    return ratio(np.trace(table, axis1=-2, axis2=-1), table.sum(axis=(-2, -1)))


def cohen_kappa(table: Array, power: int = 0) -> Array:
    """Cohen (1960, 1968), from one rater's states against the other's.

    A disagreement weighs its distance along the states to ``power``: 0 is plain, 1 linear and 2 quadratic.
    """
    order = np.arange(table.shape[-1])
    distance = np.abs(order[:, None] - order)
    weights = (distance > 0) * distance**power
    by_chance = table.sum(axis=-1)[..., :, None] * table.sum(axis=-2)[..., None, :]
    return 1 - table.sum(axis=(-2, -1)) * _weighted_ratio(table, by_chance, weights)


def coincidences(votes: Array, *, per_epoch: bool = False) -> Array:
    """Each epoch's ordered pairs of ratings, from its votes by state. An epoch with one rating has none.

    The pairs of an epoch weigh as much as its ratings together (Krippendorff), or as one with ``per_epoch`` (Fleiss).
    """
    raters = votes.sum(axis=-1)[..., None, None]
    pairs = votes[..., :, None] * (votes[..., None, :] - np.eye(votes.shape[-1]))
    return pairs / np.maximum(1, (raters - 1) * (raters if per_epoch else 1))


def fleiss_kappa(table: Array) -> Array:
    """Fleiss (1971), from summed :func:`coincidences` per epoch. On that table it has the form of Cohen's kappa."""
    return cohen_kappa(table)


def krippendorff_alpha(table: Array, *, ordinal: bool = False) -> Array:
    """Krippendorff (2011), from summed :func:`coincidences`."""
    totals = table.sum(axis=-1)
    ranks = np.cumsum(totals, axis=-1) - totals / 2
    weights = (ranks[..., :, None] - ranks[..., None, :]) ** 2 if ordinal else 1 - np.eye(table.shape[-1])
    by_chance = totals[..., :, None] * totals[..., None, :]
    return 1 - (totals.sum(axis=-1) - 1) * _weighted_ratio(table, by_chance, weights)


def _weighted_ratio(observed: Array, by_chance: Array, weights: NDArray) -> Array:
    return ratio(np.sum(observed * weights, axis=(-2, -1)), np.sum(by_chance * weights, axis=(-2, -1)))
