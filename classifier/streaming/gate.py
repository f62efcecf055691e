"""Whether the heart has left the range in which this driver's own wanders at rest."""

import math
from dataclasses import dataclass, field

from classifier.streaming.intervals import KeptIntervals

# Each span in seconds, and the least and the most change of mean IBI (as a logarithm) that it may ask for.
SPANS = ((4, 0.115, 0.2), (10, 0.07, 0.115), (60, 0.04, 0.08))
_SPREADS = 3.9
# Two minutes show little of a heart's slow swings, so the spread starts from a usual one, worth this many seconds.
_USUAL_SPREADS, _USUAL_S = (0.032, 0.024, 0.012), 60
# Learning then stops, or a slow slide into drowsiness would come to count as rest.
_LEARNT_S = 600


def levels(kept: KeptIntervals) -> list[float | None]:
    """The logarithm of mean IBI over each span, where most of the span was kept."""
    found = [(span_s, *kept.since(kept.latest_s - span_s)) for span_s, _, _ in SPANS]
    return [math.log(total_s / count) if total_s >= 0.7 * span_s else None for span_s, count, total_s in found]


@dataclass
class Gate:
    """``moments`` has the count, sum and sum of squares of each span's level at rest."""

    moments: list[list[float]] = field(default_factory=lambda: [[0.0, 0.0, 0.0] for _ in SPANS])

    def learn(self, now: list[float | None]) -> None:
        for moments, level in zip(self.moments, now, strict=True):
            if level is not None and moments[0] < _LEARNT_S:
                moments[:] = moments[0] + 1, moments[1] + level, moments[2] + level**2

    def is_open(self, now: list[float | None]) -> bool:
        judged = False
        for (count, total, squares), level, (_, least, most), usual in zip(
            self.moments, now, SPANS, _USUAL_SPREADS, strict=True
        ):
            if level is None or not count:
                continue
            judged = True
            spread = math.sqrt((squares - total**2 / count + _USUAL_S * usual**2) / (count + _USUAL_S))
            if abs(level - total / count) > min(max(_SPREADS * spread, least), most):
                return True
        return not judged
