"""The one folder that holds an installation's database, broker, media and secret."""

import os
import secrets
import tempfile
from pathlib import Path

from analysis.errors import InputError

# Of the folder's layout. The database's own version is the migrations that it has had.
FORMAT = 1


def location() -> Path:
    return Path(os.environ.get("WAKEMARK_DATA") or "data").resolve()


def prepare() -> Path:
    folder = location()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _check_format(folder / "format")
        (folder / "media").mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be the data folder ({error.strerror}). Name another with --data.") from None
    return folder


def _check_format(path: Path) -> None:
    found = path.read_text("utf-8", errors="replace").strip() if path.exists() else ""
    if not found:
        path.write_text(f"{FORMAT}\n", "utf-8")
    elif not found.isdecimal() or int(found) > FORMAT:
        raise InputError(f"{path.parent} was written by a newer Wakemark. Upgrade Wakemark to open it.")


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(secrets.token_urlsafe(50))
        Path(draft).replace(path)
    return path.read_text("utf-8").strip()
