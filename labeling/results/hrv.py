"""Reading a drive's HRV, which is given only while it is current."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.hrv import MEASURES
from classifier.design import MEASURE_LABELS
from labeling.jobs.kinds import fingerprint
from labeling.jobs.models import Job, Status
from labeling.jobs.services import jobs_for
from labeling.results.inputs import DriveInput
from labeling.results.kinds import EXTRACT_HRV
from labeling.results.models import DriveHrv

# Raise this when extraction changes its results or their shape: every drive is then measured again.
HRV_VERSION = 1
WINDOW_S = 60
STEP_S = 30
LEVELS = ("states", "stretches", "windows")

_UNITS = {"ms": " (ms)", "ms2": " (ms²)"}
HEADINGS = {
    name: label[0].upper() + label[1:] + _UNITS.get(name.rpartition("_")[2], "")
    for name, label in MEASURE_LABELS.items()
}


@dataclass(frozen=True)
class Measured:
    """``hrv`` is None while the drive has no beats, or its measures are being made again."""

    input: DriveInput
    hrv: DriveHrv | None
    job: Job | None

    @property
    def pending(self) -> bool:
        """The workers owe measures, and have not given up on them."""
        job = self.job
        stopped = job and job.status in (Status.FAILED, Status.CANCELLED)
        given_up = job and stopped and job.fingerprint == hrv_fingerprint(self.input)
        return not (self.hrv or self.input.lacks_beats or given_up)

    @property
    def reason(self) -> str:
        """Why there are no current measures; empty where there are."""
        if self.pending:
            return "Its measures are being taken from the latest beats and labels. Try again in a moment."
        return "" if self.hrv else self.input.lacks_beats or "Measuring it did not finish. Retry on the drive's page."


def hrv_fingerprint(drive: DriveInput) -> str:
    return fingerprint(HRV_VERSION, drive.measured_fingerprint)


def measured(drives: Sequence[DriveInput]) -> list[Measured]:
    ids = [each.drive.pk for each in drives]
    jobs = jobs_for(EXTRACT_HRV, ids)
    stored = {(hrv.drive_id, hrv.fingerprint): hrv for hrv in DriveHrv.objects.filter(drive__in=ids)}
    return [
        Measured(each, stored.get((each.drive.pk, hrv_fingerprint(each))), jobs.get(each.drive.pk)) for each in drives
    ]


def csv_table(drives: Sequence[Measured], level: str) -> tuple[list[str], Iterator[list[Any]]]:
    """A row for each state, stretch or window of the drives whose measures are current."""
    spans = ["duration_s"] if level == "states" else ["start_s", "end_s"]
    columns = ["state", *spans, "usable_fraction", *MEASURES]
    rows = (
        [each.input.drive.participant.name, each.input.cohort, each.input.drive.name]
        + [row[column] for column in columns]
        + ["; ".join(f"{name}: {note}" for name, note in row["notes"].items())]
        for each in drives
        if each.hrv
        for row in getattr(each.hrv, level)
    )
    return ["participant", "cohort", "drive", *columns, "notes"], rows
