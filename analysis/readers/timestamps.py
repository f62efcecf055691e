"""The true rate and the dropouts of a signal, from its samples' timestamps.

Timestamps are rounded, jitter, or come one to a packet, while the samples beneath them are evenly spaced. So the
stamps are cut into runs at each dropout, and one line is fitted through all the runs, each with its own start.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.readers.gaps import spread
from analysis.readers.source import Samples

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

_LAGS = (1, 4, 16, 64, 256, 1024, 4096)
_BATCH = 1 << 20
_PROBES = 20_000


class TimestampError(ValueError):
    """Why the stamps give no rate, at the sample with this ``index``."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


class Timing(NamedTuple):
    """The run that starts with sample ``firsts[k]`` belongs at ``slots[k]``. Slot 0 has the stamp ``start``.

    ``period`` and ``wander``, the furthest that the stamps stray from the line for long, are in the stamps' unit.
    """

    period: float
    start: float
    firsts: Indices
    slots: Floats
    wander: float

    def place(self, name: str, samples: Samples, rate_hz: float) -> Samples:
        return spread(name, samples, self.firsts, self.slots, rate_hz)

    def slot(self, index: int) -> float:
        run = np.searchsorted(self.firsts, index, "right") - 1
        return float(self.slots[run] + index - self.firsts[run])


def fit_timing(stamps: Floats) -> Timing:
    """The timing of samples with these ``stamps``, in any unit. A sample may lack its stamp (NaN)."""
    stamps = _filled(stamps)
    period, lag, usual = _rough_period(stamps)
    stamps = _without_strays(stamps, period, 20 * max(usual, lag * period))
    firsts = np.array([0, *_dropouts(stamps, period, lag, usual)])
    period, starts = _fit(stamps, firsts, period)
    wander, worst = _wander(stamps, firsts, starts, period)
    # A clock's rate changes by parts in a million. More than this is another rate, or many small losses.
    if wander > max(4 * usual, 200 * period, 0.005 * period * len(stamps)):
        raise TimestampError(worst, "the times are too uneven to give one sampling rate")
    return Timing(period, float(starts[0]), firsts, np.round((starts - starts[0]) / period), wander)


def tidy_rate(rate_hz: float, samples: int) -> float:
    """The roundest rate that moves none of so many samples by more than a twentieth of a period."""
    near = (round(rate_hz, digits) for digits in range(7))
    return float(next((rate for rate in near if abs(rate - rate_hz) / rate_hz * samples < 0.05), rate_hz))


def _filled(stamps: Floats) -> Floats:
    known = np.isfinite(stamps)
    if np.count_nonzero(known) < 2:
        raise TimestampError(0, "there are fewer than two times")
    if known.all():
        return stamps
    # A stamp is carried forward at the usual pace, so that a dropout stays one jump.
    at = np.flatnonzero(known)
    pace = np.median(np.diff(stamps[at]) / np.diff(at))
    last = at[np.maximum(np.cumsum(known) - 1, 0)]
    return stamps[last] + (np.arange(len(stamps)) - last) * pace


def _spans(stamps: Floats, lag: int) -> Floats:
    at = np.unique(np.random.default_rng(0).integers(0, len(stamps) - lag, _PROBES))
    return (stamps[at + lag] - stamps[at]) / lag


