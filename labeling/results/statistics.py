"""A study's statistics: what they rest on, and reading them while they are current."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analysis.schemes import Scheme
from labeling.jobs.kinds import fingerprint
from labeling.ratings.models import SelfReport
from labeling.results.hrv import hrv_fingerprint
from labeling.results.inputs import StudyInputs, scheme_fingerprint
from labeling.results.models import Statistics
from labeling.studies.models import Study

# Raise this when the statistics change their results or their shape.
STATISTICS_VERSION = 1
NORMALISATIONS = {
    "baseline": "Divided by each person's baseline state",
    "middle": "Divided by each person's middle state",
    "median": "Divided by each person's median over the states",
    "range": "Scaled to each person's range over the states",
    "none": "As measured",
}


@dataclass(frozen=True)
class StatisticsInputs:
    inputs: StudyInputs

    @cached_property
    def excluded(self) -> dict[str, str]:
        return dict(self.inputs.choices["excluded"])

    @cached_property
    def participants(self) -> list[str]:
        return sorted({each.drive.participant.name for each in self.inputs.drives} - set(self.excluded))

    @cached_property
    def kss(self) -> tuple[dict[str, list[float]], list[str]]:
        """Each rated participant's KSS values, and those who got drowsy. A drive's KSS is else its last self-report."""
        study, scheme = self.inputs.study, self.inputs.study.scheme
        said = dict(SelfReport.objects.filter(drive__study=study).exclude(kss=None).values_list("drive_id", "kss"))
        values: dict[str, list[float]] = {}
        drowsy, got_drowsy = drowsy_states(scheme), set()
        for each in self.inputs.drives:
            name = each.drive.participant.name
            if each.onsets and name not in self.excluded:
                kss = each.drive.kss or said.get(each.drive.pk)
                values.setdefault(name, []).extend([kss] if kss else [])
                if any(onset.state in drowsy for onset in each.onsets):
                    got_drowsy.add(name)
        return values, sorted(got_drowsy)

    @cached_property
    def fingerprint(self) -> str:
        drives = [(each.drive.participant.name, hrv_fingerprint(each)) for each in self.inputs.usable]
        scheme = scheme_fingerprint(self.inputs.study.scheme_json)
        return fingerprint(STATISTICS_VERSION, scheme, self.participants, self.excluded, drives, self.kss)


def stored_statistics(study: Study, wanted: str) -> dict[str, Any] | None:
    """The study's statistics if they have the fingerprint ``wanted``."""
    return Statistics.objects.filter(study=study, fingerprint=wanted).values_list("results", flat=True).first()


def drowsy_states(scheme: Scheme) -> set[str]:
    """The states that count as having got drowsy; none in a scheme about load alone."""
    learnt = scheme.for_training().names
    drowsiest = "drowsy" if "drowsy" in learnt else learnt[-1] if scheme.arousal < 0 else None
    return {state.name for state in scheme.states if (state.trains_as or state.name) == drowsiest}
