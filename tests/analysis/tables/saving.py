"""The ways in which people's programs save one and the same table."""

import csv
import io
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from hypothesis import strategies as st

START = datetime(2024, 3, 15, 9, 30, tzinfo=UTC)

TIME_FORMS = {
    "seconds": (" (s)", float),
    "milliseconds": (" [ms]", lambda s: round(s * 1000)),
    "mm:ss": ("", lambda s: f"{s // 60:02.0f}:{s % 60:06.3f}"),
    "hh:mm:ss": ("", lambda s: f"{s // 3600:02.0f}:{s // 60 % 60:02.0f}:{s % 60:06.3f}"),
    "ISO": ("", lambda s: (START + timedelta(seconds=float(s))).isoformat()),
    "Unix": ("", lambda s: START.timestamp() + float(s)),
    "Unix ms": ("", lambda s: round((START.timestamp() + s) * 1000)),
}


@dataclass(frozen=True)
class Dialect:
    language: str
    encoding: str
    delimiter: str
    decimal: str
    line_end: str
    case: str
    titled: bool
    empty_rows: bool
    quoting: int

    def say(self, translations):
        return translations[self.language]

    def save(self, header, rows):
        stream = io.StringIO()
        writer = csv.writer(stream, delimiter=self.delimiter, lineterminator=self.line_end, quoting=self.quoting)
        if self.titled:
            title = self.say({"en": "Study 2, as of 2024", "de": "Müdigkeit; März 2024", "ko": "졸음 운전 실험 2024"})
            writer.writerows([[title], []])
        writer.writerow(getattr(name, self.case)() for name in header)
        for number, row in enumerate(rows):
            writer.writerow(str(c).replace(".", self.decimal) if isinstance(c, float) else c for c in row)
            if self.empty_rows and number % 97 < 2:
                stream.write(self.delimiter * (len(header) - 1) * (number % 2) + self.line_end)
        return stream.getvalue().encode(self.encoding)


@st.composite
def dialects(draw):
    language = draw(st.sampled_from(["en", "de", "ko"]))
    legacy = "cp949" if language == "ko" else "cp1252"
    return Dialect(
        language,
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", legacy, legacy])),
        draw(st.sampled_from(",;\t")),
        draw(st.sampled_from(".,")),
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
        draw(st.sampled_from(["strip", "upper", "title"])),
        draw(st.booleans()),
        draw(st.booleans()),
        draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
