"""XDF, as LabRecorder writes it: streams of samples or markers, each sample with a timestamp."""

import logging
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files import damaged, quoted
from analysis.limits import MAX_LOADED_BYTES, check_size
from analysis.readers.beat_lists import describe_losses, from_stamped_intervals, interval_unit_s
from analysis.readers.grid_beats import INTERVALS
from analysis.readers.source import Channel, Source, Trace
from analysis.readers.timestamps import TimestampError, describe_wander, fit_timing, tidy_rate
from analysis.streams import BeatFile, Marker

KIND = "XDF"

_HEADER, _STREAM, _FOOTER = 1, 2, 6
_MOST_MARKERS = 100_000


def claims(path: Path, head: bytes) -> bool:
    return head.startswith(b"XDF:")


class _Complaints(logging.Handler):
    """pyxdf logs a damaged chunk and skips it."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += record.levelno >= logging.ERROR


def _chunk_tags(path: Path) -> Iterator[int]:
    """Walk the chunks by their lengths, as pyxdf would read a cut-off file without a word."""
    size = path.stat().st_size
    with path.open("rb") as file:
        at = 4
        while at < size:
            file.seek(at)
            width = file.read(1)[0]
            length = int.from_bytes(file.read(width), "little")
            at += 1 + width + length
            if width not in (1, 4, 8) or length < 2 or at > size:
                raise damaged(path.name, "one of its chunks is incomplete")
            tag = int.from_bytes(file.read(2), "little")
            if tag in (_HEADER, _STREAM, _FOOTER) and b"<!ENTITY" in file.read(length - 2).replace(b"\0", b""):
                raise damaged(path.name, "one of its headers is not plain XML")
            yield tag


def read(path: Path) -> Source:
    import pyxdf

    check_size(path.name, path.stat().st_size, MAX_LOADED_BYTES)
    tags = [tag for tag in _chunk_tags(path) if tag in (_STREAM, _FOOTER)]
    unfinished = tags.count(_FOOTER) < tags.count(_STREAM)
    notes = ("The recorder did not close the file, so its end may be missing.",) * unfinished
    logger, complaints = logging.getLogger("pyxdf"), _Complaints()
    logger.addHandler(complaints)
    logger.propagate = False
    try:
        with path.open("rb") as file:
            streams, header = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        logger.removeHandler(complaints)
    if complaints.count:
        raise damaged(path.name, "some of its chunks cannot be read")
    file_ = _File(path.name, [stream for stream in streams if len(stream["time_stamps"])], header, notes)
    return file_.source()


def _text(node: Any, *keys: str) -> str:
    for key in keys:
        node = node[key][0] if isinstance(node, dict) and node.get(key) else None
    return node if isinstance(node, str) else ""


def _described_channels(info: dict[str, Any]) -> list[Any]:
    try:
        return list(info["desc"][0]["channels"][0]["channel"])
    except (KeyError, IndexError, TypeError):
        return []


class _File:
    def __init__(self, name: str, streams: list[Any], header: Any, notes: tuple[str, ...]) -> None:
        self.name, self.streams, self.notes = name, streams, notes
        self.date = _text(header and header.get("info"), "datetime")
        self.timing = lru_cache(lambda index: fit_timing(streams[index]["time_stamps"]))

    def source(self) -> Source:
        channels, beats = [], None
        for index, stream in enumerate(self.streams):
            info, series = stream["info"], stream["time_series"]
            if isinstance(series, list) or _is_markers(stream):
                continue
            title, described = _text(info, "name"), _described_channels(info)
            if INTERVALS.search(f"{title} {_text(info, 'type')}") and interval_unit_s(series[:, -1].astype(float)):
                beats = beats or partial(self._beats, stream)
                continue
            for column in range(series.shape[1]):
                about = described[column] if column < len(described) else None
                label = _text(about, "label") or _text(about, "name") or str(column + 1)
                name = title if series.shape[1] == 1 else f"{title}: {label}"
                sensor = f"{_text(about, 'type') or _text(info, 'type')} {label * (series.shape[1] == 1)}".strip()
                channels.append(Channel(name, partial(self._load, index, column), _text(about, "unit"), sensor))
        return Source("XDF", channels, beats)

    def _load(self, index: int, column: int) -> Trace:
        stream = self.streams[index]
        try:
            timing = self.timing(index)
        except TimestampError as error:
            title = quoted(_text(stream["info"], "name"))
            raise InputError(
                f"{self.name}, sample {error.index + 1} of the stream {title}: {error}. Choose another channel."
            ) from None
        samples = stream["time_series"][:, column].astype(np.float32)
        rate_hz = tidy_rate(1 / timing.period, len(samples))
        notes = self.notes + describe_wander(timing.wander)
        nominal_hz = float(_text(stream["info"], "nominal_srate") or 0)
        if nominal_hz and abs(nominal_hz / rate_hz - 1) * len(samples) > 1:
            notes += (f"The header says {nominal_hz:g} Hz, and the timestamps {rate_hz:.6g} Hz, which is used.",)
        samples = timing.place(self.name, samples, rate_hz)
        return Trace(samples, rate_hz, self._moment(timing.start), self._markers(timing.start), notes, timed=True)

    def _beats(self, stream: Any, rate_hz: float | None) -> BeatFile:
        values = stream["time_series"][:, -1].astype(np.float64)
        intervals_s = values * (interval_unit_s(values) or 1)
        zero = stream["time_stamps"][0] - intervals_s[0]
        beats = from_stamped_intervals(self.name, stream["time_stamps"] - zero, intervals_s)
        return BeatFile(beats, "RR intervals (XDF)", self._moment(zero), self.notes + describe_losses(beats))

    def _markers(self, zero: float) -> tuple[Marker, ...]:
        markers = [
            Marker(round(float(stamp - zero), 6), " ".join(map(str, values)))
            for stream in filter(_is_markers, self.streams)
            for stamp, values in zip(stream["time_stamps"][:_MOST_MARKERS], stream["time_series"], strict=False)
        ]
        return tuple(sorted(markers))

    def _moment(self, stamp: float) -> datetime | None:
        """The header's date is when recording began, to the second, which is about the earliest steady sample."""
        steady = [stream for stream in self.streams if not _is_markers(stream)]
        try:
            return datetime.fromisoformat(self.date) + timedelta(
                seconds=stamp - min(s["time_stamps"][0] for s in steady)
            )
        except (ValueError, OverflowError):
            return None


def _is_markers(stream: Any) -> bool:
    info = stream["info"]
    irregular = not float(_text(info, "nominal_srate") or 0)
    return irregular and (isinstance(stream["time_series"], list) or _text(info, "type").lower().startswith("marker"))
