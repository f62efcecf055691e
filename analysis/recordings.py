"""From a file to its beats, with an error that says why where there are none."""

from pathlib import Path

import numpy as np

from analysis.beats import LOWEST_RATE_HZ, detect_beats
from analysis.errors import InputError
from analysis.readers import read_signal
from analysis.streams import BeatFile, Beats, Signal

_SHORTEST_S = 5


def load_beats(
    path: Path, *, channel: str | None = None, rate_hz: float | None = None, inverted: bool | None = None
) -> Beats:
    """The beats of an ECG or of a beats file."""
    return beats_of(read_signal(path, channel=channel, rate_hz=rate_hz), name=path.name, inverted=inverted)


def beats_of(recording: Signal | BeatFile, *, name: str, inverted: bool | None = None) -> Beats:
    """The beats of what a reader returned. ``name`` is the file's, for messages."""
    if isinstance(recording, BeatFile):
        if len(recording.beats.times_s) < 2:
            raise InputError(f"{name} holds fewer than two beats. Export the recording again.")
        return recording.beats
    beats = detect_beats(recording.samples, recording.rate_hz, inverted=inverted)
    if len(beats.times_s) < 2:
        raise InputError(f"{name} has no heartbeats in channel '{recording.channel}': {_why_none(recording)}.")
    return beats


def _why_none(signal: Signal) -> str:
    other = "choose another channel or " if len(signal.channels) > 1 else ""
    if signal.rate_hz < LOWEST_RATE_HZ:
        cause = f"{signal.rate_hz:g} Hz is too slow for an ECG, which needs 100 Hz or more"
        mend = f"{other}correct the sampling rate"
    elif signal.duration_s < _SHORTEST_S:
        cause = f"it lasts only {signal.duration_s:.1f} s at {signal.rate_hz:g} Hz"
        mend = f"check the sampling rate, or give a recording of at least {_SHORTEST_S} s"
    elif not np.fmax.reduce(signal.samples) > np.fmin.reduce(signal.samples):
        cause, mend = "the signal is flat", f"{other}check that the electrodes were connected"
    else:
        cause = "it holds only noise, hum or something other than an ECG"
        mend = f"{other}check the electrodes' contact and that {signal.rate_hz:g} Hz is the right rate"
    return f"{cause}. {mend[0].upper()}{mend[1:]}"
