"""EDF, EDF+ and BDF, also discontinuous.

edfio is handed a few records at a time: it would hold a whole BDF file in memory several times over. It also keeps the
records' start times to itself, so the annotation channels are renamed to get at their bytes.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.files import damaged
from analysis.limits import check_length
from analysis.readers.gaps import spread
from analysis.readers.source import Channel, Source, Trace
from analysis.streams import Marker
from analysis.tables.text import decode

KIND = "EDF or BDF"

_BATCH_BYTES = 1 << 23
_START_AT = (168, 171, 174, 176, 179, 182)
_ANNOTATIONS = "#annotations"
_TAL = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15[\d.]*)?\x14([^\x00]*)")


def claims(path: Path, head: bytes) -> bool:
    return head.startswith(b"\xffBIOSEMI") or (head.startswith(b"0       ") and b"\n" not in head[:168])


def read(path: Path) -> Source:
    file = _File(path)
    channels = [
        Channel(signal.label, partial(file.load, index), signal.physical_dimension, signal.transducer_type)
        for index, signal in enumerate(file.signals)
        if signal.label != _ANNOTATIONS
    ]
    return Source(file.format, channels)


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            fixed = file.read(256).replace(b"\0", b" ")
            count = int(fixed[252:256]) if len(fixed) == 256 else 1
            fields = file.read(256 * max(count, 0)).replace(b"\0", b" ")
        if len(fields) != 256 * count:
            raise damaged(path.name, "it ends within its header")
        labels = re.sub(rb"[EB]DF Annotations", _ANNOTATIONS.encode().ljust(15), fields[: 16 * count])
        # Some recorders write their numbers with decimal commas.
        ranges = fields[104 * count : 136 * count].replace(b",", b".")
        fixed = fixed[:184] + b"%-8d" % (256 * (count + 1)) + fixed[192:].replace(b",", b".")
        self.header = fixed + labels + fields[16 * count : 104 * count] + ranges + fields[136 * count :]
        self.width = 3 if fixed.startswith(b"\xff") else 2
        self.format = ("BDF" if self.width == 3 else "EDF") + ("+" if fixed[195:196] == b"+" else "")
        self.record_s = float(fixed[244:252])
        self.signals = self._parse(b"")
        sizes = [signal.samples_per_data_record for signal in self.signals]
        if min(sizes) < 0 or self.record_s < 0:
            raise damaged(path.name, "its header gives a negative length")
        self.record_bytes = self.width * sum(sizes)
        self.records = (path.stat().st_size - len(self.header)) // self.record_bytes
        self.notes = self._check_records(int(fixed[236:244]))
        check_length(path.name, duration_s=self.records * self.record_s)

    def _check_records(self, promised: int) -> tuple[str, ...]:
        if promised > self.records or not self.records:
            held_s, promised_s = self.records * self.record_s, max(promised, 1) * self.record_s
            raise damaged(self.path.name, f"it holds {held_s:g} s of the {promised_s:g} s that its header promises")
        if promised <= 0:
            return ("The recorder did not close the file, so its length is taken from its size.",)
        if promised < self.records:
            return (f"The header counts {promised} records, but the file holds {self.records}. All were read.",)
        return ()

    def _parse(self, records: bytes) -> tuple[Any, ...]:
        import edfio

        data = self.header[:236] + b"-1      " + self.header[244:] + records
        if self.width == 3:
            return edfio.read_bdf(data, header_encoding="latin-1").signals
        return edfio.read_edf(data, header_encoding="latin-1").signals

    def _batches(self) -> Iterator[tuple[Any, ...]]:
        size = max(1, _BATCH_BYTES // self.record_bytes)
        with self.path.open("rb") as file:
            file.seek(len(self.header))
            for first in range(0, self.records, size):
                yield self._parse(file.read(min(size, self.records - first) * self.record_bytes))

    def load(self, index: int) -> Trace:
        size = self.signals[index].samples_per_data_record
        check_length(self.path.name, samples=self.records * size)
        samples = np.empty(self.records * size, np.float32)
        filled = 0
        for signals in self._batches():
            data = signals[index].data
            samples[filled : filled + len(data)] = data
            filled += len(data)
        rate_hz = size / self.record_s
        starts_s, markers = self._annotations
        zero_s = starts_s[0] if starts_s else 0.0
        if self.header[195:197] == b"+D":
            if len(starts_s) != self.records or np.any(np.diff(starts_s) < self.record_s / 2):
                raise damaged(self.path.name, "the start times of its records are missing or out of order")
            slots = np.round((np.array(starts_s) - zero_s) * rate_hz)
            samples = spread(self.path.name, samples, np.arange(self.records) * size, slots, rate_hz)
        start = self._start()
        shifted = tuple(Marker(round(time_s - zero_s, 6), text) for time_s, text in markers)
        return Trace(samples, rate_hz, start and start + timedelta(seconds=zero_s), shifted, self.notes)

    @cached_property
    def _annotations(self) -> tuple[list[float], list[Marker]]:
        """Each record's start, and the markers."""
        indices = [index for index, signal in enumerate(self.signals) if signal.label == _ANNOTATIONS]
        starts_s: list[float] = []
        markers: list[Marker] = []
        for signals in self._batches() if indices else ():
            for index in indices:
                octets = signals[index].digital.astype("<i4").view(np.uint8).reshape(-1, 4)[:, : self.width]
                for record in octets.reshape(-1, signals[index].samples_per_data_record * self.width):
                    lists = _TAL.findall(record.tobytes())
                    if lists and index == indices[0]:
                        starts_s.append(float(lists[0][0]))
                    markers += [
                        Marker(float(onset), decode(text))
                        for onset, texts in lists
                        for text in texts.split(b"\x14")
                        if text
                    ]
        return starts_s, sorted(markers)

    def _start(self) -> datetime | None:
        recording = self.header[88:168].decode("latin-1")
        try:
            day, month, year, hour, minute, second = (int(self.header[at : at + 2]) for at in _START_AT)
            start = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
            if zone := re.search(r"TZ=([+-])(\d\d):?(\d\d)", recording):
                offset = timedelta(hours=int(zone[2]), minutes=int(zone[3]))
                start = start.replace(tzinfo=timezone(offset if zone[1] == "+" else -offset))
        except ValueError:
            return None
        # 1 January 1985 is what the format writes for a date that was removed.
        return None if (year, month, day) == (85, 1, 1) else start
