"""The study file: one row for each drive, naming its participant and its files."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import NamedTuple, TypeVar

from analysis.errors import InputError
from analysis.files import listed, quoted
from analysis.limits import MAX_SIGNAL_S
from analysis.readers import read_signal
from analysis.tables.headers import plain, words
from analysis.tables.numbers import CellError, to_number
from analysis.tables.table import Row, Table, read_table

T = TypeVar("T")

_ID = "id nr no number nummer name code 번호 番号 编号"
_FILE = "file path datei pfad 파일 경로 ファイル 文件"


def _also_with(endings: str, names: str) -> frozenset[str]:
    return words(names) | {name + ending for name in words(names) for ending in words(endings)}


_COLUMNS = {
    "participant": _also_with(
        _ID,
        "participant participants subject driver person teilnehmer teilnehmerin proband versuchsperson vp fahrer "
        "sujet conducteur participante sujeto conductor partecipante soggetto deelnemer deltagare uczestnik участник "
        "참가자 참여자 피험자 피실험자 운전자 被験者 参加者 被试 受试者 参与者",
    ),
    "signal": _also_with(
        _FILE, "signal signals ecg ekg señal sinal segnale signaal сигнал 신호 심전도 信号 心電図 心电图"
    ),
    "cohort": words("cohorts kohorte gruppe cohorte groupe grupo coorte kohort когорта 코호트 집단 그룹 コホート 队列"),
    "drive": _also_with(_ID, "drive fahrt trajet conduite trayecto viaje viagem rit körning 주행 走行 驾驶"),
    "video": _also_with(_FILE, "video videos видео 영상 비디오 동영상 動画 ビデオ 视频"),
    "labels": _also_with(
        _FILE,
        "labels label annotations annotationen étiquettes etiquetas rótulos etichette метки 라벨 레이블 ラベル 标签",
    ),
    "channel": words("ecg_channel kanal canal canale kanaal voie канал 채널 チャンネル 通道"),
    "rate_hz": words(
        "rate sampling_rate sample_rate sampling_frequency fs abtastrate fréquence frecuencia frequência frequenza "
        "частота 샘플링주파수 샘플링레이트 표본화율 サンプリング周波数 采样率"
    ),
    "offset_s": words("offset versatz décalage desfase deslocamento смещение 오프셋 オフセット 偏移"),
    "kss": words("kss_score karolinska"),
}


@dataclass(frozen=True)
class StudyRow:
    """One drive. ``row`` counts as a spreadsheet does, and ``drive`` is unique for its participant."""

    row: int
    participant: str
    cohort: str
    drive: str
    signal: Path
    video: Path | None = None
    labels: Path | None = None
    channel: str | None = None
    rate_hz: float | None = None
    offset_s: float | None = None
    kss: int | None = None
    attributes: dict[str, str] = field(default_factory=dict)

    def started_at(self) -> datetime | None:
        """The wall clock at the drive's zero, where the signal's file gives its own start. This reads the file."""
        try:
            start = read_signal(self.signal, channel=self.channel, rate_hz=self.rate_hz).started_at
        except InputError:
            return None  # Whoever goes on to read the signal reports why.
        return start and start - timedelta(seconds=self.offset_s or 0)


class Problem(NamedTuple):
    row: int
    message: str


@dataclass(frozen=True)
class StudyFile:
    """``rows`` are the drives that have no problem, in the file's order."""

    rows: list[StudyRow]
    problems: list[Problem]
    attribute_names: tuple[str, ...] = ()
    name: str = "The study file"

    def require_clean(self) -> "StudyFile":
        if self.problems:
            first, others = self.problems[0], len(self.problems) - 1
            more = f" ({others} more problem{'s' * (others > 1)} after this one.)" if others else ""
            raise InputError(f"{self.name}, row {first.row}: {first.message}{more}")
        return self


def read_study(path: Path, *, root: Path | None = None) -> StudyFile:
    """The drives of a study file, and every row's problems. With ``root``, no file may lie outside that folder.

    Raises :class:`InputError` only where the table as a whole cannot be read.
    """
    table = read_table(path, _COLUMNS)
    for column in ("participant", "signal"):
        if column not in table.columns:
            found = listed([title.text for title in table.headings if title.text])
            raise InputError(f"{path.name} has no '{column}' column, only {found}. Add it, or rename its heading.")
    if not table.rows:
        raise InputError(f"{path.name} lists no drives. Add a row for each, below the header.")
    attributes = {
        title.text: index
        for index, title in enumerate(table.headings)
        if title.text and index not in table.columns.values()
    }
    table.columns.update({f"attribute {name}": index for name, index in attributes.items()})
    problems: list[Problem] = []
    rows = [_RowReader(table, row, path.parent, root, problems).read(tuple(attributes)) for row in table.rows]
    rows = _name_drives(_settle_people(rows, problems), problems)
    faulty = {problem.row for problem in problems}
    problems.sort(key=lambda problem: problem.row)
    return StudyFile([row for row in rows if row.row not in faulty], problems, tuple(attributes), path.name)


