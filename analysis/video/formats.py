"""Tell a video's container by its first bytes, and whether the file is as long as it says.

FFmpeg reads a cut-off file up to the cut and reports success, so the lengths that containers declare are checked here.
"""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO

SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".3gp", ".mkv", ".webm", ".avi", ".wmv", ".asf", ".mts", ".m2ts", ".m2t", ".ts"}
)

_MP4_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip", b"pnot")
_ASF_HEADER = bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c")
_ASF_DATA = bytes.fromhex("3626b2758e66cf11a6d900aa0062ce6c")
_EBML_HEADER, _SEGMENT, _CLUSTER = b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75"


def demuxer_of(path: Path) -> str | None:
    """FFmpeg's name for the file's container, or None where it is not one that Wakemark reads."""
    with path.open("rb") as file:
        head = file.read(1 << 20)
    if head[4:8] in _MP4_FIRST_BOXES and not head[:4].decode("latin-1").isprintable():
        return "mov"
    if head.startswith(_EBML_HEADER):
        return "matroska"
    if head.startswith(b"RIFF") and head[8:12] == b"AVI ":
        return "avi"
    if head.startswith(_ASF_HEADER):
        return "asf"
    return "mpegts" if _transport_packets(head) else None


def is_whole(paths: Sequence[Path], demuxer: str) -> bool:
    """Whether all that the container declares is there. Only a transport stream may span several ``paths``."""
    size = sum(path.stat().st_size for path in paths)
    with paths[0].open("rb") as file:
        return _CHECKS[demuxer](file, size)


def _transport_packets(head: bytes) -> tuple[int, int] | None:
    """Where the first whole packet of an MPEG transport stream starts, and the packets' size."""
    if b"\x47\x40\x00" not in head and b"\x47\x60\x00" not in head:  # the table of programmes, which text never holds
        return None
    for size, sync_at in ((188, 0), (192, 4), (204, 0)):
        for start in range(size):
            if head[start + sync_at :: size][:8] == b"\x47" * 8:
                return start, size
    return None


def _read(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position, os.SEEK_SET)
    return file.read(count)


def _whole_mpegts(file: BinaryIO, size: int) -> bool:
    start, packet = _transport_packets(file.read(1 << 20)) or (0, 188)
    return (size - start) % packet == 0


def _whole_mov(file: BinaryIO, size: int) -> bool:
    position, awaits_data, has_index = 0, False, False
    while position + 8 <= size:
        head = _read(file, position, 16)
        length, kind = int.from_bytes(head[:4]), head[4:8]
        length = {0: size - position, 1: int.from_bytes(head[8:])}.get(length, length)
        if length < 8 or position + length > size:
            # Phones append data of their own after the last box.
            return has_index and not awaits_data and kind not in (b"mdat", b"moov", b"moof")
        has_index |= kind in (b"moov", b"meta")
        awaits_data = kind == b"moof" or (awaits_data and kind != b"mdat")
        position += length
    return has_index and not awaits_data


def _whole_avi(file: BinaryIO, size: int) -> bool:
    position = 0
    while (head := _read(file, position, 8)).startswith(b"RIFF"):
        length = int.from_bytes(head[4:], "little")
        if length == 0 or position + 8 + length > size:  # a recorder fills in the length when it closes the file
            return False
        position += 8 + length + length % 2
    return True


def _whole_asf(file: BinaryIO, size: int) -> bool:
    header_length = int.from_bytes(_read(file, 16, 8), "little")
    head = _read(file, min(header_length, size), 24)
    return head.startswith(_ASF_DATA) and header_length + int.from_bytes(head[16:], "little") <= size


def _whole_matroska(file: BinaryIO, size: int) -> bool:
    """Walks down to the blocks, because browsers record WebM without a length for anything above them."""
    position, end = 0, size
    while position < end:
        head = _read(file, position, 12).ljust(12, b"\0")
        id_bytes = 9 - head[0].bit_length()
        length_bytes = 9 - head[id_bytes].bit_length()
        if id_bytes > 4 or length_bytes > 8:
            return False
        unknown = (1 << 7 * length_bytes) - 1
        length = int.from_bytes(head[id_bytes : id_bytes + length_bytes]) & unknown
        position += id_bytes + length_bytes
        if length != unknown and position + length > size:
            return False
        if head[:id_bytes] == _SEGMENT and length != unknown:
            end = position + length
        elif head[:id_bytes] not in (_SEGMENT, _CLUSTER):
            position += length
    return position == end


_CHECKS: dict[str, Callable[[BinaryIO, int], bool]] = {
    "mov": _whole_mov,
    "matroska": _whole_matroska,
    "avi": _whole_avi,
    "asf": _whole_asf,
    "mpegts": _whole_mpegts,
}
