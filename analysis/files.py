"""What every reader does first, and how a parser's failure becomes a message."""

import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError
from analysis.limits import check_size

HEAD_BYTES = 4096


def read_head(path: Path, limit_bytes: int) -> bytes:
    """The first bytes of a file that exists, holds something and is within the limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"{path.name or path} is {what}. Name a saved file.")
        check_size(path.name, status.st_size, limit_bytes)
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except FileNotFoundError:
        raise InputError(f"{path.name} was not found. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}. Check its name and permissions.") from None
    if not head:
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    return head


def damaged(name: str, cause: str) -> InputError:
    return InputError(f"{name} is cut off or damaged: {cause}. Copy or export it again.")


@contextmanager
def parsing(name: str, kind: str) -> Iterator[None]:
    """Report any failure inside as damage. Given broken bytes, parsers raise errors of every type."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{name} is damaged, or too large for this computer's memory. Export it again with fewer channels."
        ) from error
    except Exception as error:
        raise damaged(name, f"it cannot be read as {kind}") from error


def quoted(text: str, width: int = 40) -> str:
    """A piece of a user's file, made fit for a one-line message."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text[: width + 1])
    return f"'{plain}'" if len(plain) <= width else f"'{plain[:width]}…'"


def listed(names: list[str] | tuple[str, ...], most: int = 12) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(quoted(name) for name in names[:most]) + rest


def beside(path: Path, name: str) -> Path | None:
    """The file called ``name`` in the folder of ``path``. Letter case is forgiven, as Windows and macOS do."""
    if not name or Path(name).name != name or "\\" in name or "\0" in name or len(name.encode(errors="replace")) > 255:
        return None
    if (path.parent / name).is_file():
        return path.parent / name
    same = (other for other in sorted(path.parent.iterdir()) if other.name.casefold() == name.casefold())
    return next((other for other in same if other.is_file()), None)
