"""MATLAB files of versions 4, 5 to 7, and 7.3."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from analysis.files import damaged
from analysis.limits import MAX_LOADED_BYTES, check_size
from analysis.readers import hdf5
from analysis.readers.source import Source
from analysis.readers.variables import from_variables

KIND = "a MATLAB file"

_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _MATRIX, 16, 17, 18}
_SPARSE, _OPAQUE, _PLAIN = 5, 17, range(4, 16)
_COMPLEX = 0x800


def _byte_order(head: bytes) -> str | None:
    """Of a file of version 5 or later."""
    return {b"IM": "<", b"MI": ">"}.get(head[126:128]) if head.startswith(b"MATLAB") or 0 in head[124:126] else None


def claims(path: Path, head: bytes) -> bool:
    if _byte_order(head) or head.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        return True
    # Version 4 has no signature: a code for the type of number, the size, a flag, and the variable's name.
    for order, codes in (("<", range(53)), (">", range(1000, 1053))) if len(head) > 21 else ():
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5i", head)
        if code in codes and min(rows, columns) >= 0 and imaginary in (0, 1) and 1 < length <= 64:
            return head[20:21].isalpha() and head[19 + length : 20 + length] == b"\0"
    return False


def read(path: Path) -> Source:
    from pymatreader import read_mat

    with path.open("rb") as file:
        head = file.read(520)
    check_size(path.name, path.stat().st_size, MAX_LOADED_BYTES)
    if head[512:] == hdf5.SIGNATURE:
        hdf5.check_contents(path)
    elif order := _byte_order(head):
        _check_elements(path, order)
    variables = {name: value for name, value in read_mat(path).items() if not str(name).startswith("__")}
    return from_variables(path.name, "MATLAB", variables)


def _check_elements(path: Path, order: str) -> None:
    """Look at each variable before SciPy does, which trusts sizes and type codes so far that bad ones crash it."""
    size, unpacked = path.stat().st_size, 0
    with path.open("rb") as file:
        file.seek(128)
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(f"{order}2I", tag)
            if file.tell() + length > size:
                raise damaged(path.name, "its last variable is incomplete")
            content = file.read(length)
            if kind == _COMPRESSED:
                inflater = zlib.decompressobj()
                length = struct.unpack(f"{order}2I", inflater.decompress(content, 8))[1]
                check_size(f"{path.name}, unpacked,", unpacked + length, MAX_LOADED_BYTES)
                content = inflater.decompress(inflater.unconsumed_tail, length + 8)
            unpacked += length
            if len(content) < length or not _is_sound(memoryview(content)[:length], order):
                raise damaged(path.name, "one of its variables contradicts itself")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}2I", data, at)
        # Up to four bytes of content share the tag's eight.
        kind, length, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, length, at + 8)
        yield (kind if start + length <= len(data) else 0), data[start : start + length]
        at = start + length + -(start + length) % 8


def _is_sound(matrix: memoryview, order: str) -> bool:
    parts = list(_elements(matrix, order))
    if not parts:
        return True
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    group = flags & 0xFF
    if len(parts[0][1]) != 8 or not all(kind in _TYPES for kind, _ in parts):
        return False
    if group not in (_SPARSE, _OPAQUE):
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        if not 0 <= math.prod(shape) <= len(matrix):
            return False
    if group in _PLAIN:
        expected = 4 + 2 * (group == _SPARSE) + bool(flags & _COMPLEX)
        return len(parts) >= expected and all(kind != _MATRIX for kind, _ in parts)
    return all(_is_sound(content, order) for kind, content in parts if kind == _MATRIX)
