"""Today's fingerprints of a study. The tick remembers them, so that a page need not read every drive to judge a run."""

from dataclasses import dataclass

from django.db.models import F

from labeling.results.inputs import StudyInputs, study_inputs
from labeling.results.models import Training
from labeling.results.statistics import StatisticsInputs
from labeling.studies.models import Study


@dataclass(frozen=True)
class Today:
    """``run`` is of all that a run would take. The lists pair the id and the fingerprint of each drive with beats."""

    run: str
    statistics: str
    usable: list[tuple[int, str]]
    unrated: list[tuple[int, str]]

    @classmethod
    def of(cls, inputs: StudyInputs) -> "Today":
        unrated = [each for each in inputs.drives if each.unusable and not each.lacks_beats]
        pairs = ([(each.drive.pk, each.fingerprint) for each in drives] for drives in (inputs.usable, unrated))
        return cls(inputs.fingerprint, StatisticsInputs(inputs).fingerprint, *pairs)


def today_of(study: Study) -> Today:
    remembered = Training.objects.filter(study=study, changes=F("study__changes")).values_list("today", flat=True)
    return Today(**found) if (found := remembered.first()) else Today.of(study_inputs(study))


def remember(study: Study, today: Today) -> None:
    """``study`` must have been read before its drives, so that a change in between leaves this unused."""
    Training.objects.update_or_create(study=study, defaults={"today": vars(today), "changes": study.changes})
