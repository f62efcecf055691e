"""Reading a stream's files in a worker, beyond its ECG."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import main_file, read_channel
from analysis.streams import Signal
from analysis.tables.times import since_1970
from labeling.drives.models import Stream


def for_pages(error: InputError) -> str:
    """A reader's message without its asides about command-line flags: a page has a field instead."""
    return re.sub(r" \(--[^)]*\)", "", str(error))


@contextmanager
def page_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(for_pages(error)) from error


def other_channel(stream: Stream, name: str) -> tuple[Signal, float]:
    """Any channel of a processed stream, and the stream time of its first sample."""
    path, facts = main_file(stream.originals), stream.facts
    try:
        signal = read_channel(path, channel=name)
    except ChoiceNeededError as needed:
        if needed.setting != "rate_hz":
            raise
        return read_channel(path, channel=name, rate_hz=stream.rate_hz), 0.0
    if stream.rate_hz and stream.rate_hz == facts.get("rate_hz"):
        # The file's rate was overruled for one channel. The others may have other rates, and are as wrong as it was.
        stated_hz = read_channel(path, channel=facts["channel"]).rate_hz
        if stated_hz != stream.rate_hz:
            return replace(signal, rate_hz=signal.rate_hz * stream.rate_hz / stated_hz), 0.0
    return signal, _late_s(stream, signal)


def _late_s(stream: Stream, signal: Signal) -> float:
    """The devices in one file, as in XDF, each start when they like."""
    markers = stream.facts.get("markers", [])
    if markers and [marker["text"] for marker in markers] == [marker.text for marker in signal.markers]:
        return float(markers[0]["time_s"] - signal.markers[0].time_s)
    if signal.started_at and stream.facts.get("started_at"):
        return since_1970(signal.started_at) - since_1970(datetime.fromisoformat(stream.facts["started_at"]))
    if signal.format == "XDF" and (signal.rate_hz, signal.duration_s) != _extent(stream):
        raise InputError(
            f"{stream} has no date and no markers to tell when the device of '{signal.channel}' started. "
            "Choose a channel of the ECG's own device, or align by events."
        )
    return 0.0


def _extent(stream: Stream) -> tuple[float | None, float]:
    return stream.facts.get("rate_hz"), stream.facts["duration_s"]
