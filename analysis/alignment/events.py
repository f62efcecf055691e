"""Alignment by events that both clocks saw: a flash, a clap, a marker."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.alignment.result import MOST_DRIFT_PPM, Alignment, Floats, fit_clock
from analysis.clock import Clock
from analysis.errors import InputError

# Above the 4.3% between 23.976 and 25 frames a second, the largest honest disagreement between two clocks.
_ABSURD_DRIFT_PPM = 50_000
_FAIR_RESIDUAL_S = 0.1
_FEWEST_VOTERS, _VOTES = 16, 20_000
_MOST_EVENTS = 5000


def from_events(pairs: Iterable[tuple[float, float]]) -> Alignment:
    """The clock through pairs of ``(stream_s, drive_s)``: one gives the offset, two the drift, more a check."""
    stream_s, drive_s = np.unique(np.array(list(pairs), float).reshape(-1, 2), axis=0).T
    if not len(stream_s) or not np.isfinite([stream_s, drive_s]).all():
        raise InputError("There is no pair of times to align by. Give one event's time in seconds on both clocks.")
    if np.any(np.diff(stream_s) <= 0) or np.any(np.diff(drive_s) <= 0):
        raise InputError("The events come in a different order on the two clocks. Check that each pair is one event.")
    clock = fit_clock(stream_s, drive_s)
    if abs(clock.drift_ppm) > _ABSURD_DRIFT_PPM:
        raise InputError(
            f"By these events the clocks' speeds differ by {abs(clock.drift_ppm) / 1e6:.0%}. "
            "Check the pairs and the sampling rate, and choose events that lie far apart."
        )
    # A great drift is more often a wrong pair, or two events too close together, than a bad clock.
    likely = min(1.0, MOST_DRIFT_PPM / max(abs(clock.drift_ppm), 1))
    if len(stream_s) < 3:
        return Alignment(clock, likely * (0.5 if len(stream_s) == 1 else 0.7), "events", None)
    residual_s = float(np.sqrt(np.sum((clock.to_drive(stream_s) - drive_s) ** 2) / (len(stream_s) - 2)))
    return Alignment(clock, likely / (1 + (residual_s / _FAIR_RESIDUAL_S) ** 2), "events", residual_s)


def match_events(stream_s: ArrayLike, drive_s: ArrayLike, *, tolerance_s: float = 0.06) -> list[tuple[float, float]]:
    """Pair up two unlabelled trains of events, either of which may lack some or have extra ones.

    Returns ``(stream_s, drive_s)`` pairs that one clock fits within ``tolerance_s``, for :func:`from_events`.
    Refuses where few events agree, or where another pairing does nearly as well, as with evenly spaced flashes.
    """
    stream, drive = (_train(times_s) for times_s in (stream_s, drive_s))
    fewer = min(len(stream), len(drive))
    # The shorter train votes, so that most of the voters have a partner.
    swapped = len(drive) < len(stream)
    voters_s, others_s = (drive, stream) if swapped else (stream, drive)
    best = _best_pairing(voters_s, others_s, np.empty((0, 2), np.intp), tolerance_s)
    rival = _best_pairing(voters_s, others_s, best, tolerance_s)

    # Each train may run on where the other was not recording, so only events between the first and last pair count.
    due = min(np.ptp(best, axis=0)) + 1
    if len(best) < max(min(fewer, 3), 0.4 * due, 0.15 * min(fewer, 40)):
        raise InputError(
            f"Only {len(best)} of {fewer} events fit one clock. Check that both lists are of the same events, "
            "or pair two of them yourself."
        )
    # Any one event can be paired with any other, so a rival of one is no rival to a real pattern.
    if len(rival) >= len(best) or len(rival) >= max(2, min(len(best) - 1, 0.7 * len(best))):
        raise InputError(
            f"The events can be paired in more than one way ({len(best)} fit one clock and {len(rival)} another). "
            "Pair one or two of them yourself, and space the events unevenly in future."
        )
    pairs = zip(voters_s[best[:, 0]].tolist(), others_s[best[:, 1]].tolist(), strict=True)
    return [(other, voter) if swapped else (voter, other) for voter, other in pairs]


def _train(times_s: ArrayLike) -> Floats:
    train = np.unique(np.asarray(times_s, float))
    train = train[np.isfinite(train)]
    if not 0 < len(train) <= _MOST_EVENTS:
        raise InputError(
            f"One side has {len(train):,} events, and matching needs 1 to {_MOST_EVENTS:,}. "
            "Check the trigger channel and the light's region."
        )
    return train


def _best_pairing(from_s: Floats, to_s: Floats, barred: NDArray[np.intp], tolerance_s: float) -> NDArray[np.intp]:
    """Index pairs, shape (n, 2), of the clock that joins the most events without using a ``barred`` pair."""
    partner = np.full(len(from_s), -1)
    partner[barred[:, 0]] = barred[:, 1]
    voters = np.unique(
        np.linspace(0, len(from_s) - 1, max(_VOTES // len(to_s), _FEWEST_VOTERS)).round().astype(np.intp)
    )
    voter, target = np.nonzero(partner[voters, None] != np.arange(len(to_s)))
    if not len(voter):
        return barred[:0]
    voter_s, target_s = from_s[voters[voter]], to_s[target]

    # Every possible pair votes for an offset, at drifts close enough together that one of them keeps a true vote whole.
    steps = min(int(MOST_DRIFT_PPM / 1e6 * np.ptp(from_s) / tolerance_s) + 1, 2000)
    most, clock = 0, Clock()
    for drift_ppm in sorted(np.linspace(-MOST_DRIFT_PPM, MOST_DRIFT_PPM, 2 * steps + 1).tolist(), key=abs):
        offsets_s = np.sort(target_s - Clock(0, drift_ppm).to_drive(voter_s))
        while len(held := np.flatnonzero(offsets_s[most:] - offsets_s[: len(offsets_s) - most] <= 2 * tolerance_s)):
            clock = Clock(float(offsets_s[held[0]] + offsets_s[held[0] + most]) / 2, drift_ppm)
            most += 1

    pairs = barred[:0]
    for _ in range(3):
        found = _pairs_under(clock.to_drive(from_s), to_s, tolerance_s * 1.001)
        found = found[partner[found[:, 0]] != found[:, 1]]
        if len(found) <= len(pairs):
            break
        pairs = found
        clock = fit_clock(from_s[pairs[:, 0]], to_s[pairs[:, 1]])
    return pairs


def _pairs_under(moved_s: Floats, to_s: Floats, tolerance_s: float) -> NDArray[np.intp]:
    """Index pairs of events that are each other's nearest, and within the tolerance."""
    forward = np.searchsorted((to_s[:-1] + to_s[1:]) / 2, moved_s)
    back = np.searchsorted((moved_s[:-1] + moved_s[1:]) / 2, to_s)
    at = np.flatnonzero((back[forward] == np.arange(len(moved_s))) & (np.abs(to_s[forward] - moved_s) <= tolerance_s))
    return np.c_[at, forward[at]]