def _rough_period(stamps: Floats) -> tuple[float, int, float]:
    """The period, the fewest samples over which it shows steadily, and the longest step that is no dropout."""
    lags = [lag for lag in _LAGS if lag <= max(1, len(stamps) // 4)]
    # Within a packet, stamps can be steady too, but microseconds apart. A span of several packets shows that up.
    medians = (float(np.median(_spans(stamps, lag))) for lag in lags if lag >= min(256, lags[-1]))
    overall = next(filter(None, medians), 0.0)
    for lag in lags:
        low, middle, high = np.percentile(_spans(stamps, lag), [10, 50, 75])
        if middle > overall / 4 and high - low < 0.1 * middle:
            break
    if not middle > 0:
        raise TimestampError(1, "the times do not rise")
    if lag == 1:
        return float(middle), lag, float(middle)
    steps = np.diff(stamps[:_BATCH])
    steps = steps[steps > middle / 2]
    # Too few packets to tell their usual step from a dropout count as no longer than the lag.
    usual = min(float(np.percentile(steps, 75)), lag * middle) if len(steps) else middle
    return float(middle), lag, float(usual)


def _steps_beyond(stamps: Floats, low: float, high: float) -> Indices:
    """The samples whose step from the one before lies outside ``low`` to ``high``."""
    found = []
    for at in range(0, len(stamps) - 1, _BATCH):
        steps = np.diff(stamps[at : at + _BATCH + 1])
        found.append(np.flatnonzero((steps < low) | (steps > high)) + at + 1)
    return np.concatenate(found)


def _without_strays(stamps: Floats, period: float, far: float) -> Floats:
    """Mend single stamps that lie far from their neighbours. Time that goes back for good is an error."""
    last = len(stamps) - 1
    jumps = [at for at in _steps_beyond(stamps, -far, far).tolist() if at in (1, last) or stamps[at] < stamps[at - 1]]
    stamps = stamps.copy() if jumps else stamps
    for at in jumps:
        if abs(stamps[at] - stamps[at - 1]) <= far:
            continue
        if at == last or abs(stamps[at + 1] - stamps[at - 1]) <= far:
            stamps[at] = stamps[at - 1] + period
        elif at == 1 or stamps[at] >= stamps[at - 2]:
            stamps[at - 1] = stamps[at] - period
        else:
            raise TimestampError(at, "the time goes back")
    return stamps


def _dropouts(stamps: Floats, period: float, lag: int, usual: float) -> Iterator[int]:
    """Where samples were lost. Late ones are followed by a burst that catches up, while a loss delays all after it."""

    def earliest(start: int, end: int, origin: int) -> float:
        start, end = max(start, 0), min(end, len(stamps))
        return float(np.min(stamps[start:end] - np.arange(start - origin, end - origin) * period))

    previous = 0
    for at in _steps_beyond(stamps, -np.inf, 1.45 * usual).tolist():
        step = stamps[at] - stamps[at - 1]
        reach = 4 * lag + int(min(1.2 * step / period, _PROBES))
        delay = earliest(at, at + reach, at) - earliest(max(previous, at - 4 * lag), at, at)
        if delay > max(0.6 * usual, 0.25 * (step - usual)):
            previous = at
            yield at


def _batches(stamps: Floats, firsts: Indices, period: float) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Each sample's run, its place in that run, and how far its stamp lies from a line through the run's first."""
    for at in range(0, len(stamps), _BATCH):
        index = np.arange(at, min(at + _BATCH, len(stamps)))
        runs = np.searchsorted(firsts, index, "right") - 1
        places = (index - firsts[runs]).astype(np.float64)
        yield runs, places, stamps[index] - stamps[firsts[runs]] - places * period


def _fit(stamps: Floats, firsts: Indices, period: float) -> tuple[float, Floats]:
    """The least-squares period, and the time of each run's first sample."""
    sizes = np.diff(firsts, append=len(stamps)).astype(np.float64)
    middles = (sizes - 1) / 2
    sums, moment = np.zeros(len(firsts)), 0.0
    for runs, places, errors in _batches(stamps, firsts, period):
        sums += np.bincount(runs, errors, len(firsts))
        moment += float(np.sum((places - middles[runs]) * errors))
    variance = float(np.sum(sizes * (sizes**2 - 1) / 12))
    correction = moment / variance if variance else 0.0
    if not period + correction > 0:
        raise TimestampError(1, "the times do not rise")
    return period + correction, stamps[firsts] + sums / sizes - correction * middles


def _wander(stamps: Floats, firsts: Indices, starts: Floats, period: float) -> tuple[float, int]:
    """The largest median error over stretches of samples, and where it is."""
    worst, done = (0.0, 0), 0
    size = int(np.clip(len(stamps) // 20, 1, 8192))
    for runs, _, errors in _batches(stamps, firsts, period):
        errors += (stamps[firsts] - starts)[runs]
        medians = np.abs(np.median(errors[: len(errors) // size * size].reshape(-1, size), axis=1))
        if len(medians):
            worst = max(worst, (float(medians.max()), done + int(medians.argmax()) * size))
        done += len(errors)
    return worst


def describe_wander(wander_s: float) -> tuple[str, ...]:
    if wander_s < 0.25:
        return ()
    return (f"The timestamps stray by up to {wander_s:.2g} s from an even rate. Check the alignment along the drive.",)
