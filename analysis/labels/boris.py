"""BORIS's exports: aggregated, with a start and a stop in each row, and tabular, with a row for each."""

from analysis.labels.marks import LabelFile, Mark
from analysis.labels.timeline import Timeline
from analysis.tables.headers import words
from analysis.tables.numbers import is_number, to_number
from analysis.tables.table import Row, Table

COLUMNS = {
    "observation_id": words(""),
    "subject": words(""),
    "behavior": words("behaviour"),
    "modifiers": words("modifier modifier_1"),
    "status": words(""),
    "behavior_type": words("behaviour_type"),
    "time": words(""),
    "start": words(""),
    "stop": words(""),
}


def claims(table: Table) -> bool:
    found = table.columns.keys()
    return {"subject", "behavior"} <= found and (
        {"start", "stop"} <= found or ("time" in found and not found.isdisjoint({"status", "behavior_type"}))
    )


def read(table: Table) -> LabelFile:
    """A track is a subject, within its observation where the file has several."""
    aggregated = "stop" in table.columns
    column = "start" if aggregated else "time"
    timeline = Timeline(table, column, None)
    several = len({table.text(row, "observation_id") for row in table.rows}) > 1
    marks: list[Mark] = []
    running: dict[tuple[str, str], int] = {}
    for row in table.rows:
        if not table.text(row, "behavior"):
            continue
        track, name, time_s = _track(table, row, several), _name(table, row), timeline.seconds(row, column)
        status = (table.text(row, "status") or table.text(row, "behavior_type")).upper()
        end_s = timeline.seconds(row, "stop") if aggregated and table.has(row, "stop") else time_s
        if end_s < time_s:
            raise table.error(row, "stop", "it stops before it starts. Correct the time")
        if status == "STOP" and not aggregated:
            if (at := running.pop((track, name), None)) is None:
                raise table.error(row, "behavior", "it stops without having started. Export the whole observation")
            marks[at] = marks[at]._replace(end_s=time_s)
            continue
        if status == "START":
            running[track, name] = len(marks)
        marks.append(Mark(track, name, time_s, end_s if end_s > time_s else None, f"row {row.number}"))
    return LabelFile(table.name, "BORIS", tuple(marks), (*timeline.notes, *_describe_offset(table)))


def _track(table: Table, row: Row, several: bool) -> str:
    subject = table.text(row, "subject")
    parts = (table.text(row, "observation_id") * several, subject * (subject.casefold() != "no focal subject"))
    return ": ".join(filter(None, parts))


def _name(table: Table, row: Row) -> str:
    modifier = f": {table.text(row, 'modifiers')}" if table.has(row, "modifiers") else ""
    return table.text(row, "behavior") + modifier


def _describe_offset(table: Table) -> list[str]:
    """It stands above the header in old exports, and in a column in new ones."""
    pairs = [row.cells[:2] for row in table.preamble if len(row.cells) > 1]
    pairs += [
        [title.text, cell] for row in table.rows[:1] for title, cell in zip(table.headings, row.cells, strict=False)
    ]
    return [
        f"The observation has a time offset of {value} s in BORIS. Check the first label against the video."
        for key, value in pairs
        if key.casefold().startswith("time offset") and is_number(value) and to_number(value, ".")
    ]
