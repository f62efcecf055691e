"""95% intervals from resampling whole drives or blocks of epochs."""

from statistics import NormalDist

import numpy as np

from analysis.agreement.coefficients import Array

FEWEST_UNITS = 5
_RESAMPLES = 1000


def unit_weights(units: int, *, resample: bool) -> Array:
    """How often each unit counts: once in the first row, and as drawn with replacement in each further row."""
    draws = np.random.default_rng(0).multinomial(units, np.full(units, 1 / units), _RESAMPLES if resample else 0)
    return np.vstack([np.ones(units), draws])


def interval(resampled: Array, units: int) -> list[float] | None:
    """The expanded percentile interval (Hesterberg 2015), which is wider for few units, as Student's t is.

    None where the units are too few, or the resamples too often undefined or all alike, to say anything.
    """
    defined = resampled[np.isfinite(resampled)]
    if units < FEWEST_UNITS or len(defined) < 0.8 * _RESAMPLES or np.ptp(defined) < 1e-9:
        return None
    freedom = units - 1
    t = 1.95996 + 2.3723 / freedom + 2.8225 / freedom**2 + 2.556 / freedom**3  # Fisher's series for t(0.975)
    tail = NormalDist().cdf(-t * (units / freedom) ** 0.5)
    return np.quantile(defined, [tail, 1 - tail]).tolist()
