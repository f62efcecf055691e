"""A run as tidy tables: one observation to a row, and scores as fractions."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from labeling.results.display import described, settings_of
from labeling.results.reading import STATE_METRICS, Json, Results
from labeling.results.reviewing import METRICS, participant_rows
from labeling.results.statistics_display import tidy

Table = tuple[Sequence[str], Iterable[Sequence[object]]]

_WHOSE = ("protocol", "set", "grouping", "group")
_OVERALL = ("windows", "accuracy", "balanced_accuracy", "chance", "shuffles", "time_only")


def scores(results: Results) -> Table:
    def rows() -> Iterator[Sequence[object]]:
        for whose, own in _matrices(results):
            yield from ((*whose, None, metric, own[metric]) for metric in _OVERALL if metric in own)
            if "participants" in own:
                yield (*whose, None, "participants", len(own["participants"]))
            for metric, limit in zip(("interval_low", "interval_high"), own.get("interval") or (), strict=False):
                yield (*whose, None, metric, limit)
            for state in results.scheme.names:
                yield from ((*whose, state, metric, own["by_state"][state][metric]) for metric in STATE_METRICS)

    return (*_WHOSE, "state", "metric", "value"), rows()


def confusion(results: Results) -> Table:
    states = results.scheme.names
    return (*_WHOSE, "actual", "predicted", "windows", "row_fraction"), (
        (*whose, actual, predicted, count, count / sum(counts) if any(counts) else None)
        for whose, own in _matrices(results)
        for actual, counts in zip(states, own["confusion"], strict=True)
        for predicted, count in zip(states, counts, strict=True)
    )


def participants(results: Results) -> Table:
    columns = ("participant", "cohort", *METRICS, "measures", "flags", "verdict", "left_out")
    return ("protocol", *columns), (
        (protocol, *("; ".join(row[name]) if isinstance(row[name], list) else row[name] for name in columns))
        for protocol in results.scored
        for row in participant_rows(results, protocol)
    )


def windows(results: Results) -> Table:
    columns = ("participant", "drive", "start_s", "end_s", "actual", "predicted", "probability", "fold")
    return ("protocol", *columns), (
        (protocol, *(row[name] for name in columns)) for protocol in results.scored for row in results.windows(protocol)
    )


def drives(results: Results) -> Table:
    columns = ("cohort", "truth_version", "suggested", "beats_fingerprint", "offset_s", "drift_ppm", "usable_fraction")
    found = list(results.run.drives.defer("onsets"))
    attributes = sorted({name for used in found for name in used.attributes})
    return ("participant", "drive", *columns, "unusable", *(f"attribute_{name}" for name in attributes)), (
        (
            *(used.participant_name, used.name, *(getattr(used, name) for name in columns), used.unusable),
            *(used.attributes.get(name) for name in attributes),
        )
        for used in found
    )


def sweep(results: Results) -> Table:
    columns = ("windows", "learning_accuracy", "accuracy", "balanced_accuracy", "chance", "fell_back_to", "unsupported")
    return ("protocol", "design", *columns), (
        (protocol, described(row["options"]), *(row.get(name) for name in columns))
        for protocol, result in results.scored.items()
        for row in (result["sweep"] or {}).get("rows", ())
    )


def statistics(results: Results) -> Table:
    return tidy(results.run.statistics or {})


def about(results: Results) -> Table:
    run = results.run
    return ("name", "value"), [
        ("Study", run.study.name),
        ("Simulated data", "yes" if run.study.simulated else "no"),
        ("Run", run.number),
        ("Finished", run.finished_at.isoformat(timespec="seconds") if run.finished_at else None),
        *settings_of(run),
        *sorted(run.software.items()),
        ("Methods", results.report["methods"]),
        *(("Note", note) for note in results.report["notes"]),
        *((f"No {name} scores", own["unsupported"]) for name, own in results.protocols.items() if "unsupported" in own),
    ]


TABLES: dict[str, Callable[[Results], Table]] = {
    table.__name__: table for table in (about, scores, confusion, participants, windows, drives, statistics, sweep)
}


def _matrices(results: Results) -> Iterator[tuple[tuple[str, ...], Json]]:
    """Every set of scores in the run, with whose it is."""
    for protocol, result in results.scored.items():
        groups = {"everyone": {"": result}, "cohort": result["cohorts"], "participant": result["participants"]}
        groups |= {f"attribute_{name}": values for name, values in sorted(result["attributes"].items())}
        for grouping, members in groups.items():
            for group, own in sorted(members.items()):
                yield (protocol, "test", grouping, group), own
                yield (protocol, "learning", grouping, group), own["learning"]
