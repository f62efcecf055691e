"""Delimited text with a header."""

from pathlib import Path

import numpy as np

from analysis.readers.beat_lists import from_times
from analysis.readers.source import Channel, Source, Trace
from analysis.streams import BeatFile
from analysis.tables.headers import heading, is_time

KIND = "a table"


def claims(path: Path, head: bytes) -> bool:
    return True


def read(path: Path) -> Source:
    import pandas as pd

    frame = pd.read_csv(path).astype(float)
    if "beat_s" in frame:
        return Source("Beats", (), lambda: BeatFile(from_times(path.name, frame["beat_s"].to_numpy()), "Beats"))
    clock = next((name for name in frame if is_time(heading(name))), None)
    rate_hz = float(round((len(frame) - 1) / np.ptp(frame[clock]), 3)) if clock else None
    traces = {name: Trace(frame[name].to_numpy(np.float32), rate_hz) for name in frame if name != clock}
    return Source("Text", [Channel(name, lambda trace=trace: trace) for name, trace in traces.items()])
