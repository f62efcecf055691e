"""What a column's heading means, whatever its case, punctuation, unit or language."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


def plain(text: str) -> str:
    """``text`` without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def words(text: str) -> frozenset[str]:
    """A vocabulary, from its words parted by spaces."""
    return frozenset(plain(word) for word in text.split())


_SECONDS = {
    word: seconds
    for seconds, names in (
        (1.0, "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos secondi sekunder 초 秒 с"),
        (
            1e-3,
            "ms msec msecs millis millisecond milliseconds millisekunden millisecondes milisegundos",
        ),
        (1e-3, "밀리초 毫秒 ミリ秒 мс"),
        (1e-6, "us µs usec micros microsecond microseconds"),
        (1e-9, "ns nsec nanos nanosecond nanoseconds"),
        (60.0, "min mins minute minutes minuten minutos minuti 분 分"),
        (3600.0, "h hr hrs hour hours stunden heures horas"),
    )
    for word in words(names)
}
COUNTS = words("sample samples frame frames index idx tick ticks")
_OTHER_UNITS = words("v mv uv µv nv volt volts millivolts microvolts hz khz bpm adc adu au counts raw g mg kpa mmhg")
_CLOCK = re.compile(r"(h+:)?m+:s+([.,][fsm0]+)?|h+:m+", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)\s*[(\[{<]([^()\[\]{}<>]*)[)\]}>]\W*")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s+en\s+|[\s_/,.\-]+|(?<=[a-z])(?=[A-Z]))([^\s_/,.\-]+)\W*")

TIME = words(
    "time t times timestamp timestamps elapsed elapsedtime datetime date clock unixtime unix epochtime utc "
    "zeit zeitpunkt zeitstempel uhrzeit datum temps heure horodatage tiempo hora fecha tempo tijd tid aika czas čas "
    "zaman idő время 시간 시각 경과시간 타임스탬프 時間 時刻 时间 时间戳"
)


class Heading(NamedTuple):
    """``key`` is the plain name without its unit."""

    text: str
    key: str
    unit: str

    @property
    def unit_s(self) -> float | None:
        return seconds_in(self.unit)


def seconds_in(unit: str) -> float | None:
    """How many seconds one ``unit`` lasts, or None where it is no unit of time."""
    return _SECONDS.get(plain(unit))


def is_unit(text: str) -> bool:
    key = plain(text)
    return key in _SECONDS or key in _OTHER_UNITS or bool(_CLOCK.fullmatch(text.strip("()[] ")))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    name = unicodedata.normalize("NFKC", text[:200]).strip(" #%'\"*:")
    if (found := _BRACKETED.fullmatch(name)) and plain(found[1]):
        return Heading(text, plain(found[1]), found[2].strip())
    if not is_unit(name) and (found := _SUFFIXED.fullmatch(name)) and (is_unit(found[2]) or plain(found[2]) in COUNTS):
        return Heading(text, plain(found[1]), found[2])
    return Heading(text, plain(name), name if plain(name) in _SECONDS else "")


def is_time(column: Heading) -> bool:
    """Whether the heading names a time: by a word of it, or by being no more than a unit of time."""
    parts = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", column.text)
    return (
        column.key in TIME
        or (column.key in _SECONDS and column.key not in ("h", "hr"))
        or any(len(part) > 1 and plain(part) in TIME for part in parts)
    )
