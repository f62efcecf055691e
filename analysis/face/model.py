"""The face model's file: Google's MediaPipe Face Landmarker (Apache-2.0), which is fetched only when a user asks."""

import hashlib
import http.client
import io
import os
import tempfile
import urllib.request
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from analysis.errors import InputError

FILE_NAME = "face_landmarker.task"
URL = f"https://storage.googleapis.com/mediapipe-models/face_landmarker/face_landmarker/float16/1/{FILE_NAME}"
SHA256 = "64184e229b263107bc2b804c6625db1341ff2bb731874b0bcc2fe6544e0bc9ff"
SIZE_BYTES = 3_758_596

_TIMEOUT_S = 30


def find_model(folder: Path) -> Path | None:
    """The file that ``WAKEMARK_FACE_MODEL`` names, else the one installed in the data folder, if any."""
    if named := os.environ.get("WAKEMARK_FACE_MODEL"):
        return Path(named).expanduser()
    return folder / FILE_NAME if (folder / FILE_NAME).is_file() else None


def read_networks(path: Path) -> tuple[bytes, bytes]:
    """The face detector and the landmark network, as TFLite. Only the published file ever reaches OpenCV's parser."""
    try:
        with path.open("rb") as file:
            data = _verified(file.read(SIZE_BYTES + 1), path.name)
    except OSError as error:
        raise InputError(f"The face model {path.name} cannot be opened ({error.strerror}). Check its path.") from None
    with zipfile.ZipFile(io.BytesIO(data)) as bundle:
        return bundle.read("face_detector.tflite"), bundle.read("face_landmarks_detector.tflite")


def install_model(upload: BinaryIO, folder: Path, *, name: str = FILE_NAME) -> Path:
    """Store ``upload`` in ``folder`` if it is the published model. ``name`` is what to call it in a message."""
    data = _verified(upload.read(SIZE_BYTES + 1), name)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as drafts:
            draft = Path(drafts, FILE_NAME)
            draft.write_bytes(data)
            return draft.replace(folder / FILE_NAME)
    except OSError as error:
        raise InputError(f"{FILE_NAME} cannot be stored ({error.strerror}). Check the data folder.") from None


def download_model(folder: Path, *, url: str | None = None, progress: Callable[[float], None] | None = None) -> Path:
    """Fetch the model from its published address, or from the mirror ``url``, and install it in ``folder``."""
    data = bytearray()
    try:
        with urllib.request.urlopen(url or URL, timeout=_TIMEOUT_S) as response:
            while len(data) <= SIZE_BYTES and (piece := response.read(1 << 18)):
                data += piece
                if progress:
                    progress(min(1.0, len(data) / SIZE_BYTES))
    except (OSError, http.client.HTTPException) as error:
        raise InputError(
            f"{FILE_NAME} could not be downloaded ({getattr(error, 'reason', error)}). "
            f"Try again, or fetch {URL} on another computer and upload it."
        ) from None
    return install_model(io.BytesIO(data), folder, name="The download")


def _verified(data: bytes, name: str) -> bytes:
    if hashlib.sha256(data).hexdigest() != SHA256:
        raise InputError(f"{name} is not the face model, or is damaged: its checksum differs. Get it from {URL}")
    return data
