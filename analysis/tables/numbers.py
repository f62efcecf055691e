"""Numbers as people write them: with a decimal point or comma, and marks between the thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

from analysis.files import quoted

MISSING = frozenset({"", "na", "n/a", "nan", "-nan", "null", "none", "-", "--", "—", "–", ".", "?", "#n/a", "<na>"})

_GROUPS = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_WITH_UNIT = re.compile(r"(.*\d) ?(m?s|m?sec|[muµμ]?V)")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class CellError(ValueError):
    """What is wrong with one cell, and the mend. Whoever knows its row and column adds them."""


def is_missing(text: str) -> bool:
    return text.strip().casefold() in MISSING


def tidy(text: str) -> str:
    """``text`` in ASCII digits and signs, without a spreadsheet's ``="…"`` and spaces between thousands."""
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("–", "-")
    return _GROUPS.sub("", text.removeprefix("=").strip("'\""))


def _readings(text: str) -> dict[str, float]:
    """The value of ``text`` under each decimal mark that makes it a number."""
    text = tidy(text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def split_unit(text: str) -> tuple[str, str]:
    """``812 ms`` as its number and its unit of time or voltage. Other text comes back whole."""
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def is_number(text: str) -> bool:
    return bool(_readings(text))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove, such as the comma of ``0,5``. ``1,234`` proves nothing."""
    proofs = [next(iter(found)) for cell in cells if len(found := _readings(cell)) == 1]
    return max(".,", key=proofs.count) if proofs else None


def to_number(text: str, mark: str | None) -> float:
    """The value of a cell. Where the decimal ``mark`` is unknown, ``1.234`` has a decimal point and ``1,234`` fails."""
    found = _readings(text)
    if not found or not all(map(math.isfinite, found.values())):
        raise CellError(f"{quoted(text)} is not a number. Write one such as 12.5")
    if mark is None and "," in text and len(set(found.values())) > 1:
        raise CellError(f"{quoted(text)} could be {found[',']:g} or {found['.']:g}. Write the one that is meant")
    return found.get(mark or ".", next(iter(found.values())))


def column_mark(cells: list[str]) -> str | None:
    """The decimal mark of a column of measurements. Beside 998, the cell 1,024 is near it and not near 1."""
    if mark := decimal_mark(cells):
        return mark
    texts = [tidy(cell) for cell in cells if is_number(cell)]
    used = next((mark for mark in ".," if any(mark in text for text in texts)), None)
    if used and any(len(text.lstrip("+-")) == 3 and used not in text for text in texts):
        marked = [abs(to_number(text, used)) for text in texts if used in text]
        if max(marked) < 100:
            return "," if used == "." else "."
    return used
