"""The ZIP file that backups and study exports share: a manifest, a file of rows for each table, and media files."""

import hashlib
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from django.utils import timezone

from analysis.errors import InputError
from analysis.files import damaged, parsing, quoted, read_head
from analysis.limits import size_text
from labeling.drives.storage import plain_name
from labeling.workflow.keeping.schema import applied_migrations, refuse_newer
from labeling.workflow.keeping.tables import Row, as_line

FORMAT = 1
MANIFEST = "manifest.json"
BACKUP, STUDY = "backup", "study"
Progress = Callable[[float], None]

_BLOCK_BYTES = 1 << 20
_LONGEST_JSON_BYTES = 256 << 20
_OTHER_KIND = {
    BACKUP: "is one study's archive, not a backup. Import it from the Studies page.",
    STUDY: "is a backup of a whole installation, not one study's archive. Give it to 'wakemark restore'.",
}


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.contents: dict[str, dict[str, Any]] = {}

    def add_table(self, label: str, rows: Iterable[Row]) -> None:
        self._add(f"tables/{label}.jsonl", map(as_line, rows), zipfile.ZIP_DEFLATED)

    def add_media(self, root: Path, names: Sequence[str], progress: Progress) -> None:
        total, done = sum((root / name).stat().st_size for name in names), 0

        def blocks(file: BinaryIO) -> Iterator[bytes]:
            nonlocal done
            for block in iter(partial(file.read, _BLOCK_BYTES), b""):
                done += len(block)
                progress(done / max(total, done))
                yield block

        for name in names:
            os.utime(root)  # Links keep their files' old times, and an untouched scratch folder is cleared away.
            with (root / name).open("rb") as file:
                self._add(f"media/{name}", blocks(file), zipfile.ZIP_STORED)

    def _add(self, name: str, blocks: Iterable[bytes], method: int) -> None:
        entry = zipfile.ZipInfo(name, timezone.now().timetuple()[:6])
        entry.compress_type, digest = method, hashlib.sha256()
        with self._archive.open(entry, "w", force_zip64=True) as member:
            for block in blocks:
                member.write(block)
                digest.update(block)
        self.contents[name] = {"bytes": entry.file_size, "sha256": digest.hexdigest()}


@contextmanager
def writing(file: BinaryIO, kind: str, **facts: Any) -> Iterator[Writer]:
    manifest = {"format": FORMAT, "kind": kind, "wakemark": version("wakemark"), **facts}
    manifest |= {"created_at": timezone.now().isoformat(), "migrations": applied_migrations()}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        writer = Writer(archive)
        yield writer
        archive.writestr(MANIFEST, json.dumps(manifest | {"contents": writer.contents}, indent=1))
    file.flush()
    os.fsync(file.fileno())


class Reader:
    """Reads only what the manifest lists, and checks each entry against its checksum. ``name`` is for messages."""

    def __init__(self, archive: zipfile.ZipFile, name: str, kind: str) -> None:
        self._archive, self.name = archive, name
        if MANIFEST not in archive.namelist():
            raise InputError(f"{name} has no {MANIFEST}, so Wakemark did not make it. Choose the file as it was saved.")
        with archive.open(MANIFEST) as member:
            self.manifest = json.loads(member.read(_LONGEST_JSON_BYTES))
        if self.manifest["format"] > FORMAT:
            raise InputError(f"{name} was written by a newer Wakemark. Upgrade Wakemark to open it.")
        if self.manifest["kind"] != kind:
            raise InputError(f"{name} {_OTHER_KIND[kind]}")
        refuse_newer(name, self.manifest["migrations"])
        self._contents = self.manifest["contents"]
        for entry in (*archive.namelist(), *self._contents):
            if not all(map(is_plain, entry.removesuffix("/").split("/"))):
                raise InputError(f"{name} holds {quoted(entry)}, which is no path inside it. Make the archive again.")
        for entry, facts in self._contents.items():
            if archive.getinfo(entry).file_size != facts["bytes"]:
                raise damaged(name, f"{quoted(entry, 120)} has the wrong size")
        self.media = [entry.removeprefix("media/") for entry in self._contents if entry.startswith("media/")]
        self.tables = [Path(entry).stem for entry in self._contents if entry.startswith("tables/")]

    def rows(self, label: str) -> Iterator[Row]:
        if label in self.tables:
            yield from map(json.loads, self._pieces(f"tables/{label}.jsonl", lines=True))

    def unpack_media(self, root: Path, progress: Progress) -> None:
        """Into the empty folder ``root``. Whatever an entry claims to be, it becomes a plain file."""
        total, done = sum(facts["bytes"] for facts in self._contents.values()), 0
        if total > shutil.disk_usage(root).free:
            raise InputError(f"{self.name} needs {size_text(total)}, which the disk does not have. Free some space.")
        for name in self.media:
            path = root / name
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                file = path.open("xb")
            except (FileExistsError, NotADirectoryError):
                raise damaged(self.name, f"it lists {quoted(name, 120)} twice") from None
            with file:
                for block in self._pieces(f"media/{name}", lines=False):
                    done += file.write(block)
                    progress(done / total)
                file.flush()
                os.fsync(file.fileno())

    def _pieces(self, entry: str, *, lines: bool) -> Iterator[bytes]:
        digest = hashlib.sha256()
        try:
            with self._archive.open(entry) as member:
                while piece := member.readline(_LONGEST_JSON_BYTES) if lines else member.read(_BLOCK_BYTES):
                    digest.update(piece)
                    yield piece
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            raise damaged(self.name, f"{quoted(entry, 120)} cannot be unpacked") from None
        if digest.hexdigest() != self._contents[entry]["sha256"]:
            raise damaged(self.name, f"{quoted(entry, 120)} does not match its checksum")


@contextmanager
def reading(path: Path, kind: str, name: str = "") -> Iterator[Reader]:
    name = name or path.name
    read_head(path, 2**63)
    with path.open("rb") as file:
        with parsing(name, "a Wakemark archive"):
            reader = Reader(zipfile.ZipFile(file), name, kind)
        yield reader


def is_plain(name: str) -> bool:
    """Whether ``name`` is that of one file or folder, on every system."""
    try:
        return plain_name(name) == name
    except InputError:
        return False
