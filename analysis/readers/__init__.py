"""Reading recordings, whatever wrote them. The format is told by content.

A format is one module in ``_FORMATS`` with ``KIND`` (its name in messages), ``claims(path, head)`` and
``read(path) -> Source``. Choosing the channel, settling the rate, limits and error messages are shared.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np

from analysis.errors import ChoiceNeededError, InputError
from analysis.files import parsing, quoted, read_head
from analysis.limits import MAX_SIGNAL_BYTES, check_length
from analysis.readers import acq, archive, delimited, edf, hdf5, matlab, polar_hrm, wfdb_record, workbook, xdf
from analysis.readers.beat_lists import interval_unit_s
from analysis.readers.choose import Choice, ask, find_ecg, find_named, named_ecg
from analysis.readers.gaps import describe_gaps
from analysis.readers.grid_beats import INTERVALS
from analysis.readers.sets import companions, entry_file, main_file
from analysis.readers.source import Source, Trace
from analysis.streams import BeatFile, Signal

__all__ = ["companions", "main_file", "read_channel", "read_signal"]

_FORMATS: tuple[ModuleType, ...] = (edf, xdf, hdf5, matlab, workbook, acq, polar_hrm, wfdb_record, delimited)


def read_signal(path: Path, *, channel: str | None = None, rate_hz: float | None = None) -> Signal | BeatFile:
    """The ECG of a recording, or its beats where it holds those instead.

    ``channel`` and ``rate_hz`` overrule the file. Raises :class:`ChoiceNeededError` where the file cannot say one of
    them, and :class:`InputError` where it cannot be read.
    """
    with _opened(path) as source:
        wants_samples = not INTERVALS.search(channel) if channel else named_ecg(source.channels)
        if source.beats and not (source.channels and wants_samples) and (beats := source.beats(rate_hz)):
            return beats
        choice = _chosen(path, source, channel) if channel else find_ecg(path.name, source.channels, rate_hz)
        return _signal(path, source, choice, rate_hz)


def read_channel(path: Path, *, channel: str | None, rate_hz: float | None = None) -> Signal:
    """Any one channel, such as respiration or a trigger. None will do where the file has only one."""
    with _opened(path) as source:
        if not source.channels:
            raise InputError(f"{path.name} holds beats, not a sampled channel. Choose the recording itself.")
        if not channel and len(source.channels) > 1:
            raise ask(path.name, source.channels, "has several channels")
        return _signal(path, source, _chosen(path, source, channel or source.channels[0].name), rate_hz)


@contextmanager
def _opened(path: Path) -> Iterator[Source]:
    head = read_head(path, MAX_SIGNAL_BYTES)
    if not archive.is_archive(path, head):
        yield _source(entry_file(path))
        return
    with archive.unpacked(path, head) as files:
        try:
            yield _source(main_file(files))
        except InputError as error:
            error.args = (f"In {path.name}: {error}",)
            raise


def _source(path: Path) -> Source:
    head = read_head(path, MAX_SIGNAL_BYTES)
    reader = next((reader for reader in _FORMATS if reader.claims(path, head)), None)
    if reader is None:
        raise InputError(_unknown(path, head))
    with parsing(path.name, reader.KIND):
        source = reader.read(path)
    if not source.channels and not source.beats:
        raise InputError(f"{path.name} holds no signal. Check that it is the right file.")
    return _prepared(source, path.name, reader.KIND)


def _unknown(path: Path, head: bytes) -> str:
    if path.suffix.lower() == ".dat":
        return f"{path.name} cannot be read without its header. Give the WFDB record's .hea file with it."
    if head[4:8] == b"ftyp" or head[8:12] == b"AVI " or head.startswith(b"\x1a\x45\xdf\xa3"):
        return f"{path.name} is a video, not a signal. Choose the ECG recording."
    return (
        f"{path.name} is damaged, or in no format that Wakemark reads. "
        "Export it as EDF, WFDB, BIOPAC, XDF, MATLAB, HDF5, Excel or CSV."
    )


def _prepared(source: Source, file_name: str, kind: str) -> Source:
    """``source`` with distinct channel names, and with loaders that report a parser's failure as damage."""
    guarded = parsing(file_name, kind)
    seen: Counter[str] = Counter()
    channels = []
    for number, channel in enumerate(source.channels, 1):
        name = " ".join(channel.name.split()) or f"Channel {number}"
        seen[name] += 1
        name += f" ({seen[name]})" * (seen[name] > 1)
        channels.append(channel._replace(name=name, load=guarded(channel.load)))
    return replace(source, channels=channels, beats=source.beats and guarded(source.beats))


def _chosen(path: Path, source: Source, name: str) -> Choice:
    channel = find_named(path.name, source.channels, name)
    return Choice(channel, channel.load())


def _signal(path: Path, source: Source, choice: Choice, rate_hz: float | None) -> Signal:
    channel, trace, note = choice
    samples = np.require(trace.samples, np.float32, ["C", "W"])
    samples[np.isinf(samples)] = np.nan
    if len(samples) < 2 or np.isnan(samples).all():
        raise InputError(f"{path.name} holds no samples in {quoted(channel.name)}. Copy or export it again.")
    rate_hz, rate_note = _settle_rate(path, trace, rate_hz)
    check_length(path.name, duration_s=len(samples) / rate_hz, samples=len(samples))
    stretch = (trace.rate_hz or rate_hz) / rate_hz
    return Signal(
        samples=samples,
        rate_hz=rate_hz,
        channel=channel.name,
        channels=tuple(other.name for other in source.channels),
        unit=channel.unit,
        format=source.format,
        started_at=trace.started_at,
        markers=tuple(marker._replace(time_s=marker.time_s * stretch) for marker in trace.markers),
        notes=tuple(filter(None, (note, rate_note, *trace.notes, *describe_gaps(samples, rate_hz)))),
    )


def _settle_rate(path: Path, trace: Trace, given_hz: float | None) -> tuple[float, str]:
    own_hz = trace.rate_hz if trace.rate_hz and 0 < trace.rate_hz < math.inf else None
    if given_hz is None:
        if own_hz is None:
            mend = "Give it in Hz (--rate, or rate_hz in a study file)."
            if interval_unit_s(trace.samples[:1000].astype(float)) and trace.samples[:1000].min() > 0:
                mend += " If it lists intervals between beats, give it the heading RR."
            raise ChoiceNeededError(f"{path.name} does not say its sampling rate. {mend}", "rate_hz")
        return own_hz, ""
    if not 0 < given_hz < math.inf:
        raise InputError(f"{path.name} cannot be read at {given_hz:g} Hz. Give a rate above zero.")
    if own_hz is None or own_hz == given_hz:
        return float(given_hz), ""
    # Whoever types the rate on the device's label does not mean to overrule its measured clock.
    if trace.timed and abs(given_hz / own_hz - 1) < 0.01:
        return own_hz, f"The timestamps put the given {given_hz:g} Hz at {own_hz:.6g} Hz, which is used."
    return float(given_hz), f"Read at the given {given_hz:g} Hz, although the file says {own_hz:.6g} Hz."
