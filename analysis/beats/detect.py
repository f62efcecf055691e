"""The detector's steps, in order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis import spans
from analysis.beats import quality
from analysis.beats.candidates import find_candidates, qrs_band
from analysis.beats.peaks import Complexes
from analysis.beats.rhythm import choose_beats
from analysis.beats.trace import dropouts, working_trace
from analysis.filters import excerpts
from analysis.intervals import clean_intervals
from analysis.streams import Beats

LOWEST_RATE_HZ = 50.0
_SHORTEST_S = 2.0
_BRIDGED_S = 0.01
_EDGE_S = 0.03
_EXCERPTS, _EXCERPT_S = 6, 20.0


class _Detection(NamedTuple):
    beats: Beats
    likeness: float = 0.0
    sharpness: float = 0.0


def detect_beats(samples: NDArray, rate_hz: float, *, inverted: bool | None = None) -> Beats:
    """The R peaks of one ECG lead, in seconds since its first sample, and the spans in which they can be trusted.

    ``samples`` may have any unit and offset, with NaN for a dropout. ``inverted`` overrides the vote on polarity.
    Noise, hum, a flat line or a rate under 50 Hz gives no beats and no usable span.
    """
    return _detect(np.asarray(samples), rate_hz, inverted).beats


# Some recorders write the largest number they have for a bad sample, and its square overflows.
@np.errstate(over="ignore", invalid="ignore")
def _detect(samples: NDArray, rate_hz: float, inverted: bool | None) -> _Detection:
    duration_s = len(samples) / rate_hz
    nothing = _Detection(Beats(np.empty(0), np.empty((0, 2)), 0.0, duration_s, bool(inverted)))
    if rate_hz < LOWEST_RATE_HZ or duration_s < _SHORTEST_S:
        return nothing
    trace, trace_hz = working_trace(samples, rate_hz)
    band = qrs_band(trace, trace_hz)
    found = find_candidates(trace, band, trace_hz)
    holes_s = dropouts(samples) / rate_hz
    holes_s = holes_s[holes_s[:, 1] - holes_s[:, 0] > _BRIDGED_S + 1e-9]
    recorded_s = spans.without(np.array([[0.0, duration_s]]), holes_s)
    found = found[spans.holds(recorded_s, found.time_s - _EDGE_S, found.time_s + _EDGE_S)]
    chosen = choose_beats(found)
    if len(chosen) < quality.FEWEST_BEATS:
        return nothing
    found = found[chosen]
    complexes = Complexes(trace, trace_hz, found.time_s)

    def vote(voters: NDArray[np.bool_]) -> bool:
        contrast = float(np.median((found.height / found.floor)[voters]))
        return complexes.point_down(voters, contrast) if inverted is None else inverted

    def judge(points_down: bool) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
        time_s = complexes.peak_times_s(points_down)
        alike = quality.likeness(band, trace_hz, time_s)
        return time_s, alike, quality.trusted(found, time_s, alike)

    points_down = vote(np.ones(len(found), bool))
    time_s, alike, kept = judge(points_down)
    if kept.any() and vote(kept) != points_down:  # noise had swayed the vote
        points_down = not points_down
        time_s, alike, kept = judge(points_down)
    if not kept.any():
        return nothing
    usable_s = spans.without(quality.usable_spans(kept, time_s, duration_s), holes_s)
    # Whole microseconds, so that a beats file holds the very same times.
    times_s = time_s[kept].round(6)
    beats = Beats(times_s[spans.holds(usable_s, times_s, times_s)], usable_s, 0.0, duration_s, points_down)
    return _Detection(beats, float(np.median(alike[kept])), float(np.median(found.sharpness[kept])))


def ecg_score(samples: NDArray, rate_hz: float) -> float:
    """From 0 to 1, how much a channel looks like a clean ECG, judged on the better half of a few excerpts.

    An ECG scores over 0.5 as a rule. A pulse wave, breathing, EEG or a trigger line scores under 0.2.
    """
    length = max(round(_EXCERPT_S * rate_hz), 1)
    count = min(max(len(samples) // length, 1), _EXCERPTS)
    middles = (np.arange(count) + 0.5) / count * len(samples)
    starts = np.maximum(middles - length / 2, 0).astype(int)
    scores = sorted(_excerpt_score(np.asarray(samples[start : start + length]), rate_hz) for start in starts)
    return float(np.mean(scores[count // 2 :]))


def _excerpt_score(samples: NDArray, rate_hz: float) -> float:
    beats, likeness, sharpness = _detect(samples, rate_hz, None)
    if len(beats.times_s) < quality.FEWEST_BEATS:
        return 0.0
    steady = 0.5 + 0.5 * clean_intervals(beats).kept.mean()
    # A pulse wave is blunter than the widest QRS, and a trigger line has nothing where the T wave should be.
    sharp = np.interp(sharpness, (0.09, 0.15, 0.25), (0, 0.8, 1))
    trace, trace_hz = working_trace(samples, rate_hz)
    qrs, t_wave = (
        np.median(np.ptp(excerpts(trace, at.clip(0, len(trace) - 1), round(0.1 * trace_hz)), axis=1))
        for at in (np.rint((beats.times_s + lag_s) * trace_hz).astype(np.intp) for lag_s in (0, 0.28))
    )
    wavy = np.interp(t_wave / qrs, (0.005, 0.02), (0.1, 1))
    return float(beats.usable_fraction * likeness * steady * sharp * wavy)
