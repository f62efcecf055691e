"""WFDB records: a text header and the signal files that it names, in one segment or several.

The wfdb package opens whatever a header names, and takes some names for addresses. So it only ever sees a copy of the
header in a scratch folder, with links under names of our own to files that lie beside the real one.
"""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files import beside, damaged, quoted
from analysis.limits import check_length
from analysis.readers.source import Channel, Samples, Source, Trace
from analysis.tables.text import decode

KIND = "a WFDB record"

_HEADER_BYTES = 1 << 20
_BATCH_FRAMES = 1 << 21
_NOTHING = "~"
_SAMPLE_BYTES = {"8": 1, "80": 1, "310": 4 / 3, "311": 4 / 3, "212": 1.5, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4}
_RECORD_LINE = re.compile(r"[^\s/]*[^\s/,;](/\d+)?\s+\d+(\s+\d\S*.*)?")
_SIGNAL_LINE = re.compile(
    r"(\S*[^\s\d.,+-]\S*\.\w+|\S+\.[a-zA-Z]\w*|~)\s+(0|8|16|24|32|61|80|160|212|31[01]|5\d\d)([x:+\s].*)?"
)


def _lines(data: bytes) -> list[list[str]]:
    lines = (line.strip() for line in decode(data).split("\n"))
    return [line.split() for line in lines if line and not line.startswith("#")]


def _read_lines(path: Path) -> list[list[str]]:
    with path.open("rb") as file:
        return _lines(file.read(_HEADER_BYTES))


def claims(path: Path, head: bytes) -> bool:
    lines = [" ".join(line) for line in _lines(head)[:2]]
    record = _RECORD_LINE.fullmatch(lines[0]) if lines else None
    if not record or len(lines) < 2:
        return bool(record) and path.suffix.lower() == ".hea"
    return bool(re.fullmatch(r"\S+ \d+", lines[1]) if record[1] else _SIGNAL_LINE.fullmatch(lines[1]))


def header_of(path: Path) -> Path | None:
    """The header beside a signal file that names it."""
    header = beside(path, f"{path.stem}.hea")
    if header is None or header == path:
        return None
    return header if path.name.casefold() in (line[0].casefold() for line in _read_lines(header)[1:]) else None


def parts(path: Path) -> list[Path]:
    """The files that a header names and that exist."""
    record, *lines = _read_lines(path)
    if "/" not in record[0]:
        return list(dict.fromkeys(found for line in lines if (found := beside(path, line[0]))))
    headers = [found for line in lines if (found := beside(path, f"{line[0]}.hea"))]
    files = (beside(path, line[0]) for header in headers for line in _read_lines(header)[1:])
    return list(dict.fromkeys([*headers, *filter(None, files)]))


def _part(path: Path, name: str) -> Path:
    if "/" in name or "\\" in name:
        raise InputError(f"{path.name} names {quoted(name)}, in another folder. Keep a record's files side by side.")
    if found := beside(path, name):
        return found
    raise InputError(
        f"{path.name} needs the file {quoted(name, 80)}, which is missing. Give both together, or as a zip."
    )


@contextmanager
def _staged(path: Path) -> Iterator[str]:
    record, *lines = _read_lines(path)
    if "/" in record[0] or len(lines) < int(record[1]):
        raise damaged(path.name, "it does not describe all of its signals")
    with TemporaryDirectory(prefix="wakemark-") as folder:
        links: dict[str, str] = {_NOTHING: _NOTHING}
        for line in lines[: int(record[1])]:
            if line[0] not in links:
                links[line[0]] = f"part{len(links)}.dat"
                link, target = Path(folder, links[line[0]]), _part(path, line[0]).resolve()
                try:
                    link.symlink_to(target)
                except OSError:
                    shutil.copyfile(target, link)
        staged = [["record", *record[1:]], *([links[line[0]], *line[1:]] for line in lines[: int(record[1])])]
        text = "".join(" ".join(line) + "\n" for line in staged).replace("µ", "u")
        Path(folder, "record.hea").write_text(text, "ascii", errors="replace")
        yield str(Path(folder, "record"))


def _header(path: Path) -> Any:
    import wfdb

    with _staged(path) as record:
        header = wfdb.rdheader(record)
    header.sig_name = [name or f"Signal {number}" for number, name in enumerate(header.sig_name or (), 1)]
    return header


