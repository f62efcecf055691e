"""The drives of a study CSV, ready for the classifier."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from analysis.clock import Clock
from analysis.errors import InputError
from analysis.labels import read_onsets
from analysis.readers import read_signal
from analysis.recordings import beats_of
from analysis.schemes import Scheme
from analysis.streams import Signal
from analysis.study_file import read_study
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
    labels = [read_onsets(row.labels, scheme, started_at=row.started_at) if row.labels else [] for row in study.rows]
    drives, skipped = [], []
    for row, onsets in zip(study.rows, labels, strict=True):
        which = {"participant": row.participant, "drive": row.drive}
        if not onsets:
            skipped.append(which | {"reason": "It has no labels."})
            continue
        choices = (row.signal, row.channel or channel, row.rate_hz or rate_hz)
        recording, clock = read_signal(choices[0], channel=choices[1], rate_hz=choices[2]), Clock(row.offset_s)
        try:
            beats = beats_of(recording, name=row.signal.name).on(clock)
        except InputError as error:
            skipped.append(which | {"reason": str(error)})
            continue
        ecg = partial(_ecg, *choices, clock) if isinstance(recording, Signal) else None
        drives.append(LabelledDrive(row.participant, row.cohort, row.drive, beats, onsets, row.attributes, ecg=ecg))
    return LoadedStudy(drives, skipped)


def _ecg(path: Path, channel: str | None, rate_hz: float | None, clock: Clock) -> tuple[Signal, Clock]:
    signal = read_signal(path, channel=channel, rate_hz=rate_hz)
    assert isinstance(signal, Signal)
    return signal, clock
