"""Recordings that come as several files."""

import re
from collections.abc import Sequence
from pathlib import Path

from analysis.errors import InputError
from analysis.files import beside, listed, parsing, read_head
from analysis.limits import MAX_SIGNAL_BYTES
from analysis.readers import devices, wfdb_record
from analysis.readers.choose import is_ecg_name
from analysis.readers.grid_beats import INTERVALS

_NO_RECORDING = re.compile(
    r".*\.(json|atr|qrs|xws|md|pdf|docx?|png|jpe?g|xml|html?|ini|log|db)|(readme|info|licen[cs]e|records|annotators|sha\d+sums)\b.*"
    r"|.*_(events|channels|scans)\.tsv",
    re.IGNORECASE,
)


def entry_file(path: Path) -> Path:
    """The file to open, given any file of a set: a WFDB signal file's header, or a BIDS description's table."""
    if path.suffix.lower() == ".json":
        tables = (beside(path, path.stem + ending) for ending in (".tsv.gz", ".tsv", ".csv.gz", ".csv"))
        return next(filter(None, tables), path)
    with parsing(path.name, "a recording"):
        return wfdb_record.header_of(path) or path


def companions(path: Path) -> list[Path]:
    """The other existing files that are needed to read ``path``."""
    try:
        main = entry_file(path)
        with parsing(path.name, "a recording"):
            head = read_head(main, MAX_SIGNAL_BYTES)
            if wfdb_record.claims(main, head):
                others = wfdb_record.parts(main)
            else:
                sidecar = devices.sidecar_of(main)
                others = [sidecar] if sidecar and b"SamplingFrequency" in _start(sidecar) else []
    except InputError:
        return []
    return [other for other in dict.fromkeys([main, *others]) if other != path]


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1 << 20).replace(b"\0", b"")


def main_file(paths: Sequence[Path]) -> Path:
    """Which file of a set to hand to ``read_signal``. Raises :class:`InputError` where it holds several recordings."""
    if not paths:
        raise InputError("No file was given. Choose the recording.")
    entries = list(dict.fromkeys(entry if (entry := entry_file(path)) in paths else path for path in paths))
    parts = {part for entry in entries for part in companions(entry)}
    candidates = [entry for entry in entries if entry not in parts] or entries
    # A device that writes one file for each sensor names them so.
    for wanted in (
        lambda name: not _NO_RECORDING.fullmatch(name),
        lambda name: is_ecg_name(name),
        lambda name: INTERVALS.search(name),
        lambda name: re.search(r"physio|\.(edf|bdf|acq|xdf|hea|h5|hrm)$", name, re.IGNORECASE),
    ):
        candidates = [path for path in candidates if wanted(path.name)] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"{listed(sorted(path.name for path in candidates), 5)} are separate recordings. Give one for each drive."
        )
    return candidates[0]
