"""Times as people and devices write them: seconds, ``mm:ss``, ``hh:mm:ss.fff``, dates and Unix time."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from analysis.files import quoted
from analysis.tables.headers import seconds_in
from analysis.tables.numbers import CellError, is_number, tidy, to_number

DAY_S = 86_400
EPOCH = datetime(1970, 1, 1)

CLOCK = re.compile(
    r"(-?)(?:(\d{1,3}):)?(\d{1,4}):(\d{1,2})(?:[.,](\d+)|:(\d{3}))?\s*([ap])?(?:\.?m\.?)?", re.IGNORECASE
)
DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?[T_, ]+(\d{1,2}:\d.*)")
_NAMED_MONTH = re.compile(r"(?:(\d\d?)[-. ]+([A-Za-z]{3})[a-z]*|([A-Za-z]{3})[a-z]*\.? (\d\d?))[-., ]+(\d{4}),? (.*)")
_TIME_FIRST = re.compile(r"^(\d+:[\d:.]+) (\d+[-/.]\d+[-/.]\d+)$")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SECONDS = re.compile(r"\d\d?(?:[.,]\d+|:\d{3})?")
_MINUTE = re.compile(rf"(.*?(?:\d+:){{1,2}})({_SECONDS.pattern})([^\d:].*|)")
_ZONE = re.compile(r"(.*?)\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?")
_AMOUNT = re.compile(r"(\d[\d.,]*)\s*([^\W\d_]+)\.?\s*")


class Time(NamedTuple):
    """``seconds`` since a recording began, or since 1970 where the cell gave the ``moment``."""

    seconds: float
    moment: datetime | None = None


def unix_unit_s(value: float) -> float | None:
    """The unit (s, ms, µs or ns) in which ``value`` is a Unix time between 1995 and 2100."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 7.9e8 < value * unit < 4.1e9), None)


def from_unix(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def since_1970(moment: datetime) -> float:
    return moment.timestamp() if moment.tzinfo else (moment - EPOCH).total_seconds()


def clock_seconds(text: str) -> float | None:
    """The seconds in ``mm:ss`` or ``hh:mm:ss.fff``, or None where ``text`` is neither."""
    # PhysioNet's tools put quotes and brackets round a time, and pandas puts the days before it.
    days, _, text = text.strip("'[] ").rpartition(" days ")
    found = CLOCK.fullmatch(text) if not days or days in ("0", "1") else None
    if not found:
        return None
    sign, hours, minutes, seconds, fraction, milliseconds, half = found.groups()
    if half and hours is None:
        hours, minutes, seconds = minutes, seconds, "0"
    if int(seconds) > 59 or (hours and int(minutes) > 59):
        return None
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours or 0) + 24 * int(days or 0)
    total = float(f"{hour * 3600 + int(minutes) * 60 + int(seconds)}.{fraction or milliseconds or 0}")
    return -total if sign else total


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Whether dates such as 01/02/2024 start with the day. None where no cell settles it."""
    for found in filter(None, map(DATE.fullmatch, cells)):
        if len(found[1]) == 4:
            return False
        if int(found[1]) > 12 or found[2] == "." or int(found[3]) > 12:
            return int(found[3]) <= 12
    return None


def _month_as_number(text: str) -> str:
    """``15-Mar-2024 10:00`` and ``Mar 15, 2024 10:00`` in ISO's order."""
    found = _NAMED_MONTH.fullmatch(text)
    month = (found[2] or found[3]).lower() if found else ""
    if not found or month not in _MONTHS:
        return text
    return f"{found[5]}-{_MONTHS.index(month) + 1}-{found[1] or found[4]} {found[6]}"


def to_moment(text: str, day_first: bool | None = None) -> datetime | None:
    """The date and time in ``text``, or None. Where ``day_first`` is unknown, 01/02/2024 is the first of February."""
    found = DATE.fullmatch(_month_as_number(_TIME_FIRST.sub(r"\2 \1", text.strip("'[] "))))
    zoned = _ZONE.fullmatch(found[5]) if found else None
    if not found or not zoned:
        return None
    clock = zoned[1] + ":00" if re.fullmatch(r"\d+:\d+", zoned[1]) else zoned[1]
    seconds = clock_seconds(clock)
    year, month, day = int(found[1]), int(found[3]), int(found[4])
    if len(found[1]) < 4:
        year, day = day + 2000 * (day < 100), year
        if day_first is False or month > 12:
            month, day = day, month
    zone = {None: "", "UTC": "Z", "GMT": "Z"}.get(zoned[2], zoned[2])
    try:
        midnight = datetime.fromisoformat(f"{year:04}-{month:02}-{day:02}T00:00{zone}")
        return None if seconds is None else midnight + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def is_time_text(text: str) -> bool:
    """Whether ``text`` is a clock reading or a date with one."""
    return ":" in text and (clock_seconds(text) is not None or to_moment(text) is not None)


def to_time(text: str, *, unit_s: float | None, mark: str | None, day_first: bool | None = None) -> Time:
    """The time in a cell. A bare number is in ``unit_s`` (seconds where None), unless it is Unix time."""
    text = tidy(text)
    if is_number(text):
        value = to_number(text, mark)
        unix = unix_unit_s(value)
        if unix and unit_s in (None, 1.0, unix):
            return Time(value * unix, from_unix(value * unix))
        return Time(value if unit_s in (None, 1.0) else round(value * (unit_s or 1.0), 9))
    if (seconds := clock_seconds(text)) is not None:
        return Time(seconds)
    if moment := to_moment(text, day_first):
        return Time(since_1970(moment), moment)
    if (seconds := _spelled_out(text, mark)) is not None:
        return Time(seconds)
    if re.fullmatch(r"\d+:\d\d:\d\d[:;]\d\d", text):
        raise CellError(f"{quoted(text)} counts frames, whose length is unknown. Write it as hh:mm:ss.fff")
    raise CellError(f"{quoted(text)} is not a time. Write seconds, mm:ss or hh:mm:ss.fff")


def to_seconds_each(texts: Iterable[str], day_first: bool | None) -> list[float]:
    """A long column of clock readings or dates in seconds, with NaN for a cell that is neither.

    A row shares all but its seconds with thousands of others, so the rest is parsed once a minute.
    """
    seconds = []
    minute, suffix, minute_s, sign = "\n", "", math.nan, 1
    for text in texts:
        within = text[len(minute) : len(text) - len(suffix)]
        if not (text.startswith(minute) and text.endswith(suffix) and _SECONDS.fullmatch(within)):
            if not (found := _MINUTE.fullmatch(text[:100])):
                seconds.append(math.nan)
                continue
            minute, within, suffix = found.groups()
            whole = f"{minute}00{suffix}".strip()
            moment, clock_s = to_moment(whole, day_first), clock_seconds(whole)
            minute_s = since_1970(moment) if moment else math.nan if clock_s is None else clock_s
            sign = -1 if whole.startswith("-") else 1
        seconds.append(minute_s + sign * float(within.replace(",", ".").replace(":", ".")))
    return seconds


def _spelled_out(text: str, mark: str | None) -> float | None:
    """``90 s``, ``1.5 min``, ``1m30s`` and ISO's ``PT1M30S``."""
    body = text.removeprefix("-").removeprefix("PT")
    if not body or len(body) > 60 or _AMOUNT.sub("", body):
        return None
    total = 0.0
    for amount, unit in _AMOUNT.findall(body):
        unit_s = 60.0 if unit.lower() == "m" else seconds_in(unit)
        if unit_s is None:
            return None
        total += to_number(amount, mark) * unit_s
    return round(-total if text.startswith("-") else total, 9)
