"""The one folder that holds an installation's database, broker, media and secret."""

import os
import secrets
import tempfile
from pathlib import Path

from analysis.errors import InputError


def prepare() -> Path:
    folder = Path(os.environ.get("WAKEMARK_DATA") or "data").resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "media").mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be the data folder ({error.strerror}). Name another with --data.") from None
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(50))
        Path(draft).replace(path)
    return path.read_text().strip()
