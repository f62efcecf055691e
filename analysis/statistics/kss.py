"""Karolinska Sleepiness Scale reports of those who got drowsy, against those who did not (Tjolleng 2021)."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from analysis.statistics.summary import summarise


def compare_kss(reports: Mapping[str, Sequence[float]], got_drowsy: Collection[str]) -> dict[str, Any]:
    """``reports`` holds every participant's KSS values, of which their mean counts once.

    ``anova`` is the paper's one-way test between the groups. KSS is ordinal, so ``mann_whitney`` stands beside it.
    """
    from scipy.special import fdtrc
    from scipy.stats import mannwhitneyu

    means = {name: float(np.mean(own)) for name, own in reports.items() if len(own)}
    members = {
        "drowsy": [name for name in means if name in got_drowsy],
        "not_drowsy": [name for name in means if name not in got_drowsy],
    }
    drowsy, awake = (np.array([means[name] for name in names]) for names in members.values())
    anova = ranks = reason = None
    if not len(drowsy) or not len(awake) or len(means) < 3:
        reason = "The test needs KSS from three participants, of whom some got drowsy and some did not."
    elif (within := float(len(drowsy) * drowsy.var() + len(awake) * awake.var())) < 1e-12:
        reason = "KSS does not vary within either group, so there is no error to test against."
    else:
        between, error_df = (
            len(drowsy) * len(awake) / len(means) * float(drowsy.mean() - awake.mean()) ** 2,
            len(means) - 2,
        )
        ratio = between / (within / error_df)
        anova = {"f": ratio, "df": [1, error_df], "p": float(fdtrc(1, error_df, ratio))}
        test = mannwhitneyu(drowsy, awake)
        ranks = {"u": float(test.statistic), "p": float(test.pvalue)}
    return {
        "format": 1,
        "groups": {
            group: summarise([means[name] for name in names]) | {"participants": names}
            for group, names in members.items()
        },
        "anova": anova,
        "mann_whitney": ranks,
        "untested_because": reason,
        "without_kss": [name for name in reports if name not in means],
    }
