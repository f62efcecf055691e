"""MATLAB files of versions 4, 5 to 7, and 7.3."""

import struct
import zlib
from pathlib import Path

from analysis.files import damaged
from analysis.limits import MAX_LOADED_BYTES, check_size
from analysis.readers import hdf5
from analysis.readers.source import Source
from analysis.readers.variables import from_variables

KIND = "a MATLAB file"

_COMPRESSED = 15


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
    """Unpack each variable once without keeping it, to find a cut, a bad checksum or a size beyond the limit."""
    size, unpacked = path.stat().st_size, 0
    with path.open("rb") as file:
        file.seek(128)
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(f"{order}2I", tag)
            end = file.tell() + length
            if end > size:
                raise damaged(path.name, "its last variable is incomplete")
            inflater = zlib.decompressobj()
            while kind == _COMPRESSED and file.tell() < end:
                unpacked += len(inflater.decompress(file.read(min(1 << 16, end - file.tell()))))
                check_size(f"{path.name}, unpacked,", unpacked, MAX_LOADED_BYTES)
            file.seek(end)
