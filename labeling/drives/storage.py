"""Putting files into the media folder so that no half-written one is ever in use."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings

from analysis.errors import InputError

LONGEST_NAME_BYTES = 240
CHECKSUMS = "checksums.json"


@dataclass(frozen=True)
class Source:
    """A file to keep as an original."""

    path: Path
    name: str
    sha256: str

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path, plain_name(path.name), sha256_of(path))

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "bytes": self.path.stat().st_size, "sha256": self.sha256}


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def plain_name(name: str) -> str:
    """The last part of ``name``, without the characters that some file system refuses."""
    plain = re.sub(r'[\x00-\x1f<>:"|?*\ud800-\udfff]', "_", re.split(r"[/\\]", name)[-1]).strip()
    if not plain.strip(".") or len(plain.encode()) > LONGEST_NAME_BYTES:
        raise InputError(f"'{plain[:60]}' is too long or too odd for a file name. Rename the file.")
    return plain


@contextmanager
def new_folder(target: Path, *, checksums: bool = True) -> Iterator[Path]:
    """Yield a draft folder, which becomes ``target`` once it is whole and on disk, with a list of its checksums."""
    draft = target.with_name(f"{target.name}.part")
    draft.mkdir(parents=True)
    try:
        yield draft
        if checksums:
            files = [Source.of(path).to_json() for path in sorted(draft.iterdir())]
            (draft / CHECKSUMS).write_text(json.dumps({"format": 1, "files": files}))
        for path in draft.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def keep_originals(sources: Sequence[Source], target: Path) -> None:
    with new_folder(target, checksums=False) as draft:
        for source in sources:
            place(source.path, draft / source.name)


def place(source: Path, target: Path) -> None:
    """Link a file of our own, which takes no time or space. Copy any other, since its owner may yet change it."""
    if source.is_relative_to(settings.MEDIA_ROOT):
        try:
            target.hardlink_to(source)
            return
        except OSError:
            pass  # A file system without hard links.
    shutil.copyfile(source, target)
