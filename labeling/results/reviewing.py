"""The supervisor's table: each participant's metrics under one protocol, with the weak cases flagged."""

from typing import Any

from labeling.results.choices import standing_verdicts
from labeling.results.models import Verdict
from labeling.results.rater_agreement import rater_kappas
from labeling.results.reading import Json, Results
from labeling.studies.models import Participant

NEAR_CHANCE = 0.05
FEWEST_WINDOWS = 5
LEAST_USABLE = 0.8
LEAST_KAPPA = 0.6
MOST_FALSE_ALARMS_PER_HOUR = 6

METRICS = (
    *("windows", "accuracy", "balanced_accuracy", "usable_fraction", "rater_kappa"),
    *("onset_delay_s", "onsets", "onsets_missed", "false_alarms_per_hour"),
)
SORT_KEYS = ("participant", "cohort", *METRICS, "flags", "verdict")


def participant_rows(results: Results, protocol: str, only: Participant | None = None) -> list[Json]:
    """A row for everyone in the run, also those left out. Verdicts and rater agreement are today's."""
    run, result = results.run, results.scored[protocol]
    verdicts, kappas = standing_verdicts(run.study), rater_kappas(run.study)
    reasons = {each["participant"]: each["reason"] for each in result["left_out"]}
    drives = run.drives.filter(participant=only) if only else run.drives.all()
    people = drives.order_by("participant_name").values_list("participant_name", "participant_id", "cohort")
    rows = []
    for name, participant_id, cohort in people.distinct():
        own, verdict = result["participants"].get(name, {}), verdicts.get(participant_id)
        # An acceptance is of one run's results; an exclusion holds until it is taken back.
        stands = verdict and (verdict.verdict == Verdict.EXCLUDED or verdict.run_id == run.pk)
        row = {"participant": name, "participant_id": participant_id, "cohort": cohort}
        row |= {metric: own.get(metric) for metric in METRICS} | {"rater_kappa": kappas.get(participant_id)}
        row |= {"measures": own.get("measures", []), "left_out": reasons.get(name, "")}
        row |= {
            "flags": _flags(own | row, result) if own else [],
            "verdict": verdict.verdict if verdict and stands else "",
        }
        rows.append(row)
    return rows


def sorted_rows(rows: list[Json], sort: str) -> list[Json]:
    """``sort`` is a key, with "-" in front for descending. Rows without a value come last either way."""
    key = sort.removeprefix("-")

    def value(row: Json) -> Any:
        return len(row[key]) if key == "flags" else row[key].casefold() if isinstance(row[key], str) else row[key]

    known = [row for row in rows if row[key] not in (None, "")]
    return sorted(known, key=value, reverse=sort != key) + [row for row in rows if row[key] in (None, "")]


def _flags(own: Json, result: Json) -> list[str]:
    chance = 1 / len(result["states"]) if result["chance"] is None else result["chance"]

    def below(metric: str, limit: float) -> bool:
        return own[metric] is not None and own[metric] < limit

    raised = {
        "Near chance": below("balanced_accuracy", chance + NEAR_CHANCE),
        "Lacks a state": own["missing_states"],
        "Few windows": below("windows", FEWEST_WINDOWS),
        "Poor signal": below("usable_fraction", LEAST_USABLE),
        "Raters disagree": below("rater_kappa", LEAST_KAPPA),
        "Missed onsets": (own["onsets_missed"] or 0) * 2 > (own["onsets"] or 0),
        "False alarms": (own["false_alarms_per_hour"] or 0) > MOST_FALSE_ALARMS_PER_HOUR,
    }
    return [flag for flag, found in raised.items() if found]