def read(path: Path) -> Source:
    record, *lines = _read_lines(path)
    if "/" not in record[0]:
        header = _header(path)
        pairs = enumerate(zip(header.sig_name, header.units or (), strict=False))
        return Source("WFDB", [Channel(name, partial(_load, path, header, i), unit) for i, (name, unit) in pairs])
    if len(lines) != int(record[0].partition("/")[2]):
        raise damaged(path.name, "it does not list all of its segments")
    files = {line[0]: _part(path, f"{line[0]}.hea") for line in lines if line[0] != _NOTHING}
    headers = {name: (file, _header(file)) for name, file in files.items()}
    units = {name: unit for _, h in headers.values() for name, unit in zip(h.sig_name, h.units, strict=True)}
    segments = [(headers.get(line[0]), int(line[1])) for line in lines]
    return Source("WFDB", [Channel(name, partial(_join, path, segments, name), unit) for name, unit in units.items()])


def _join(path: Path, segments: list[tuple[tuple[Path, Any] | None, int]], name: str) -> Trace:
    first = next(found[1] for found, _ in segments if found and name in found[1].sig_name)
    per_frame = first.samps_per_frame[first.sig_name.index(name)] or 1
    frames = sum(length for _, length in segments)
    check_length(path.name, duration_s=frames / first.fs, samples=frames * per_frame)
    samples = np.full(frames * per_frame, np.nan, np.float32)
    notes: tuple[str, ...] = ()
    at = 0
    for found, length in segments:
        if found and length and name in found[1].sig_name:
            trace = _load(*found, found[1].sig_name.index(name))
            samples[at : at + length * per_frame] = trace.samples
            notes += trace.notes
        at += length * per_frame
    try:
        started_at = datetime.strptime(
            " ".join(_read_lines(path)[0][4:6]).replace(" ", ".0 ", 1), "%H:%M:%S.%f %d/%m/%Y"
        )
    except ValueError:
        started_at = None
    return Trace(samples, float(first.fs * per_frame), started_at, notes=notes)


def _load(path: Path, header: Any, index: int) -> Trace:
    per_frame = header.samps_per_frame[index] or 1
    frames = header.sig_len or 0
    check_length(path.name, duration_s=frames / header.fs, samples=frames * per_frame)
    with _staged(path) as record:
        try:
            _check_size(Path(record).with_name(header.file_name[index]), header, index)
            samples, checksum = _read_samples(record, header, index, per_frame)
        except (ValueError, IndexError) as error:
            part = _read_lines(path)[index + 1][0]
            raise damaged(path.name, f"{quoted(part, 80)} does not hold the samples that it describes") from error
    notes = []
    if header.checksum[index] and (checksum - header.checksum[index]) % 65536 and not header.skew[index]:
        notes.append("The samples do not match the header's checksum, so the signal file may be damaged.")
    if len(_read_lines(path)[0]) < 3:
        notes.append("The header gives no rate, which in WFDB means 250 Hz.")
    return Trace(samples, float(header.fs * per_frame), header.base_datetime, notes=tuple(notes))


def _check_size(part: Path, header: Any, index: int) -> None:
    """wfdb can repeat what little a cut-off file holds until the record is full."""
    sizes = zip(header.file_name, header.samps_per_frame, strict=True)
    samples = (header.sig_len or 0) * sum(size or 1 for name, size in sizes if name == part.name)
    needed = (header.byte_offset[index] or 0) + int(samples * _SAMPLE_BYTES.get(header.fmt[index], 0))
    if part.stat().st_size < needed:
        raise ValueError(needed)


def _read_samples(record: str, header: Any, index: int, per_frame: int) -> tuple[Samples, int]:
    import wfdb

    frames = header.sig_len
    # Format 8 stores differences, so it can only be read from its start.
    batch = max(1, _BATCH_FRAMES * 2 // sum(size or 1 for size in header.samps_per_frame))
    spans = (
        [(at, min(at + batch, frames)) for at in range(0, frames, batch)] if frames and header.fmt[index] != "8" else []
    )
    samples = np.empty(frames * per_frame if spans else 0, np.float32)
    checksum = 0
    for start, end in spans or [(0, None)]:
        # By default wfdb averages the samples of each frame, which would bring a fast channel down to the frame rate.
        part = wfdb.rdrecord(record, start, end, channels=[index], physical=False, smooth_frames=False)
        checksum += int(part.e_d_signal[0].sum())
        values = part.dac(expanded=True, return_res=32)[0]
        if end is None:
            return values, checksum
        samples[start * per_frame : end * per_frame] = values
    return samples, checksum
