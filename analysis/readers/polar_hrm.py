"""Polar's ``.hrm``: sections of settings, then one RR interval in milliseconds to a line."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.files import damaged, quoted
from analysis.readers.beat_lists import describe_losses, from_intervals
from analysis.readers.source import Source
from analysis.streams import BeatFile
from analysis.tables.text import decode, read_text
from analysis.tables.times import clock_seconds, to_moment

KIND = "a Polar .hrm file"

_BEAT_TO_BEAT = "238"


def claims(path: Path, head: bytes) -> bool:
    return decode(head).lstrip().lower().startswith("[params]")


def read(path: Path) -> Source:
    lines = [line.strip() for line in read_text(path).lower().split("\n")]
    if "[hrdata]" not in lines:
        raise damaged(path.name, "it has no [HRData] section")
    first = lines.index("[hrdata]") + 1
    settings = dict(line.split("=", 1) for line in reversed(lines[:first]) if "=" in line)
    if settings.get("interval") != _BEAT_TO_BEAT:
        raise InputError(f"{path.name} holds heart rate averaged over seconds, not beats. Record in the R-R mode.")
    intervals_ms = []
    for row, line in enumerate(lines[first:], first + 1):
        if line.startswith("["):
            break
        if line and not re.fullmatch(r"-?\d{1,7}(\s.*)?", line):
            raise damaged(path.name, f"row {row} holds {quoted(line)} in place of an interval")
        intervals_ms += line.split()[:1]
    beats = from_intervals(path.name, np.array(intervals_ms, np.float64) / 1000)
    notes = describe_losses(beats)
    length_s = clock_seconds(settings.get("length", "")) or 0
    if beats.duration_s < length_s - max(10, length_s / 100):
        notes += (
            f"The intervals add up to {beats.duration_s:.0f} s of the header's {length_s:.0f} s. It may be cut off.",
        )
    found = BeatFile(beats, "Polar HRM", _start(settings), notes)
    return Source(found.format, (), lambda _: found)


def _start(settings: dict[str, str]) -> datetime | None:
    date = settings.get("date", "")
    return to_moment(f"{date[:4]}-{date[4:6]}-{date[6:]} {settings.get('starttime')}")
