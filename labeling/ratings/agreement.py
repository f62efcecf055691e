"""How far a study's submitted ratings agree: with each other, with themselves, and with the drivers."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import QuerySet

from analysis.agreement import RatedDrive, agreement, pooled_agreement
from analysis.onsets import Onset
from analysis.schemes import Scheme
from labeling.drives.models import Drive
from labeling.ratings.models import COUNTED, Kind, Rating, SelfReport, Status
from labeling.ratings.rules import kss_states, rules_of
from labeling.studies.models import Study

Report = dict[str, Any]


class DriveAgreement(NamedTuple):
    """A figure is None where it is undefined, and ``reason`` then says why."""

    raters: int
    alpha_ordinal: float | None
    cohen_kappa: float | None
    raw_agreement: float | None
    reason: str


@lru_cache(maxsize=4096)
def _figure(
    ratings: tuple[tuple[Onset, ...], ...], duration_s: float, scheme: Scheme, epoch_s: float
) -> DriveAgreement:
    """Remembered, because pages ask for every drive's figure and few have changed since the last time."""
    named = {str(index): onsets for index, onsets in enumerate(ratings)}
    found = agreement(named, duration_s, scheme=scheme, epoch_s=epoch_s, intervals=False)
    reason = found["reasons"].get("alpha_ordinal", "")
    return DriveAgreement(len(ratings), found["alpha_ordinal"], found["cohen_kappa"], found["raw_agreement"], reason)


class Submitted:
    """The submitted ratings of some of a study's drives, read in a fixed number of queries."""

    def __init__(self, study: Study, drives: QuerySet[Drive]) -> None:
        self.scheme, self.rules = study.scheme, rules_of(study)
        found = drives.select_related("participant").prefetch_related("streams")
        self.drives = {drive.pk: drive for drive in found if drive.duration_s and drive.duration_s > 0}
        self.first: dict[int, dict[str, list[Onset]]] = defaultdict(dict)
        self.repeats: list[Rating] = []
        self.shown: list[tuple[int, set[str]]] = []
        ratings = Rating.objects.filter(drive__in=drives, status=Status.SUBMITTED, kind__in=(*COUNTED, Kind.REPEAT))
        for rating in ratings.select_related("rater").defer("watched_s").order_by("drive__position", "pk"):
            if rating.drive_id in self.drives and rating.kind == Kind.REPEAT:
                self.repeats.append(rating)
            elif rating.drive_id in self.drives:
                self.first[rating.drive_id][rating.rater_name] = rating.onsets
                self.shown.append((rating.drive_id, set(rating.shown)))
        self.shared = {drive_id: ratings for drive_id, ratings in self.first.items() if len(ratings) > 1}

    def report(self, rated: Mapping[int, Mapping[str, Sequence[Onset]]]) -> Report:
        drives = [RatedDrive(ratings, self.drives[pk].duration_s or 0) for pk, ratings in rated.items()]
        report = pooled_agreement(drives, scheme=self.scheme, epoch_s=self.rules.epoch_s)
        ids = list(rated)
        for pair in report["pairs"]:
            for match in pair["onset_differences"]["onsets"]:
                match["drive"] = ids[match["drive"]]
        return report

    def figure(self, drive_id: int) -> DriveAgreement:
        ratings = tuple(map(tuple, self.shared[drive_id].values()))
        return _figure(ratings, self.drives[drive_id].duration_s, self.scheme, self.rules.epoch_s)

    def count_shown(self, drive_ids: Container[int], *what: str) -> int:
        return sum(drive_id in drive_ids and not shown.isdisjoint(what) for drive_id, shown in self.shown)

    def each_rater_against(self, label: str, others: Iterable[tuple[int, str, list[Onset]]]) -> list[Report]:
        """``others`` gives a drive, a rater, and the onsets to set their rating against."""
        by_rater: dict[str, dict[int, dict[str, list[Onset]]]] = defaultdict(dict)
        for drive_id, rater, onsets in others:
            if onsets and rater in self.first.get(drive_id, {}):
                by_rater[rater][drive_id] = {"a": onsets, "b": self.first[drive_id][rater]}
        return [
            self.report(rated)["pairs"][0] | {"raters": [label, rater], "drives": len(rated)}
            for rater, rated in sorted(by_rater.items())
        ]


def drive_agreements(study: Study) -> dict[int, DriveAgreement]:
    """By drive id, for the drives with at least two submitted ratings."""
    submitted = Submitted(study, study.drives.all())
    return {drive_id: submitted.figure(drive_id) for drive_id in submitted.shared}


def full_report(study: Study, drive: Drive | None = None) -> Report:
    """For a whole study, or one of its drives."""
    drives = study.drives.filter(pk=drive.pk) if drive else study.drives.all()
    submitted = Submitted(study, drives)
    called: dict[int, list[Onset]] = defaultdict(list)
    by_kss: dict[int, list[Onset]] = defaultdict(list)
    guide = kss_states(submitted.scheme, submitted.rules)
    for said in SelfReport.objects.filter(drive__in=drives):
        if said.state:
            called[said.drive_id].append(Onset(said.time_s, said.state))
        if said.kss and guide:
            by_kss[said.drive_id].append(Onset(said.time_s, guide[said.kss - 1]))
    rated = [(drive_id, rater) for drive_id, ratings in submitted.first.items() for rater in ratings]
    reported = {*called, *by_kss}
    return {
        "not_blind": {
            "to_raters": submitted.count_shown(submitted.shared, "study", "comment"),
            "to_self_reports": submitted.count_shown(reported, "study", "self_reports", "sound"),
        },
        "between_raters": submitted.report(submitted.shared),
        "against_repeats": submitted.each_rater_against(
            "Their repeat", ((rating.drive_id, rating.rater_name, rating.onsets) for rating in submitted.repeats)
        ),
        "against_self_reports": [
            row
            for label, said in (("Called-out states", called), ("Driver's KSS", by_kss))
            for row in submitted.each_rater_against(label, ((pk, rater, said[pk]) for pk, rater in rated))
        ],
        "drives": [
            {"drive": pk, "name": str(submitted.drives[pk]), **submitted.figure(pk)._asdict()}
            for pk in submitted.shared
        ],
    }
