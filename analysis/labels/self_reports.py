"""What drivers said of their own state."""

from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from analysis.errors import InputError
from analysis.files import listed
from analysis.labels.marks import Mark, find_state
from analysis.labels.tabular import ONSET, STATE
from analysis.labels.timeline import Timeline
from analysis.schemes import Scheme
from analysis.tables.headers import plain, words
from analysis.tables.numbers import CellError
from analysis.tables.table import Row, Table, read_table

_COLUMNS = {
    "time_s": ONSET,
    "state": STATE | words("called_out report reported self_report"),
    "kss": words("kss_score kss_rating karolinska sleepiness schläfrigkeit 졸음"),
    "participant": words("subject driver"),
    "drive": words(""),
}
_AFTERWARDS = words("after end post afterwards after_drive after_the_drive ende danach fin 종료")


class SelfReport(NamedTuple):
    """A called-out ``state``, a ``kss`` from 1 to 9, or both. ``time_s`` is None for a KSS given after the drive."""

    time_s: float | None
    state: str | None
    kss: int | None


def read_self_reports(path: Path, scheme: Scheme | None, *, started_at: datetime | None = None) -> list[SelfReport]:
    """One drive's self-reports in time order, from a table with ``time_s`` and one or both of ``state`` and ``kss``.

    The word ``after`` in place of a time marks the KSS given after the drive. ``started_at`` is the wall clock at the
    drive's zero, which times given as dates need. Raises :class:`InputError`, naming the row and column.
    """
    table = read_table(path, _COLUMNS)
    if "time_s" not in table.columns or table.columns.keys().isdisjoint({"state", "kss"}):
        found = listed([title.text for title in table.headings if title.text])
        raise InputError(f"{path.name} has the columns {found}. Self-reports need time_s, and state or kss.")
    table.refuse_overflow()
    for column in ("participant", "drive"):
        if len({table.text(row, column).casefold() for row in table.rows} - {""}) > 1:
            raise InputError(f"{path.name} has reports for more than one {column}. Give each drive its own file.")
    rows = [row for row in table.rows if table.has(row, "state") or table.has(row, "kss")]
    if not rows:
        raise InputError(f"{path.name} holds no self-reports. Add a row with a time and a state or KSS.")
    table.rows = [row for row in rows if plain(table.text(row, "time_s")) not in _AFTERWARDS]
    timed = {row.number for row in table.rows}
    timeline = Timeline(table, "time_s", started_at)
    if timeline.counts_from_first:
        raise InputError(f"{path.name} gives dates, but the drive's start is unknown. Give seconds since the start.")
    reports = [
        SelfReport(
            timeline.seconds(row, "time_s") if row.number in timed else None,
            _state(table, row, scheme),
            _kss(table, row),
        )
        for row in rows
    ]
    for row, report in zip(rows, reports, strict=True):
        if report.time_s is None and report.state:
            raise table.error(row, "time_s", "a called-out state needs its time. Fill it in")
    return sorted(reports, key=lambda report: (report.time_s is None, report.time_s))


def _state(table: Table, row: Row, scheme: Scheme | None) -> str | None:
    if not table.has(row, "state"):
        return None
    return find_state(table.name, Mark("", table.text(row, "state"), 0, None, table.place(row, "state")), scheme)


def _kss(table: Table, row: Row) -> int | None:
    try:
        return table.kss(row, "kss") if table.has(row, "kss") else None
    except CellError as error:
        raise table.error(row, "kss", error) from None
