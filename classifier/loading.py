"""The drives of a study CSV, ready for the classifier."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from analysis.clock import Clock
from analysis.errors import InputError, NothingInFileError
from analysis.labels import read_onsets
from analysis.readers import read_signal
from analysis.recordings import beats_of
from analysis.schemes import Scheme
from analysis.streams import Signal
from analysis.study_file import StudyRow, read_study
from classifier.drives import LabelledDrive


@dataclass(frozen=True)
class LoadedStudy:
    """``skipped`` gives the participant, drive and reason of each drive that cannot take part."""

    drives: list[LabelledDrive]
    skipped: list[dict[str, str]]

    @property
    def notes(self) -> list[str]:
        return [
            f"Drive {each['drive']} of {each['participant']} was left out. {each['reason']}" for each in self.skipped
        ]

    @property
    def left_out(self) -> list[dict[str, str]]:
        """The participants who have no drive left."""
        staying = {drive.participant for drive in self.drives}
        reasons = {each["participant"]: each["reason"] for each in reversed(self.skipped)}
        return [{"participant": name, "reason": reasons[name]} for name in reversed(reasons) if name not in staying]


def load_study(path: Path, scheme: Scheme, *, channel: str | None = None, rate_hz: float | None = None) -> LoadedStudy:
    """``channel`` and ``rate_hz`` serve the rows that give none.

    A drive with no labels or no beats is skipped. A file that cannot be read raises :class:`InputError`.
    """
    study = read_study(path)
    study.require_clean()
    drives, skipped = [], []
    for row in study.rows:
        try:
            found = _drive(row, scheme, row.channel or channel, row.rate_hz or rate_hz)
        except NothingInFileError as error:
            found = str(error)
        if isinstance(found, str):
            skipped.append({"participant": row.participant, "drive": row.drive, "reason": found})
        else:
            drives.append(found)
    return LoadedStudy(drives, skipped)


def _drive(row: StudyRow, scheme: Scheme, channel: str | None, rate_hz: float | None) -> LabelledDrive | str:
    """The drive, or why it cannot take part."""
    onsets = read_onsets(row.labels, scheme, started_at=row.started_at) if row.labels else []
    if not onsets:
        return "It has no labels."
    recording, clock = read_signal(row.signal, channel=channel, rate_hz=rate_hz), Clock(row.offset_s or 0.0)
    try:
        beats = beats_of(recording, name=row.signal.name).on(clock)
    except InputError as error:
        return str(error)
    ecg = partial(_ecg, row.signal, channel, rate_hz, clock) if isinstance(recording, Signal) else None
    return LabelledDrive(row.participant, row.cohort, row.drive, beats, onsets, row.attributes, ecg=ecg)


def _ecg(path: Path, channel: str | None, rate_hz: float | None, clock: Clock) -> tuple[Signal, Clock]:
    signal = read_signal(path, channel=channel, rate_hz=rate_hz)
    assert isinstance(signal, Signal)
    return signal, clock
