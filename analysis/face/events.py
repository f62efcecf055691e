"""From a face's shape over time to cues and lanes, scaled to the person."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.face.shape import Shape

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

CLOSURE_S = 0.5
PERCLOS_WINDOW_S = 60

_SHUT, _OPEN_AGAIN, _PERCLOS_SHUT = 0.3, 0.35, 0.2  # of the person's open eye; PERCLOS counts lids 80% closed
_NARROWEST_OPEN_EYE = 0.16  # height over width; stands in where the eyes never open
_TURNED_DEG, _PROFILE_DEG, _TURNING_DEG_PER_S = 25, 50, 60
_NOD_DEG, _NOD_EDGE_DEG, _NOD_S = 15, 12, 0.25
_YAWN, _YAWN_EDGE, _YAWN_S = 0.5, 0.3, 1.5  # the mouth's height over its width, beyond rest
_FLICKER_S = 0.25  # a face lost or found for less than this is the tracker's doing
_POSTURE_S = 60
_LANE_HZ = 10


class Cue(NamedTuple):
    """``kind`` is ``blink``, ``closure``, ``yawn``, ``nod`` or ``no_face``."""

    kind: str
    start_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Cues:
    """Events in time order, and lanes with a value for each tenth of a second, NaN where the eyes cannot be judged.

    ``eye_openness`` is the least in that tenth, from 0 (shut) to 1 (this person's open eye). ``perclos`` is the
    share of the past minute with the eyes shut, of the time in which they could be judged if that is at least half.
    """

    events: tuple[Cue, ...]
    duration_s: float
    times_s: Array
    eye_openness: Array
    perclos: Array

    def to_json(self) -> dict[str, Any]:
        lanes = {"times_s": self.times_s, "eye_openness": self.eye_openness, "perclos": self.perclos}
        return {
            "format": 1,
            "duration_s": self.duration_s,
            "events": [event._asdict() for event in self.events],
            "lanes": {
                name: [None if np.isnan(value) else value for value in values.round(3).tolist()]
                for name, values in lanes.items()
            },
        }


def cues_of(times_s: Array, shapes: Array, duration_s: float) -> Cues:
    """``shapes`` has a row of :class:`Shape` for each time, NaN without a face. A row holds until the next."""
    edges_s = np.append(times_s, duration_s)
    right_eye, left_eye, mouth, pitch_deg, yaw_deg = _without_flicker(edges_s, shapes).T
    seen = np.isfinite(yaw_deg)
    facing = seen & ~_is_turned(times_s, yaw_deg)
    eyes = _openness(np.where(facing, (right_eye + left_eye) / 2, np.nan))
    drop_deg = np.where(facing, pitch_deg, np.nan)
    drop_deg -= _usual(times_s, drop_deg)
    mouth = mouth - _usual(times_s, mouth)

    def cues(kind: str, runs: list[tuple[int, int]], least_s: float = 0.0) -> list[Cue]:
        found = (Cue(kind, round(float(edges_s[first]), 3), round(float(edges_s[end]), 3)) for first, end in runs)
        return [cue for cue in found if cue.end_s - cue.start_s >= least_s - 1e-9]

    shut = _runs(eyes < _OPEN_AGAIN, reaching=eyes < _SHUT)
    # Without open eyes on both sides, a short run may be the end of something longer, or of nothing.
    watched = [(first, end) for first, end in shut if facing[max(0, first - 1) : end + 1].all()]
    events = [
        *(cue for cue in cues("blink", watched) if cue.end_s - cue.start_s < CLOSURE_S - 1e-9),
        *cues("closure", shut, CLOSURE_S),
        *cues("yawn", _runs(mouth > _YAWN_EDGE, reaching=mouth > _YAWN), _YAWN_S),
        *cues("nod", _runs(drop_deg > _NOD_EDGE_DEG, reaching=drop_deg > _NOD_DEG), _NOD_S),
        *cues("no_face", _runs(~seen)),
    ]
    return Cues(tuple(sorted(events, key=lambda cue: cue.start_s)), duration_s, *_lanes(edges_s, eyes))


def _runs(mask: Mask, reaching: Mask | None = None) -> list[tuple[int, int]]:
    """The first index and the end of each run of ``mask``; with ``reaching``, only of runs in which that holds too."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [(first, end) for first, end in changes if reaching is None or reaching[first:end].any()]


def _without_flicker(edges_s: Array, shapes: Array) -> Array:
    shapes = np.array(shapes, float).reshape(-1, len(Shape._fields))
    for lost in (False, True):
        for first, end in _runs(np.isnan(shapes[:, 0]) == lost):
            if first > 0 and end < len(shapes) and edges_s[end] - edges_s[first] < _FLICKER_S:
                shapes[first:end] = (shapes[first - 1] + shapes[end]) / 2
    return shapes


def _usual(times_s: Array, values: Array) -> Array:
    """The median within a minute either side, which follows a driver who shifts in their seat."""
    known_s, known = times_s[np.isfinite(values)], values[np.isfinite(values)]
    if not len(known):
        return np.zeros(len(values))
    _, marks = np.unique(known_s // 10, return_index=True)
    spans = np.searchsorted(known_s, known_s[marks, None] + (-_POSTURE_S, _POSTURE_S))
    return np.interp(times_s, known_s[marks], [np.median(known[first:end]) for first, end in spans])


def _is_turned(times_s: Array, yaw_deg: Array) -> Mask:
    """Turned from where this camera usually sees the face, or turning fast: the lids cannot be judged then."""
    before, after = (np.interp(times_s + lag_s, times_s, yaw_deg) for lag_s in (-0.1, 0.1))
    turning = np.abs(after - before) / 0.2 > _TURNING_DEG_PER_S
    turned = turning | (np.abs(yaw_deg - _usual(times_s, yaw_deg)) > _TURNED_DEG) | (np.abs(yaw_deg) > _PROFILE_DEG)
    # A face that is lost in mid-turn, or passes the front between two sides, is turned throughout.
    for first, end in _runs(~turned):
        if first > 0 and end < len(turned) and times_s[end] - times_s[first] < CLOSURE_S:
            turned[first:end] = True
    return turned


def _openness(heights: Array) -> Array:
    """Scales so that 1 is this person's usual open eye, even if the eyes are shut for most of the video."""
    known = heights[np.isfinite(heights)]
    if not len(known):
        return heights
    lowest, widest = np.percentile(known, [0.5, 98])
    wide = max(_NARROWEST_OPEN_EYE, np.percentile(known[known >= min(widest, 0.5 * widest)], 60))
    shut = max(0, lowest) if lowest < _SHUT * wide else 0.1 * wide  # the latter where the eyes never shut
    return np.clip((heights - shut) / (wide - shut), 0, 1)


def _lanes(edges_s: Array, eyes: Array) -> tuple[Array, Array, Array]:
    times_s = np.arange(max(1, np.ceil(edges_s[-1] * _LANE_HZ - 1e-6))) / _LANE_HZ
    openness = eyes[np.searchsorted(edges_s[:-1], times_s + 1e-9, "right") - 1]
    np.fmin.at(openness, np.searchsorted(times_s, edges_s[:-1] + 1e-9, "right") - 1, eyes)

    def past_minute_s(mask: Mask) -> Array:
        total_s = np.append(0, np.cumsum(mask * np.diff(edges_s)))
        return np.interp(times_s, edges_s, total_s) - np.interp(times_s - PERCLOS_WINDOW_S, edges_s, total_s)

    judged_s = past_minute_s(np.isfinite(eyes))
    judged_s[judged_s < PERCLOS_WINDOW_S / 2] = np.nan
    return times_s, openness, past_minute_s(eyes <= _PERCLOS_SHUT) / judged_s
