"""The recent intervals that can be believed, each judged once, when it ends."""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from analysis.intervals import LONGEST_IBI_MS, OUTLIER_SHARE, SHORTEST_IBI_MS
from analysis.spans import merged
from analysis.streams import Beats

_NEIGHBOURS = 7


@dataclass
class KeptIntervals:
    """The rule of :func:`analysis.intervals.clean_intervals`, with only earlier neighbours as the yardstick.

    ``totals_s`` is the kept time up to the end of each interval, since the drive began.
    """

    starts_s: list[float] = field(default_factory=list)
    ends_s: list[float] = field(default_factory=list)
    totals_s: list[float] = field(default_factory=list)
    total_s: float = 0.0
    neighbours_ms: list[float] = field(default_factory=list)
    last_end_s: float = -1e9
    forgotten_s: float = 0.0

    def add(self, start_s: float, end_s: float) -> None:
        ibi_ms, touches = 1000 * (end_s - start_s), start_s == self.last_end_s
        follows_kept = touches and self.ends_s[-1:] == [start_s]
        self.last_end_s = end_s
        if not SHORTEST_IBI_MS <= ibi_ms <= LONGEST_IBI_MS:
            return
        previous_ms = self.neighbours_ms[-1] if touches and self.neighbours_ms else ibi_ms
        self.neighbours_ms = [*self.neighbours_ms[1 - _NEIGHBOURS :], ibi_ms]
        believed = abs(ibi_ms - previous_ms) <= OUTLIER_SHARE * previous_ms
        if not follows_kept:
            typical_ms = sorted(self.neighbours_ms)[len(self.neighbours_ms) // 2]
            believed = abs(ibi_ms - typical_ms) <= OUTLIER_SHARE / (1 if believed else 2) * typical_ms
        if believed:
            self.total_s = round(self.total_s + end_s - start_s, 6)
            self.starts_s.append(start_s)
            self.ends_s.append(end_s)
            self.totals_s.append(self.total_s)

    @property
    def latest_s(self) -> float:
        return self.ends_s[-1] if self.ends_s else -1e9

    def since(self, time_s: float) -> tuple[int, float]:
        """How many kept intervals end after ``time_s``, and their length in all."""
        first = bisect_right(self.ends_s, time_s)
        if first == len(self.ends_s):
            return 0, 0.0
        whole_s = self.total_s - self.totals_s[first] + self.ends_s[first] - self.starts_s[first]
        return len(self.ends_s) - first, whole_s

    def forget(self, before_s: float) -> None:
        count, self.forgotten_s = bisect_right(self.ends_s, before_s), max(before_s, 0.0)
        del self.starts_s[:count], self.ends_s[:count], self.totals_s[:count]

    def as_beats(self) -> Beats:
        """Beats whose usable spans are exactly the kept intervals. There must be one."""
        spans = np.column_stack([self.starts_s, self.ends_s])
        return Beats(np.unique(spans), merged(spans), self.forgotten_s, self.ends_s[-1])
