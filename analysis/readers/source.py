"""What a format's reader returns: the file's channels, not yet loaded."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.streams import BeatFile, Marker

Samples = NDArray[np.float32]
BeatReader = Callable[[float | None], BeatFile | None]
"""Takes the rate that the user gave, if any. None means that the values are samples after all."""


class Trace(NamedTuple):
    """One channel's samples, with NaN in its dropouts.

    ``rate_hz`` is None where the file does not say, and ``timed`` is true where it was measured from timestamps.
    """

    samples: Samples
    rate_hz: float | None
    started_at: datetime | None = None
    markers: tuple[Marker, ...] = ()
    notes: tuple[str, ...] = ()
    timed: bool = False


class Channel(NamedTuple):
    """``sensor`` is what the file's metadata says was measured, apart from the name."""

    name: str
    load: Callable[[], Trace]
    unit: str = ""
    sensor: str = ""


@dataclass(frozen=True)
class Source:
    """``beats`` reads the file's own beat times or intervals, which stand in where it has no ECG."""

    format: str
    channels: Sequence[Channel]
    beats: BeatReader | None = None


def merge(sources: Mapping[str, Source]) -> Source:
    """The sheets or variables of one file as one source. Where several have channels, these carry their names."""
    several = sum(bool(source.channels) for source in sources.values()) > 1
    channels = [
        channel._replace(name=f"{name}: {channel.name}") if several and name else channel
        for name, source in sources.items()
        for channel in source.channels
    ]
    beats = next((source.beats for source in sources.values() if source.beats), None)
    return Source(next(iter(sources.values())).format, channels, beats)
