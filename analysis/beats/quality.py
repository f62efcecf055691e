"""The quality index: whether a run of chosen peaks is a heart beating, or the tallest points of noise."""

import numpy as np
from numpy.typing import NDArray

from analysis.beats.candidates import Candidates
from analysis.beats.rhythm import Floats, usual_interval_s
from analysis.filters import Samples, excerpts, running_quantile, runs
from analysis.intervals import LONGEST_IBI_MS
from analysis.spans import Spans

Mask = NDArray[np.bool_]

FEWEST_BEATS = 4
# Noise of any colour scores about 0.5, and a clean ECG near the ceiling.
_CEILING, _PASSABLE, _CONVINCING = 6.0, 1.3, 2.3
_ALIKE = 0.85
_LEAST_SHARPNESS = 0.06
_MOST_IRREGULARITY = 0.35
_WITNESSES, _CONVINCING_SHARE = 60, 0.2
# A tall stranger may be a ventricular beat, but three among seven are movement. A giant one is never a beat.
_TALL, _GIANT = 2.0, 8.0
_LONGEST_S = LONGEST_IBI_MS / 1000


def likeness(band: Samples, rate_hz: float, time_s: Floats) -> Floats:
    """Each beat's best correlation with one of the three beats on either side, so that two shapes may alternate."""
    at = np.clip(np.rint(time_s * rate_hz).astype(np.intp), 0, len(band) - 1)
    waves = excerpts(band, at, round(0.15 * rate_hz)).astype(np.float64)
    waves /= np.maximum(np.linalg.norm(waves, axis=1), 1e-300)[:, None]
    best = np.zeros(len(waves))
    for shift in (1, 2, 3):
        match = np.einsum("ij,ij->i", waves[shift:], waves[:-shift])
        best[shift:] = np.maximum(best[shift:], match)
        best[:-shift] = np.maximum(best[:-shift], match)
    return best


def trusted(beats: Candidates, time_s: Floats, alike: Floats) -> Mask:
    """Which beats to keep: those in a passable run that has convincing beats nearby.

    The index is the beats' contrast with the noise floor times the square of their likeness, each a running median.
    """
    contrast = np.minimum(beats.height / beats.floor, _CEILING)
    passable = running_quantile(contrast, 2) * running_quantile(alike, 3) ** 2 > _PASSABLE
    stranger = (alike < 0.8) & (beats.height > _TALL * running_quantile(beats.height, 40, 0.25))
    passable &= running_quantile(stranger.astype(np.float32), 3, 0.67) == 0
    usually_alike = running_quantile(alike, 4)
    convincing = (
        (running_quantile(contrast, 4) * usually_alike**2 > _CONVINCING)
        & (usually_alike > _ALIKE)
        & (running_quantile(beats.sharpness, 4) > _LEAST_SHARPNESS)
        & _recurs(beats.height)
        & np.pad(_recurs(np.diff(time_s)) & (usual_interval_s(time_s) < _LONGEST_S), (1, 0), mode="edge")
    )
    artefact = (beats.height > _GIANT * running_quantile(beats.height, 15, 0.6)) & (alike < 0.95)
    kept = _witnessed(passable, convincing) & ~artefact
    sound = (alike > np.maximum(running_quantile(alike, 7, 0.75) - 0.15, 0.7)) & (contrast * alike**2 > _PASSABLE)
    return _trimmed(kept, time_s, sound)


def _recurs(sizes: NDArray) -> Mask:
    """Whether heights or intervals come round again, every beat or every second or third. Those of clicks do not."""
    logs = np.log(np.maximum(sizes, 1e-30))
    recurs = np.zeros(len(sizes), bool)
    for lag in range(1, min(3, len(sizes) // 2) + 1):
        change = running_quantile(np.abs(logs[lag:] - logs[:-lag]), 7)
        recurs |= np.pad(change < _MOST_IRREGULARITY, (0, lag), mode="edge")
    return recurs


def _witnessed(passable: Mask, convincing: Mask) -> Mask:
    bounds = runs(passable)
    first, stop = np.repeat(bounds, bounds[:, 1] - bounds[:, 0], axis=0).T
    at = np.flatnonzero(passable)
    first, stop = np.maximum(first, at - _WITNESSES), np.minimum(stop, at + _WITNESSES + 1)
    before = np.r_[0, np.cumsum(convincing)]
    kept = np.zeros_like(passable)
    kept[at] = before[stop] - before[first] >= np.maximum(_CONVINCING_SHARE * (stop - first), FEWEST_BEATS)
    return kept


def _joined(kept: Mask, time_s: Floats) -> Mask:
    """For each beat and one more: whether it continues the run of the beat before."""
    return np.r_[False, kept[1:] & kept[:-1] & (np.diff(time_s) <= _LONGEST_S), False]


def _trimmed(kept: Mask, time_s: Floats, sound: Mask) -> Mask:
    """Make each run start and end on a beat that is sound by itself: the step into a dead stretch is none."""
    run = np.cumsum(~_joined(kept, time_s)[:-1])
    sound = sound & kept
    sound_before = np.maximum.accumulate(np.where(sound, run, 0)) == run
    sound_after = np.minimum.accumulate(np.where(sound, run, run[-1] + 1)[::-1])[::-1] == run
    return sound_before & sound_after


def usable_spans(kept: Mask, time_s: Floats, duration_s: float) -> Spans:
    """The runs of kept beats, each with nearly half an interval to spare, or up to an end of the file that is near."""
    joined = _joined(kept, time_s)
    first, last = np.flatnonzero(kept & ~joined[:-1]), np.flatnonzero(kept & ~joined[1:])
    usual_s = np.pad(np.minimum(usual_interval_s(time_s), _LONGEST_S), 1, mode="edge")
    spare_s = 0.45 * np.minimum(usual_s, np.r_[np.inf, np.diff(time_s), np.inf])
    spans = np.c_[time_s[first] - spare_s[first], time_s[last] + spare_s[last + 1]]
    if len(spans) and spans[0, 0] < usual_s[0]:
        spans[0, 0] = 0
    if len(spans) and spans[-1, 1] > duration_s - usual_s[-1]:
        spans[-1, 1] = duration_s
    return spans
