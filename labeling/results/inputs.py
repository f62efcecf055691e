"""What a study holds today, as HRV and training see it. Whatever was made from other inputs is stale."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from analysis.onsets import Onset
from labeling.drives.derived import beats_fingerprint
from labeling.drives.models import Drive, Stream, StreamKind
from labeling.jobs.kinds import fingerprint
from labeling.ratings.models import GroundTruth
from labeling.results.choices import study_choices
from labeling.studies.models import Participant, Study


@dataclass(frozen=True)
class DriveInput:
    drive: Drive
    signal: Stream | None
    truth: GroundTruth | None

    @cached_property
    def onsets(self) -> list[Onset]:
        return self.truth.analysis_onsets() if self.truth else []

    @property
    def cohort(self) -> str:
        cohort = self.drive.participant.cohort
        return cohort.name if cohort else ""

    @cached_property
    def lacks_beats(self) -> str:
        """Why the drive has no beats, with the mend; empty where it has them."""
        if self.signal is None:
            return "It has no ECG or beats file. Upload one on the drive's page."
        if self.signal.ready:
            return ""
        if self.signal.processed:
            return "No beats were found in its signal. The drive's page gives the cause."
        return "Its signal has not been processed. The drive's page shows how far that is, or why it failed."

    @property
    def unusable(self) -> str:
        """Why a run cannot use the drive, with the mend; empty where it can."""
        return self.lacks_beats or ("" if self.onsets else "It has no ground truth. Rate it, or upload its labels.")

    @cached_property
    def beats_fingerprint(self) -> str:
        return beats_fingerprint(self.signal) if self.signal and not self.lacks_beats else ""

    @cached_property
    def measured_fingerprint(self) -> str:
        """Of the beats and the labels. A new version of the ground truth with the same onsets changes nothing."""
        return fingerprint(self.beats_fingerprint, self.onsets)

    @cached_property
    def fingerprint(self) -> str:
        """Also of the names that results are given under."""
        drive = self.drive
        return fingerprint(self.measured_fingerprint, drive.participant.name, self.cohort, drive.name, drive.attributes)


@dataclass(frozen=True)
class StudyInputs:
    study: Study
    drives: list[DriveInput]

    @cached_property
    def usable(self) -> list[DriveInput]:
        return [drive for drive in self.drives if not drive.unusable]

    @cached_property
    def choices(self) -> dict[str, Any]:
        return study_choices(self.study)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(
            scheme_fingerprint(self.study.scheme_json), self.choices, [d.fingerprint for d in self.usable]
        )


def scheme_fingerprint(scheme: dict[str, Any]) -> str:
    """Of what a scheme means for the numbers, not of its wording or colours."""
    states = [(state["name"], state["trains_as"]) for state in scheme["states"]]
    return fingerprint(states, scheme["baseline"], scheme["arousal"])


def study_inputs(study: Study) -> StudyInputs:
    return StudyInputs(study, drive_inputs(study.drives.all()))


def drive_input(drive: Drive) -> DriveInput:
    """Read afresh, whatever ``drive`` has cached."""
    return drive_inputs(Drive.objects.filter(pk=drive.pk))[0]


def participant_inputs(participant: Participant) -> list[DriveInput]:
    return drive_inputs(participant.drives.all())


def drive_inputs(drives: QuerySet[Drive]) -> list[DriveInput]:
    truths = {truth.drive_id: truth for truth in GroundTruth.objects.filter(drive__in=drives, current=True)}
    streams = Stream.objects.filter(drive__in=drives, kind=StreamKind.SIGNAL, removed_at=None)
    signals = {stream.drive_id: stream for stream in streams}
    return [
        DriveInput(drive, signals.get(drive.pk), truths.get(drive.pk))
        for drive in drives.select_related("participant__cohort")
    ]