@dataclass
class _RowReader:
    table: Table
    row: Row
    folder: Path
    root: Path | None
    problems: list[Problem]

    def read(self, attribute_names: tuple[str, ...]) -> StudyRow:
        if overflow := self.table.overflow(self.row):
            self.problems.append(Problem(self.row.number, f"{overflow[0].upper()}{overflow[1:]}."))
            return StudyRow(self.row.number, "", "", "", Path())
        for column, given in (
            ("participant", self._text("participant")),
            ("signal", self.table.has(self.row, "signal")),
        ):
            if not given:
                self._report(column, "it has no value. Fill it in, or remove the row")
        return StudyRow(
            row=self.row.number,
            participant=self._text("participant"),
            cohort=self._text("cohort"),
            drive=self._text("drive"),
            signal=self._optional("signal", self._file) or Path(),
            video=self._optional("video", self._file),
            labels=self._optional("labels", self._file),
            channel=self._optional("channel", self._text),
            rate_hz=self._optional("rate_hz", self._rate),
            offset_s=self._optional("offset_s", self._offset),
            kss=self._optional("kss", partial(self.table.kss, self.row)),
            attributes={name: text for name in attribute_names if (text := self._text(f"attribute {name}"))},
        )

    def _report(self, column: str, problem: object) -> None:
        title = self.table.headings[self.table.columns[column]].text
        self.problems.append(Problem(self.row.number, f"Column {quoted(title)}: {problem}."))

    def _optional(self, column: str, read: Callable[[str], T]) -> T | None:
        try:
            return read(column) if self.table.has(self.row, column) else None
        except CellError as error:
            self._report(column, error)
            return None

    def _text(self, column: str) -> str:
        return " ".join(self.table.text(self.row, column).split())

    def _rate(self, column: str) -> float:
        text = self._text(column).lower()
        in_khz = text.endswith("khz") or plain(self.table.headings[self.table.columns[column]].unit) == "khz"
        bare = text.removesuffix("hz").removesuffix("k")
        rate_hz = self.table.number(self.row, column) if bare == text else to_number(bare, None)
        rate_hz *= 1000 if in_khz else 1
        if not 10 <= rate_hz <= 1e6:
            raise CellError(f"{quoted(text)} is no sampling rate of an ECG. Write it in Hz, such as 1000")
        return rate_hz

    def _offset(self, column: str) -> float:
        offset = self.table.time(self.row, column)
        if offset.moment or abs(offset.seconds) > MAX_SIGNAL_S:
            raise CellError(
                f"{quoted(self._text(column))} is no offset. Give the seconds from the video's start to the signal's"
            )
        return offset.seconds

    def _file(self, column: str) -> Path:
        text = self.table.text(self.row, column).strip('"')
        written = Path(text.replace("\\", "/"))
        outside = CellError(
            f"{quoted(text, 80)} lies outside the uploaded folder. Move it in, and give its path from there"
        )
        try:
            # Checked before looking, so that the answer tells nothing about what exists elsewhere.
            if self.root and (PureWindowsPath(text).anchor or not self._within_root(self.folder / written)):
                raise outside
            found = _locate(self.folder, written)
        except (OSError, RuntimeError):
            found = None
        if found is None:
            raise CellError(f"the file {quoted(text, 80)} was not found. Give its path from the study file's folder")
        if not self._within_root(found):
            raise outside
        return found

    def _within_root(self, path: Path) -> bool:
        return self.root is None or path.resolve().is_relative_to(self.root.resolve())


def _locate(folder: Path, written: Path) -> Path | None:
    """The file that ``written`` names, forgiving case and accent encoding as Windows and macOS do."""
    found = folder
    for part in written.parts:
        if not (found / part).exists():
            spellings = (part, f"{part}.hea")
            same = [entry for entry in found.iterdir() if _folded(entry.name) in map(_folded, spellings)]
            if len(same) != 1:
                return None
            part = same[0].name
        found /= part
    return found if found.is_file() else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _settle_people(rows: list[StudyRow], problems: list[Problem]) -> list[StudyRow]:
    """Give names that differ only in case their first spelling, and each participant one cohort."""
    people: dict[str, str] = {}
    cohorts: dict[str, str] = {}
    rows = [
        replace(
            row,
            participant=people.setdefault(row.participant.casefold(), row.participant),
            cohort=cohorts.setdefault(row.cohort.casefold(), row.cohort),
        )
        for row in rows
    ]
    first: dict[str, StudyRow] = {}
    for row in rows:
        if row.participant and row.cohort and (earlier := first.setdefault(row.participant, row)).cohort != row.cohort:
            message = (
                f"{quoted(row.participant)} is in cohort {quoted(row.cohort)} here and in {quoted(earlier.cohort)} "
                f"in row {earlier.row}. Give each participant one cohort."
            )
            problems.append(Problem(row.row, message))
    return [replace(row, cohort=first.get(row.participant, row).cohort) for row in rows]


def _name_drives(rows: list[StudyRow], problems: list[Problem]) -> list[StudyRow]:
    """Name an unnamed drive after its signal file, which stays the same when rows are added and imported again."""
    taken: dict[tuple[str, str], int] = {}
    for row in rows:
        if row.drive and (earlier := taken.setdefault((row.participant, row.drive.casefold()), row.row)) != row.row:
            message = f"{quoted(row.participant)} has a drive {quoted(row.drive)} in row {earlier} too. Rename one."
            problems.append(Problem(row.row, message))
    recordings: dict[tuple[object, ...], int] = {}
    named = []
    for row in rows:
        recording = (row.participant, row.drive, row.signal, row.channel, row.labels, row.video)
        if not row.drive and row.signal.name and (earlier := recordings.setdefault(recording, row.row)) != row.row:
            problems.append(Problem(row.row, f"It repeats row {earlier}. Remove one of them."))
        name, count = row.drive or row.signal.stem, 1
        while not row.drive and taken.setdefault((row.participant, name.casefold()), row.row) != row.row:
            count += 1
            name = f"{row.signal.stem} ({count})"
        named.append(replace(row, drive=name))
    return named
