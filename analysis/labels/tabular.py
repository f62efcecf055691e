"""Labels in a table: Wakemark's own, one with intervals, and BIDS ``events.tsv``."""

from analysis.errors import InputError
from analysis.files import listed, quoted
from analysis.labels.marks import LabelFile, Mark
from analysis.labels.timeline import Start, Timeline
from analysis.tables.headers import TIME, heading, words
from analysis.tables.numbers import is_number
from analysis.tables.table import Row, Table
from analysis.tables.times import is_time_text

ONSET = TIME | words(
    "onset onsets onset_time start start_time begin begin_time from beginn anfang startzeit von début inicio comienzo "
    "início inizio aanvang начало 시작 시작시간 시작시각 시점 開始 開始時間 开始 开始时间"
)
STATE = words(
    "state states label labels trial_type condition stage level class annotation zustand status état estado stato "
    "toestand tillstånd состояние 상태 라벨 状態 状态"
)
COLUMNS = {
    "onset_s": ONSET,
    "state": STATE,
    "rater": words(
        "raters rater_id annotator observer coder bewerter beurteiler beobachter évaluateur annotateur evaluador "
        "avaliador valutatore beoordelaar 평가자 관찰자 評価者 评分者"
    ),
    "end_s": words(
        "end end_time offset stop stop_time ende endzeit bis fin fim fine einde конец 종료 종료시간 끝 終了 结束"
    ),
    "duration_s": words("duration dauer durée duración duração durata duur 지속시간 持续时间"),
    "trial_type": frozenset(),
    "value": frozenset(),
    "until_end": frozenset(),
}


def read(table: Table, started_at: Start) -> LabelFile:
    bids = [title.key for title in table.headings[:2]] == ["onset", "duration"]
    if "trial_type" in table.columns and "state" not in (title.key for title in table.headings):
        table.columns["state"] = table.columns["trial_type"]
    elif "value" in table.columns:
        table.columns.setdefault("state", table.columns["value"])
    if not {"onset_s", "state"} <= table.columns.keys():
        _find_by_content(table)
    table.refuse_overflow()
    timeline = Timeline(table, "onset_s", started_at)
    raters: dict[str, str] = {}
    marks = []
    for row in table.rows:
        name, rater = table.text(row, "state"), table.text(row, "rater")
        if (bids and not table.has(row, "state")) or not (name or table.has(row, "onset_s")):
            continue
        if not name or not table.has(row, "onset_s"):
            raise table.error(row, "onset_s" if name else "state", "it has no value. Fill it in, or remove the row")
        start_s = timeline.seconds(row, "onset_s")
        rater = "" if rater == "n/a" else raters.setdefault(rater.casefold(), rater)
        marks.append(Mark(rater, name, start_s, _end(table, timeline, row, start_s), table.place(row, "state")))
    return LabelFile(table.name, "BIDS events" if bids else "Table", tuple(marks), tuple(timeline.notes))


def _end(table: Table, timeline: Timeline, row: Row, start_s: float) -> float | None:
    """None for a mark without length, which is an onset."""
    column = next((column for column in ("end_s", "duration_s") if table.has(row, column)), None)
    if column is None or table.text(row, "until_end") == "1":
        return None
    end_s = timeline.seconds(row, column) if column == "end_s" else start_s + timeline.length(row, column)
    if end_s < start_s:
        raise table.error(row, column, f"{quoted(table.text(row, column))} ends it before it starts. Correct the time")
    return round(end_s, 9) if end_s > start_s else None


def _is_time(text: str) -> bool:
    return is_number(text) or is_time_text(text)


def _find_by_content(table: Table) -> None:
    """Without known headings, a table of one column of times and one of words can be read in only one way."""
    header = [title.text for title in table.headings]
    rows = table.rows
    if headless := any(map(_is_time, header)):
        rows = [Row(rows[0].number - 1 if rows else 1, header), *rows]
    times: list[int] = []
    names: list[int] = []
    for index in range(len(header)):
        cells = [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]
        if cells and index not in (table.columns.get("rater"), table.columns.get("end_s")):
            (times if 2 * sum(map(_is_time, cells)) > len(cells) else names).append(index)
    if len(times) != 1 or len(names) != 1:
        missing = "state" if "onset_s" in table.columns else "onset_s"
        raise InputError(
            f"{table.name} has no '{missing}' column, only {listed([text for text in header if text])}. "
            "A labels file needs the columns onset_s and state."
        )
    if headless:
        table.rows, table.headings, table.columns = rows, [heading("")] * len(header), {}
    table.columns.update(onset_s=times[0], state=names[0])
