"""From a file's bytes to text: unpacks gzip and finds the encoding."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from analysis.errors import InputError
from analysis.files import damaged
from analysis.limits import MAX_TABLE_BYTES, check_size, check_unpacked

GZIP = b"\x1f\x8b"
_SAMPLE_BYTES = 1 << 20
_BLOCK_CHARS = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def find_encoding(sample: bytes) -> str:
    """The encoding of text that starts with ``sample``."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[:2000:2].count(0), sample[1:2000:2].count(0)
    if abs(even - odd) > len(sample[:2000]) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, final=len(sample) < _SAMPLE_BYTES)
    # A stray byte in good UTF-8 spoils one letter. It must not change how all the others are read.
    if 4 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    if _is_korean(sample):
        return "cp949"
    # Western words have an accent here and there. Whole words of high bytes are another script.
    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff]{3}[^\s,;]*", sample[:20_000]))
    if 2 * _high_bytes(words) > _high_bytes(sample[:20_000]):
        from charset_normalizer import from_bytes

        if best := from_bytes(words, cp_isolation=["cp932", "gb18030", "cp1251", "cp950"]).best():
            return best.encoding
    return "cp1252"


def _high_bytes(data: bytes) -> int:
    return sum(byte > 127 for byte in data)


def _is_korean(sample: bytes) -> bool:
    """Many Windows-1252 pairs are valid CP949 too, but as rare syllables, or as one syllable inside a Latin word."""
    try:
        text = codecs.getincrementaldecoder("cp949")().decode(sample, final=len(sample) < _SAMPLE_BYTES)
    except UnicodeDecodeError:
        return False
    foreign = [letter.encode("cp949") for letter in text if not letter.isascii()]
    common = sum(len(pair) == 2 and 0xA1 <= pair[0] <= 0xC8 and pair[1] >= 0xA1 for pair in foreign)
    stray = len(re.findall("(?<=[A-Za-z])[가-힣](?![가-힣])", text))
    return common >= 0.9 * len(foreign) and stray < len(foreign)


def _open(path: Path) -> io.BufferedReader | gzip.GzipFile:
    with path.open("rb") as file:
        packed = file.read(2) == GZIP
    return gzip.GzipFile(path) if packed else path.open("rb")


def _sample(path: Path, size: int) -> bytes:
    try:
        with _open(path) as file:
            return file.read(size)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise damaged(path.name, "it cannot be unpacked") from None


def looks_like_text(text: str) -> bool:
    # A logger that lost power leaves zeros at the end of good text.
    start = text[:4000].rstrip("\0")
    return bool(start) and len(_CONTROL.findall(start)) <= len(start) / 100


def decode(data: bytes) -> str:
    """``data`` as text with ``\\n`` line ends."""
    text = data.decode(find_encoding(data), errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_start(path: Path) -> str:
    """The whole lines within the first megabyte of a file of any size."""
    sample = _sample(path, _SAMPLE_BYTES)
    text = decode(sample)
    return text if len(sample) < _SAMPLE_BYTES else text[: text.rfind("\n") + 1] or text


def read_text(path: Path) -> str:
    """All the text of a small file."""
    data = _sample(path, MAX_TABLE_BYTES + 1)
    check_size(path.name, len(data), MAX_TABLE_BYTES)
    text = decode(data)
    if not text.strip():
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    if not looks_like_text(text):
        raise InputError(f"{path.name} is not a text file. Check that it is the right file, and save it as CSV.")
    return text.rstrip("\0\x1a")


def read_blocks(path: Path, skip_lines: int = 0) -> Iterator[str]:
    """The text of a file of any size, a few megabytes of whole lines at a time."""
    encoding = find_encoding(_sample(path, _SAMPLE_BYTES))
    try:
        with _open(path) as file, io.TextIOWrapper(file, encoding, errors="replace") as text:
            for _ in range(skip_lines):
                text.readline(_BLOCK_CHARS)
            while block := text.read(_BLOCK_CHARS):
                rest = text.readline(_BLOCK_CHARS)
                if len(rest) == _BLOCK_CHARS:
                    raise damaged(path.name, "one of its lines runs on for megabytes")
                check_unpacked(path.name, file.tell())
                yield (block + rest).replace("\ufeff", "")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise damaged(path.name, "it cannot be unpacked") from None
