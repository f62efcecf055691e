"""Beats from an ECG that is still being recorded."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.beats import detect_beats
from analysis.spans import holds

HEARD_S = 20
# The filters need this much signal after a beat to tell it from a P wave, and to time it as they would later.
_SETTLE_S = 0.3
# A beat that looked doubtful at first, such as a ventricular one, may be confirmed for this long.
_CONFIRM_S = 8.0
_SAME_BEAT_S = 0.2
_MOST_VOTES = 60


@dataclass
class BeatTracker:
    """Asks the offline detector about the last :data:`HEARD_S` seconds, once a second, and keeps what is new.

    A beat is never taken back. ``votes`` is the running vote on polarity: hopping between the R and S waves from one
    second to the next would pass for variability.
    """

    recent_s: list[float] = field(default_factory=list)
    votes: int = 0

    def hear(self, samples: NDArray[Any], rate_hz: float, start_s: float) -> list[tuple[float, float]]:
        """The start and end of each new interval, given the latest samples and the time of the first."""
        now_s = start_s + len(samples) / rate_hz
        found = detect_beats(samples, rate_hz)
        if len(found.times_s):
            self.votes = max(-_MOST_VOTES, min(self.votes + (1 if found.inverted else -1), _MOST_VOTES))
            if self.votes and found.inverted != (self.votes > 0):
                found = detect_beats(samples, rate_hz, inverted=self.votes > 0)
        last_s = self.recent_s[-1] if self.recent_s else -math.inf
        times_s = (found.times_s + start_s).round(6)
        new_s = times_s[(times_s > max(last_s + _SAME_BEAT_S, now_s - _CONFIRM_S)) & (times_s <= now_s - _SETTLE_S)]
        before_s = np.r_[last_s, new_s][:-1]
        joined = holds(found.usable_s + start_s, before_s, new_s)
        # An interval must not bridge a beat that was confirmed too late to be taken.
        joined[:1] &= np.count_nonzero((times_s > last_s + _SAME_BEAT_S) & (times_s <= now_s - _CONFIRM_S)) == 0
        self.recent_s = [time_s for time_s in self.recent_s if time_s > now_s - HEARD_S] + new_s.tolist()
        return list(zip(before_s[joined].tolist(), new_s[joined].tolist(), strict=True))


def is_absent(samples: NDArray[Any]) -> bool:
    """Whether a stretch is mostly lost, or a flat line as from a loose electrode."""
    known = samples[np.isfinite(samples)]
    return bool(2 * len(known) <= len(samples) or known.min() == known.max())
