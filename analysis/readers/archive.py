"""A zip of a recording's files, or one gzipped file that is not text."""

import gzip
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import InputError
from analysis.files import parsing
from analysis.limits import MAX_UNPACKED_FILES, check_unpacked
from analysis.tables.sheets import ZIP, is_workbook
from analysis.tables.text import GZIP, looks_like_text, read_start


def is_archive(path: Path, head: bytes) -> bool:
    if head.startswith(GZIP):
        return not looks_like_text(read_start(path) or " ")
    return head.startswith((ZIP, b"PK\x05\x06")) and not is_workbook(path, head)


@contextmanager
def unpacked(path: Path, head: bytes) -> Iterator[list[Path]]:
    """The packed files in a scratch folder, which is removed afterwards."""
    with TemporaryDirectory(prefix="wakemark-") as scratch:
        with parsing(path.name, "an archive"):
            files = [_gunzip(path, Path(scratch))] if head.startswith(GZIP) else _unzip(path, Path(scratch))
        if not files:
            raise InputError(f"{path.name} holds no files. Zip the recording again.")
        yield files


def _gunzip(path: Path, scratch: Path) -> Path:
    target = scratch / (path.stem.strip(".") or "recording")
    with gzip.open(path) as packed, target.open("wb") as file:
        while block := packed.read(1 << 22):
            check_unpacked(path.name, file.tell() + len(block))
            file.write(block)
    return target


def _unzip(path: Path, scratch: Path) -> list[Path]:
    """Only the last part of each name is used, in a numbered folder that stands for the rest, so nothing lands outside.

    A link becomes a plain file. ``zipfile`` stops at each file's declared size, so their sum is a true cap.
    """
    files: list[Path] = []
    folders: dict[str, Path] = {}
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        _check(path.name, entries, shutil.disk_usage(scratch).free)
        for entry in entries:
            folder, _, name = entry.filename.replace("\\", "/").rpartition("/")
            if not name or name.startswith(".") or ":" in name or "__MACOSX" in folder or not entry.file_size:
                continue
            target = folders.setdefault(folder, scratch / str(len(folders))) / name
            target.parent.mkdir(exist_ok=True)
            with archive.open(entry) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file)
            files.append(target)
    return list(dict.fromkeys(files))


def _check(name: str, entries: list[zipfile.ZipInfo], free_bytes: int) -> None:
    if len(entries) > MAX_UNPACKED_FILES:
        raise InputError(f"{name} holds more than {MAX_UNPACKED_FILES} files, the limit. Zip one recording at a time.")
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(f"{name} is locked with a password. Zip it again without one.")
    size_bytes = sum(entry.file_size for entry in entries)
    check_unpacked(name, size_bytes)
    if size_bytes > free_bytes:
        raise InputError(f"{name} unpacks to more than the free space for temporary files. Give its files unzipped.")
