"""A table's time cells as seconds on the drive's clock."""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import pairwise

from analysis.files import quoted
from analysis.limits import MAX_SIGNAL_S
from analysis.tables.numbers import CellError
from analysis.tables.table import Row, Table
from analysis.tables.times import DAY_S, Time, since_1970

# A function is called only for a table that needs the answer, since finding it may mean reading a whole recording.
Start = datetime | Callable[[], datetime | None] | None

_QUARTER_HOUR_S = 900
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Timeline:
    """Reads the times of a table whose main time column is ``column``.

    Dates, Unix times and times of day count from ``started_at``, the wall clock at the drive's zero. Without it, dates
    and Unix times count from the earliest one, and ``notes`` says so.
    """

    def __init__(self, table: Table, column: str, started_at: Start) -> None:
        self._table = table
        self.notes: list[str] = []
        rows = [row for row in table.rows if table.has(row, column)]
        times = [self._time(row, column) for row in rows]
        self._dated = bool(times) and times[0].moment is not None
        like_a_clock = bool(times) and all(table.text(row, column).count(":") == 2 for row in rows)
        if callable(started_at):
            started_at = started_at() if self._dated or like_a_clock else None
        self._started_at = started_at
        self.counts_from_first = self._dated and started_at is None
        self._zero_s = 0.0
        self._of_day = False
        if self._dated:
            self._zero_s = self._dated_zero(min((time for time in times if time.moment), key=lambda t: t.seconds))
        elif started_at and like_a_clock:
            self._try_time_of_day(times[0].seconds, started_at)
        else:
            self._refuse_thousands(rows, [time.seconds for time in times], column)
            self._refuse_bare_milliseconds(rows, [time.seconds for time in times], column)

    def seconds(self, row: Row, column: str) -> float:
        time = self._time(row, column)
        text = quoted(self._table.text(row, column))
        if (time.moment is not None) != self._dated:
            raise self._table.error(row, column, f"{text} is not written like the first time. Use one form throughout")
        seconds = round(time.seconds - self._zero_s, 6) if self._zero_s else time.seconds
        if self._of_day and seconds < -DAY_S / 2:
            seconds += DAY_S
        if abs(seconds) > MAX_SIGNAL_S:
            mend = "Check the date" if self._dated else "If these are milliseconds, add (ms) to the heading"
            raise self._table.error(row, column, f"{text} is over 48 h from the start of the drive. {mend}")
        return seconds

    def length(self, row: Row, column: str) -> float:
        return self._time(row, column).seconds

    def _time(self, row: Row, column: str) -> Time:
        try:
            return self._table.time(row, column)
        except CellError as error:
            raise self._table.error(row, column, error) from None

    def _dated_zero(self, first: Time) -> float:
        start = self._started_at
        if start is None or first.moment is None:
            self.notes.append("Its times are dates, and the drive's start is unknown, so they count from the first.")
            return first.seconds
        if (start.tzinfo is None) == (first.moment.tzinfo is None):
            return since_1970(start)
        # Only one side names its zone, so both are taken to be on the same wall clock.
        self.notes.append("Only one of the labels and the recording names a time zone. Both are taken to be in it.")
        return since_1970(start.replace(tzinfo=first.moment.tzinfo))

    def _try_time_of_day(self, first_s: float, start: datetime) -> None:
        start_s = start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6
        if start_s >= 2 * 3600 and first_s >= start_s - _QUARTER_HOUR_S:
            self._zero_s, self._of_day = start_s, True
            self.notes.append(f"Its times are read as times of day, counted from the start at {start:%H:%M:%S}.")

    def _refuse_thousands(self, rows: list[Row], seconds: list[float], column: str) -> None:
        """After 450, the cell 1.200 more likely means 1200 than 1.2."""
        texts = [self._table.text(row, column) for row in rows]
        if seconds == sorted(seconds) or not all(text.isdecimal() or _GROUPED.fullmatch(text) for text in texts):
            return
        whole = [int(re.sub("[.,]", "", text)) for text in texts]
        for row, text in zip(rows, texts, strict=True):
            if whole == sorted(whole) and not text.isdecimal():
                problem = (
                    f"{quoted(text)} could have a decimal mark or one between thousands. Write it without grouping"
                )
                raise self._table.error(row, column, problem)

    def _refuse_bare_milliseconds(self, rows: list[Row], seconds: list[float], column: str) -> None:
        """With no unit given, 0, 60000 and 150000 are a short drive in milliseconds as likely as two days."""
        table = self._table
        if table.headings[table.columns[column]].unit or not all(table.text(row, column).isdecimal() for row in rows):
            return
        times = sorted(set(seconds))
        if times and times[-1] > 6 * 3600 and all(later - earlier >= 1000 for earlier, later in pairwise(times)):
            row = rows[seconds.index(times[-1])]
            problem = f"{quoted(table.text(row, column))} could be seconds or milliseconds"
            raise table.error(row, column, f"{problem}. To say which, add (ms) or (s) to the heading")
