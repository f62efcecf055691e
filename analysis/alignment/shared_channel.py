"""Alignment by a channel that two recorders share, as Arefnezhad et al. did with respiration."""

from collections.abc import Iterator

import numpy as np

from analysis.alignment.refine import Fit, overlap_s, refine
from analysis.alignment.result import Alignment
from analysis.alignment.search import COARSE_CUTOFF_HZ, COARSE_HZ, SHORTEST_OVERLAP_S, Match, Searcher
from analysis.alignment.series import Series, bursts, waveform
from analysis.beats import LOWEST_RATE_HZ, ecg_score
from analysis.clock import Clock
from analysis.errors import InputError
from analysis.streams import Signal

_EXCERPT_S, _MOST_EXCERPTS = 600.0, 12
_LEAST_CORRELATION, _WHOLE_CORRELATION = 0.5, 0.95
_JUMP_S = 0.5
# Unrelated breathing leads by about 1, and by more where only a few cycles overlap.
_LEAST_LEAD, _CHANCE_CYCLES = 2.2, 30
_FAIR_ERROR_S, _MOST_ERROR_S = 0.04, 0.1


def from_shared_channel(a: Signal, b: Signal, *, names: tuple[str, str] | None = None) -> Alignment:
    """The clock that maps ``b``'s time onto ``a``'s. ``names`` are the two files', for messages.

    Rates, gains and polarity may differ, and the two need overlap only in part. Refuses unless one shift fits far
    better than every other, which is what tells the same breathing from breathing at the same rate.
    """
    names = names or ("the first recording", "the second recording")
    for name, signal in zip(names, (a, b), strict=True):
        if signal.duration_s < SHORTEST_OVERLAP_S:
            raise InputError(
                f"Channel '{signal.channel}' of {name} lasts {signal.duration_s:.1f} s, and aligning needs "
                f"{SHORTEST_OVERLAP_S:g} s. Check its rate, or align by events."
            )
        if not np.fmax.reduce(signal.samples) > np.fmin.reduce(signal.samples):
            raise InputError(f"Channel '{signal.channel}' of {name} is flat. Choose another channel.")

    both_ecg = all(
        signal.rate_hz >= LOWEST_RATE_HZ and ecg_score(signal.samples, signal.rate_hz) > 0.3 for signal in (a, b)
    )
    for reduce in (bursts, waveform) if both_ecg else (waveform,):
        if alignment := _align(reduce(a), reduce(b), names):
            return alignment
    raise InputError(
        f"No one shift fits '{b.channel}' of {names[1]} onto '{a.channel}' of {names[0]}: they share nothing, or "
        "repeat too evenly to tell. Check that they are the same channel of the same drive, or align by events."
    )


def _align(a: Series, b: Series, names: tuple[str, str]) -> Alignment | None:
    # Excerpts come from the shorter one, so that most of them lie inside the other.
    stream_s, swapped = b.duration_s, b.duration_s > a.duration_s
    if swapped:
        a, b = b, a
    smooth_a, smooth_b = a.below(COARSE_CUTOFF_HZ), b.below(COARSE_CUTOFF_HZ)
    matches = _matches(smooth_a, smooth_b)
    for match in matches:
        sign = np.sign(match.correlation)
        fit = _grow(a, Series(sign * b.values, b.rate_hz), match)
        if fit is None or fit.error_s > _MOST_ERROR_S:
            continue
        correlation = sign * _correlation(smooth_a, smooth_b, fit.clock)
        if correlation < _LEAST_CORRELATION:
            continue
        if correlation < _WHOLE_CORRELATION and (jump_s := _jump_s(fit.clock, matches)):
            raise InputError(
                f"Parts of {names[1]} fit {names[0]} at shifts {jump_s:.1f} s apart, so a recorder paused or lost "
                "samples. Export it with its timestamps, or split it at the break."
            )
        clock = Clock(fit.clock.to_stream(0.0), (1 / fit.clock.scale - 1) * 1e6) if swapped else fit.clock
        # The drift is measured on the overlap, and its error grows from there to the far end of the stream.
        start_s, end_s = overlap_s(b, a, clock) if swapped else overlap_s(a, b, clock)
        middle_s = (start_s + end_s) / 2
        error_s = fit.error_s * max(middle_s, stream_s - middle_s) / (end_s - middle_s)
        confidence = min(correlation, 1) ** 2 / (1 + (error_s / _FAIR_ERROR_S) ** 2)
        return Alignment(clock, float(confidence), "shared_channel", fit.residual_s, error_s)
    return None


def _matches(a: Series, b: Series) -> Iterator[Match]:
    """The unmistakable matches of excerpts of ``b``, from its middle outwards."""
    excerpt_s = min(_EXCERPT_S, b.duration_s)
    count = min(int(np.ceil(b.duration_s / excerpt_s)), _MOST_EXCERPTS)
    searcher, spare_s = Searcher(a, excerpt_s), b.duration_s - excerpt_s
    for start_s in sorted(np.linspace(0, spare_s, count).tolist(), key=lambda start_s: abs(start_s - spare_s / 2)):
        match = searcher.find(b, start_s)
        if match is None or abs(match.correlation) < _LEAST_CORRELATION:
            continue
        if match.lead >= _LEAST_LEAD + _CHANCE_CYCLES / max(match.overlap_s * b.cycles_per_s, 1):
            yield match


def _jump_s(clock: Clock, matches: Iterator[Match]) -> float:
    """How far from ``clock`` the first of ``matches`` that contradicts it lies, or zero."""
    apart_s = (abs(match.clock.to_drive(match.middle_s) - clock.to_drive(match.middle_s)) for match in matches)
    return next((seconds for seconds in apart_s if seconds > _JUMP_S), 0.0)


def _grow(a: Series, b: Series, match: Match) -> Fit | None:
    """Refine the match on its excerpt, then on ever more of the overlap, so that no piece slips a whole cycle."""
    clock, reach_s = match.clock, _EXCERPT_S / 2
    while True:
        start_s, end_s = overlap_s(a, b, clock)
        near_s = max(start_s, match.middle_s - reach_s), min(end_s, match.middle_s + reach_s)
        fit = refine(a, b, clock, *near_s) if near_s[1] - near_s[0] >= SHORTEST_OVERLAP_S / 2 else None
        if fit is None or near_s == (start_s, end_s):
            return fit
        clock, reach_s = fit.clock, 3 * reach_s


def _correlation(a: Series, b: Series, clock: Clock) -> float:
    time_s = np.arange(*overlap_s(a, b, clock), 1 / COARSE_HZ)
    both = np.array([a.at(clock.to_drive(time_s)), b.at(time_s)])
    of_a, of_b = both[:, np.isfinite(both).all(axis=0)]
    return float(of_a @ of_b / max(np.linalg.norm(of_a) * np.linalg.norm(of_b), 1e-30))
