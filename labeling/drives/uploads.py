"""Receiving files a chunk at a time. A byte is acknowledged only once it is on disk."""

import hashlib
import os
import shutil
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from filelock import FileLock

from analysis import limits
from analysis.errors import InputError
from analysis.video.formats import SUFFIXES as VIDEO_SUFFIXES
from labeling.drives.models import StreamKind, Upload
from labeling.drives.storage import Source, plain_name, sha256_of
from labeling.studies.models import Study

MAX_BYTES = limits.MAX_VIDEO_BYTES
LOADED_WHOLE = (".xdf", ".mat")
CHECKSUMS = ("sha256", "sha1", "md5")
KEPT_FOR = timedelta(days=7)
BLOCK_BYTES = 1 << 20


class TooLargeError(InputError):
    pass


class WrongOffsetError(InputError):
    pass


class ChecksumError(InputError):
    pass


def check_size(name: str, length: int, kind: str = "") -> None:
    """Without a ``kind`` of stream, the name tells a video from anything else."""
    if kind == "archive":
        return  # A whole study, which only the disk limits.
    suffix = Path(name).suffix.lower()
    if kind == StreamKind.VIDEO or (not kind and suffix in VIDEO_SUFFIXES):
        limit = limits.MAX_VIDEO_BYTES
    else:
        limit = limits.MAX_LOADED_BYTES if suffix in LOADED_WHOLE else limits.MAX_SIGNAL_BYTES
    try:
        limits.check_size(name, length, limit)
    except InputError as error:
        raise TooLargeError(str(error)) from None


def begin(*, study: Study, user: User, name: str, length: int, sha256: str = "", kind: str = "") -> Upload:
    name = plain_name(name)
    if length == 0:
        raise InputError(f"{name}: the file is empty. Export or copy it again.")
    check_size(name, length, kind)
    if length > shutil.disk_usage(settings.MEDIA_ROOT).free:
        raise TooLargeError(f"{name}: the server's disk has no room for this file. Free some space there.")
    upload = Upload(study=study, user=user, name=name, length=length, expected_sha256=sha256.lower())
    upload.path.parent.mkdir(parents=True)
    upload.path.touch()
    upload.save()
    return upload


def append(*, upload: Upload, offset: int, read: Callable[[int], bytes], checksum: tuple[str, bytes] | None) -> None:
    """Add the chunk that ``read`` yields. ``checksum`` is its algorithm and digest."""
    # A client that gave up waiting may send a chunk again while its first try is still being written.
    with FileLock(upload.path.with_name("lock")):
        upload.refresh_from_db()
        if offset != upload.received:
            raise WrongOffsetError(f"{upload.name}: the server has {upload.received} bytes. Continue from there.")
        digest = hashlib.new(checksum[0] if checksum else "sha256", usedforsecurity=False)
        with upload.path.open("rb+") as file:
            file.seek(offset)
            while block := read(BLOCK_BYTES):
                if file.tell() + len(block) > upload.length:
                    raise TooLargeError(f"{upload.name}: more bytes arrived than the {upload.length} announced.")
                file.write(block)
                digest.update(block)
            if checksum and digest.digest() != checksum[1]:
                raise ChecksumError(f"{upload.name}: a part was damaged on the way. Send it again.")
            file.flush()
            os.fsync(file.fileno())
            upload.received = file.tell()
        if upload.received == upload.length and not upload.sha256:
            _seal(upload)
        upload.save()


def _seal(upload: Upload) -> None:
    found = sha256_of(upload.path)
    if upload.expected_sha256 not in ("", found):
        upload.received = 0
        upload.save()
        raise ChecksumError(f"{upload.name}: the file does not have the SHA-256 announced for it. Send it again.")
    upload.sha256 = found


def finished(*, study: Study, ids: Sequence[UUID]) -> list[Upload]:
    """These uploads of the study, in the order asked for."""
    found = study.uploads.in_bulk(ids)
    for key in ids:
        if key not in found:
            raise InputError(f"Upload {key} is not in this study, or has already been used. Upload the file again.")
        if not found[key].sha256:
            raise InputError(f"{found[key].name}: the upload has not finished. Send the rest of the file first.")
    return [found[key] for key in ids]


def as_source(upload: Upload) -> Source:
    return Source(upload.path, upload.name, upload.sha256)


def discard(*, upload: Upload) -> None:
    folder = upload.path.parent
    upload.delete()
    transaction.on_commit(partial(shutil.rmtree, folder, ignore_errors=True))


def discard_abandoned(study: Study) -> None:
    for upload in study.uploads.filter(updated_at__lt=timezone.now() - KEPT_FOR):
        discard(upload=upload)
