"""A mean with its errors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def summarise(values: ArrayLike) -> dict[str, Any]:
    """The count, mean, standard deviation (n - 1), standard error and 95% t interval of the values that are not NaN."""
    from scipy.special import stdtrit

    present = np.asarray(values, dtype=float)
    present = present[~np.isnan(present)]
    count = len(present)
    if count < 2:
        return {"n": count, "mean": float(present[0]) if count else None, "sd": None, "se": None, "interval": None}
    mean, sd = float(present.mean()), float(present.std(ddof=1))
    se = sd / count**0.5
    reach = float(stdtrit(count - 1, 0.975)) * se
    return {"n": count, "mean": mean, "sd": sd, "se": se, "interval": [mean - reach, mean + reach]}
