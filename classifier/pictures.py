"""Windows as pictures, drawn a batch at a time so that memory does not grow with the study."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.learners import Arrays
from classifier.samples import Samples
from classifier.tracks import Floats, Indices

# Huang, Luo & Peng (2020): 28 bins, 25 ms wide at the ends and 20 ms wide between.
PUBLISHED_EDGES_MS = np.r_[600:700:25, 700:1100:20, 1100:1201:25].astype(float)
_ROUNDING_MS = 1e-6


def fit_pictures(design: Design, samples: Samples, rows: Indices) -> Arrays:
    """Fitted bins are even over the middle 99% of the training intervals, and the outer two take the rest."""
    if design.inputs == "scalogram":
        return {}
    if design.bins == "published":
        return {"edges_ms": PUBLISHED_EDGES_MS}
    low, high = np.percentile([_intervals_ms(samples, row, design.beats) for row in rows], [0.5, 99.5])
    edges = np.linspace(low, high + 1, len(PUBLISHED_EDGES_MS))
    return {"edges_ms": np.r_[0, edges[1:-1], 1e6]}


@dataclass(frozen=True, eq=False)
class Pictures:
    """The pictures of some rows of ``samples``. Indexing draws them."""

    design: Design
    encoding: Arrays
    samples: Samples
    rows: Indices

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Any) -> NDArray[np.float32]:
        rows, design = self.rows[which], self.design
        if design.inputs == "ibi_picture":
            ibi_ms = np.array([_intervals_ms(self.samples, row, design.beats) for row in rows])
            return one_hot(ibi_ms, self.encoding["edges_ms"])
        from classifier.scalograms import scalograms

        tracks = [(self.samples.track_of(row), self.samples.spans[row]) for row in rows]
        windows = [track.shelf.window(track.drive, span[0], span[1], design.window_s) for track, span in tracks]
        return scalograms(np.array(windows), design.picture_px)


def one_hot(ibi_ms: Floats, edges_ms: Floats) -> NDArray[np.float32]:
    """Shape (pictures, bins, intervals). An interval outside the bins leaves its column blank."""
    edges_ms = np.r_[edges_ms[:-1] - _ROUNDING_MS, edges_ms[-1] + _ROUNDING_MS]
    return (np.digitize(ibi_ms, edges_ms)[:, None] == np.arange(1, len(edges_ms))[:, None]).astype(np.float32)


def _intervals_ms(samples: Samples, row: int, count: int) -> Floats:
    intervals = samples.track_of(row).intervals
    first = np.searchsorted(intervals.start_s, samples.spans[row, 0])
    return intervals.ibi_ms[first : first + count]
