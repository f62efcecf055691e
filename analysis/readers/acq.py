"""BIOPAC AcqKnowledge files, compressed or not."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.files import damaged
from analysis.limits import check_length
from analysis.readers.source import Channel, Source, Trace
from analysis.streams import Marker

KIND = "a BIOPAC file"

_REVISIONS = range(30, 200)


def claims(path: Path, head: bytes) -> bool:
    """The format has no signature, only its revision and its header's length, in either byte order."""
    return any(
        int.from_bytes(head[2:6], order) in _REVISIONS and 100 < int.from_bytes(head[6:10], order) < 1 << 20
        for order in ("little", "big")
    )


def read(path: Path) -> Source:
    file = _open(path, [])
    channels = [Channel(c.name, partial(_load, path, i), c.units) for i, c in enumerate(file.channels)]
    return Source("BIOPAC", channels)


def _open(path: Path, indices: list[int]) -> Any:
    from bioread.reader import Reader

    # bioread logs what it cannot read, and carries on. Its results are checked here instead.
    logging.getLogger("bioread").disabled = True
    reader = Reader.read_headers(str(path))
    file = reader.datafile
    if file is None or reader.data_start_offset + reader.data_length > path.stat().st_size:
        raise damaged(path.name, "it holds fewer samples than its header promises")
    for channel in file.channels:
        if (
            channel.point_count < 0
            or not 0 < channel.frequency_divider <= 1 << 14
            or not channel.samples_per_second > 0
        ):
            raise damaged(path.name, "its header describes a channel that cannot exist")
        check_length(
            path.name, duration_s=channel.point_count / channel.samples_per_second, samples=channel.point_count
        )
    if np.lcm.reduce([channel.frequency_divider for channel in file.channels]) > 1 << 14:
        raise damaged(path.name, "its channels' rates do not fit together")
    return Reader.read(str(path), indices).datafile if indices else file


def _load(path: Path, index: int) -> Trace:
    file = _open(path, [index])
    channel = file.channels[index]
    if len(channel.raw_data) < channel.point_count:
        raise damaged(path.name, "it holds fewer samples than its header promises")
    samples = channel.raw_data[: channel.point_count].astype(np.float32)
    samples *= channel.raw_scale_factor
    samples += channel.raw_offset
    events = file.event_markers or []
    notes = ["Its markers cannot be read, so the file may have been cut off."] * (file.event_markers is None)
    if any(event.type_code == "apnd" and event.sample_index for event in events):
        notes.append("It was recorded in several segments, and the pauses between them are not in the file.")
    markers = tuple(Marker(event.time_index, event.text) for event in events)
    started_at = next((event.date_created_utc for event in events if not event.sample_index), None)
    dated = started_at if started_at and started_at.year > 1990 else None
    return Trace(samples, channel.samples_per_second, dated, markers, tuple(notes))
