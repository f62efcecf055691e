"""What the beat editor shows of a whole signal, on the drive's clock."""

import math
from typing import Any

import numpy as np

from analysis.corrections import doubtful_beats
from analysis.intervals import Intervals, clean_intervals
from analysis.spans import holds
from analysis.streams import Beats
from labeling.drives import corrections, derived
from labeling.drives.models import Stream

MOST_PAIRS = 2000


def beat_review(stream: Stream) -> dict[str, Any]:
    beats, clock = derived.drive_beats(stream), stream.clock
    intervals = clean_intervals(beats, outlier_share=stream.outlier_share)
    unbroken = holds(beats.usable_s, intervals.start_s, intervals.end_s)
    return {
        "beats": len(beats.times_s),
        "usable_fraction": beats.usable_fraction,
        "outlier_share": stream.outlier_share,
        "rejected": int(np.sum(unbroken & ~intervals.kept)),
        "doubtful_s": doubtful_beats(beats, stream.outlier_share).round(4).tolist(),
        "poincare": _poincare(beats, intervals),
        "corrections": [
            {
                "id": row.pk,
                "action": row.action,
                "time_s": round(clock.to_drive(row.time_s), 4),
                "to_s": None if row.to_s is None else round(clock.to_drive(row.to_s), 4),
                "author": row.author and row.author.username,
                "author_id": row.author_id,
                "created_at": row.created_at,
            }
            for row in corrections.standing(stream)
        ],
    }


def _poincare(beats: Beats, intervals: Intervals) -> dict[str, list[Any]]:
    """Successive intervals, with the beat between them. Kept and rejected pairs are thinned apart: few are rejected."""
    unbroken = holds(beats.usable_s, intervals.start_s[:-1], intervals.end_s[1:])
    kept = intervals.kept[:-1] & intervals.kept[1:]
    groups = np.flatnonzero(kept), np.flatnonzero(unbroken & ~kept)
    shown = np.concatenate([group[:: math.ceil(len(group) / MOST_PAIRS) or 1] for group in groups])
    return {
        "time_s": intervals.end_s[shown].round(4).tolist(),
        "ibi_ms": intervals.ibi_ms[shown].round(1).tolist(),
        "next_ms": intervals.ibi_ms[shown + 1].round(1).tolist(),
        "kept": kept[shown].tolist(),
    }
