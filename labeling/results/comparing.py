"""Several runs side by side."""

from collections.abc import Sequence

from analysis.errors import InputError
from classifier.settings import PROTOCOLS
from labeling.results.display import settings_of
from labeling.results.models import Run
from labeling.results.reading import NO_COHORT, Json, Results
from labeling.results.runs import light
from labeling.studies.models import Study

MOST_RUNS = 6
_HEADLINE = ("balanced_accuracy", "interval", "chance", "time_only", "accuracy", "windows")


def runs_to_compare(study: Study, ids: Sequence[int]) -> list[Run]:
    if not 2 <= len(set(ids)) <= MOST_RUNS:
        raise InputError(f"Choose from 2 to {MOST_RUNS} finished runs to compare.")
    runs = list(light(study.runs.filter(pk__in=ids).exclude(finished_at=None)).order_by("number"))
    if len(runs) < len(set(ids)):
        raise InputError("Only finished runs of this study can be compared.")
    return runs


def compare(runs: Sequence[Run]) -> Json:
    """Every list of values has one entry for each run, which is None where the run has no such value."""
    settings = [dict(settings_of(run)) for run in runs]
    labels = dict.fromkeys(label for own in settings for label in own)
    rows = [{"name": label, "values": [own.get(label) for own in settings]} for label in labels]
    scored = [Results(run).scored for run in runs]
    return {
        "runs": [run.pk for run in runs],
        "same_inputs": len({run.fingerprint for run in runs}) == 1,
        "settings": [row for row in rows if len(set(row["values"])) > 1],
        "protocols": [
            _protocol(name, [own.get(name, {}) for own in scored])
            for name in PROTOCOLS
            if any(name in own for own in scored)
        ],
    }


def _protocol(name: str, results: list[Json]) -> Json:
    def by(part: str) -> list[Json]:
        names = sorted({member for result in results for member in result.get(part, ())})
        return [
            {
                "name": member or NO_COHORT,
                "values": [_score(result.get(part, {}).get(member, {})) for result in results],
            }
            for member in (names if any(names) else ())
        ]

    scores = [
        {key: result[key] for key in _HEADLINE} | {"participants": len(result["participants"])} if result else None
        for result in results
    ]
    return {"name": name, "scores": scores, "cohorts": by("cohorts"), "participants": by("participants")}


def _score(own: Json) -> float | None:
    cohort_of_one = len(own.get("participants", ())) == 1
    return None if cohort_of_one else own.get("balanced_accuracy")
