"""Reading a finished run's report: its protocols, its groups of participants and the windows behind them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analysis.errors import InputError
from analysis.schemes import SCHEMES, Scheme
from classifier.settings import PROTOCOLS
from labeling.results.models import Run
from labeling.results.stored import Windows, read_windows

Json = dict[str, Any]

PROTOCOL_TITLES = {
    "unseen": "A driver we never met",
    "personal": "A known driver, later",
    "published": "As the paper did it",
}
STATE_METRICS = {"sensitivity": "Sensitivity", "specificity": "Specificity", "precision": "Precision", "f1": "F1"}
EVERYONE = "Everyone"
NO_COHORT = "No cohort"


def learnt_scheme(run: Run) -> Scheme:
    """The states that a finished run learnt, after folding and grouping."""
    folded = run.scheme.for_training()
    return folded if list(folded.names) == run.summary["states"] else SCHEMES["load"]


@dataclass(frozen=True)
class Group:
    """People scored together. ``query`` picks their windows, and ``test`` is None where none of them was scored."""

    title: str
    query: dict[str, str]
    participants: Sequence[str]
    test: Json | None

    def scores(self, learning: bool) -> Json | None:
        return self.test["learning"] if self.test and learning else self.test


@dataclass(frozen=True)
class Results:
    run: Run

    @cached_property
    def report(self) -> Json:
        if self.run.report is None:
            raise InputError(f"{self.run} has no results yet. Wait until it has finished.")
        return dict(self.run.report)

    @cached_property
    def scheme(self) -> Scheme:
        return learnt_scheme(self.run)

    @cached_property
    def protocols(self) -> dict[str, Json]:
        """In their fixed order, ``unseen`` first: a database may reorder the keys of stored JSON."""
        return {name: self.report["protocols"][name] for name in PROTOCOLS if name in self.report["protocols"]}

    @cached_property
    def scored(self) -> dict[str, Json]:
        return {name: result for name, result in self.protocols.items() if "unsupported" not in result}

    @cached_property
    def drives(self) -> list[Any]:
        """Named tuples, which for thousands of drives load several times faster than the rows' own class."""
        fields = ("position", "drive_id", "name", "participant_name", "cohort", "attributes")
        return list(self.run.drives.values_list(*fields, named=True))

    @cached_property
    def attributes(self) -> list[str]:
        return sorted({name for result in self.scored.values() for name in result["attributes"]})

    @cached_property
    def cohorts(self) -> list[str]:
        """Also those in which nobody was scored; people without a cohort come last."""
        names = set(self.run.drives.order_by().values_list("cohort", flat=True).distinct())
        return sorted(names, key=lambda name: (not name, name)) if any(names) else []

    def protocol(self, name: str | None) -> str:
        """``name`` if it was scored, or for None the first that was."""
        if name is None:
            return next(iter(self.scored))
        if name not in self.scored:
            raise InputError(f"{self.run} has no scores under {name}. Choose one of: {', '.join(self.scored)}.")
        return name

    def groups(self, protocol: str, attribute: str | None = None) -> list[Group]:
        """Everyone, then each cohort or each value of ``attribute``."""
        result = self.scored[protocol]
        groups = [Group(EVERYONE, {}, sorted(result["participants"]), result)]
        if attribute is None:
            for name in self.cohorts:
                own = result["cohorts"].get(name)
                groups.append(Group(name or NO_COHORT, {"cohort": name}, own["participants"] if own else [], own))
            return groups
        if attribute not in self.attributes:
            raise InputError(f"No drive that {self.run} scored has the attribute '{attribute}'.")
        return groups + [
            Group(
                f"{attribute.replace('_', ' ')}: {value}",
                {"attribute": attribute, "value": value},
                own["participants"],
                own,
            )
            for value, own in sorted(result["attributes"].get(attribute, {}).items())
        ]

    def windows(self, protocol: str | None = None, **query: str) -> Windows:
        """The test windows, narrowed by participant, cohort, attribute with value, actual and predicted state."""
        protocol = self.protocol(protocol)
        windows = read_windows(self.run, protocol, self.drives).of_drives(
            [
                used.position
                for used in self.drives
                if query.get("participant", used.participant_name) == used.participant_name
                and query.get("cohort", used.cohort) == used.cohort
                and ("attribute" not in query or used.attributes.get(query["attribute"], "") == query.get("value"))
            ]
        )
        for side in ("actual", "predicted"):
            if side in query:
                if query[side] not in windows.states:
                    raise InputError(f"{self.run} has no state '{query[side]}'. Use: {', '.join(windows.states)}.")
                windows = windows[windows.rows[side] == windows.states.index(query[side])]
        return windows
