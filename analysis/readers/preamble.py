"""What the lines above a table say about it, in any device's words."""

import re
from collections.abc import Iterable
from datetime import datetime

from analysis.tables.headers import seconds_in
from analysis.tables.times import from_unix, to_moment, unix_unit_s

_NUMBER = r"(\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?)"
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|(?<![a-z])(?:fs|srate|sfreq)(?![a-z])|^\W*(?:rate|frequency)|abtast\w+|messrate"
    r"|échantillonnage|muestreo|amostragem|campionamento|샘플\w* ?(?:속도|률|주파수|레이트)|サンプ\w+|采样\w+)"
    rf"([^\d\n]{{0,20}}){_NUMBER}\s*(k?)",
    re.IGNORECASE,
)
_HERTZ = re.compile(rf"(?<![\d.,])(\D?){_NUMBER}\s*(k?)(?:hz|hertz|헤르츠|ヘルツ|赫兹|гц)", re.IGNORECASE)
_NO_RATE = re.compile(
    r"filter|filtre|pass|band|notch|mains|line|cut|netz|[hl]pf?\b|\d\s*(?:-|to)\s*\d+\s*hz", re.IGNORECASE
)
_PERIODS = (
    re.compile(rf"{_NUMBER}\s*(\w+)/sample", re.IGNORECASE),
    re.compile(rf"^\W*(?:sampl\w*[ _-]?(?:interval|period)|interval|dt)\W+{_NUMBER}\s*([^\W\d]+)", re.IGNORECASE),
)
_MOMENT = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[T_, ]+\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
)
_NOT_THE_START = re.compile(r"birth|geburt|naissance|export|saved|modified|printed|graph|\bend\b|stop", re.IGNORECASE)


def _value(text: str) -> float:
    if re.fullmatch(r"[1-9]\d?,000(\.\d+)?", text):
        return float(text.replace(",", ""))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return 0.0


def find_rate_hz(lines: Iterable[str]) -> float | None:
    """A sampling rate or interval that is called one, else the only frequency that is no filter's."""
    lines = [line[:1000].strip('", \t;') for line in lines]
    for line in lines:
        if found := _RATE.search(line):
            in_khz = "khz" in (found[1] + line[found.start(3) :][:3]).lower()
            return _value(found[2]) * (1000 if in_khz else 1) or None
        for period in filter(None, (pattern.search(line) for pattern in _PERIODS)):
            if period_s := _value(period[1]) * (seconds_in(period[2]) or 0):
                return round(1 / period_s, 6)
    loose = {
        _value(number) * (1000 if kilo else 1)
        for line in lines
        if not _NO_RATE.search(line)
        for _, number, kilo in _HERTZ.findall(line)
    }
    return loose.pop() if len(loose) == 1 and min(loose) > 60 else None


def find_start(lines: Iterable[str]) -> datetime | None:
    """The first date and time that may be the recording's start, where its day and month cannot be mistaken."""
    for line in lines:
        if _NOT_THE_START.search(line[:1000]):
            continue
        if (found := _MOMENT.search(line[:1000])) and (moment := sure_moment(found[0])):
            return moment
        unix = re.search(r"start\w*\D{1,20}(\d{10,19}(?:\.\d+)?)", line[:1000], re.IGNORECASE)
        if unix and (unit_s := unix_unit_s(float(unix[1]))):
            return from_unix(float(unix[1]) * unit_s)
    return None


def sure_moment(text: str) -> datetime | None:
    readings = {to_moment(text, day_first) for day_first in ((True,) if text[2:3] == "." else (True, False))} - {None}
    return readings.pop() if len(readings) == 1 else None
