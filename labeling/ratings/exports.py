"""Labels as files."""

import io
from collections.abc import Iterator

from analysis.errors import InputError
from analysis.labels import write_bids_events, write_eaf, write_labels_csv
from analysis.tables.writing import write_csv
from labeling.drives.models import Drive
from labeling.ratings.models import Rating, SelfReport, Status
from labeling.ratings.truth import current_truth, current_truths
from labeling.studies.models import Study

FORMATS = {
    "csv": (".csv", "text/csv"),
    "eaf": (".eaf", "application/xml"),
    "bids": ("_events.tsv", "text/tab-separated-values"),
}
"""The ending and media type of each."""

MARK_COLUMNS = ("participant", "drive", "source", "rater", "version", "status", "shown", "kind", "time_s", "value")


def labels_text(drive: Drive, *, of: str, form: str) -> str:
    """``of`` is ``truth``, or ``ratings`` for each submitted one."""
    if of == "truth":
        by_rater = {"": truth.given_onsets()} if (truth := current_truth(drive)) else {}
    else:
        ratings = drive.ratings.counted().filter(status=Status.SUBMITTED).select_related("rater")
        by_rater = {rating.rater_name: rating.onsets for rating in ratings}
    if not by_rater:
        raise InputError(f"This drive has no {'ground truth' if of == 'truth' else 'submitted rating'} yet.")
    stream = io.StringIO()
    duration_s = max(drive.duration_s or 0, *(onsets[-1].onset_s + 1e-3 for onsets in by_rater.values() if onsets), 0)
    if form == "eaf":
        video_name = drive.video.files[0]["name"] if drive.video else None
        write_eaf(stream, by_rater, duration_s=duration_s, scheme=drive.study.scheme, video_name=video_name)
    elif form == "bids":
        write_bids_events(stream, by_rater, duration_s=duration_s)
    else:
        write_labels_csv(stream, by_rater)
    return stream.getvalue()


def marks_text(study: Study) -> str:
    """One table of all ground truth, ratings with their events and comments, and self-reports."""
    stream = io.StringIO()
    write_csv(stream, MARK_COLUMNS, _mark_rows(study))
    return stream.getvalue()


def _mark_rows(study: Study) -> Iterator[tuple[object, ...]]:
    drives = list(study.drives.select_related("participant"))
    names = {drive.pk: (drive.participant.name, drive.name) for drive in drives}
    for drive_id, truth in current_truths(study).items():
        status = "suggested" if truth.suggested else "signed_off" if truth.signed_off else ""
        for onset_s, state in truth.onsets:
            yield *names[drive_id], "ground_truth", "", truth.version, status, "", "onset", onset_s, state
    for rating in Rating.objects.standing().filter(drive__study=study).select_related("rater"):
        who = (rating.kind, rating.rater_name, rating.revision, rating.status, " ".join(rating.shown))
        for mark in rating.marks:
            yield *names[rating.drive_id], *who, mark["kind"], mark["time_s"], mark["value"]
    said: list[tuple[int, str, float | None, object]] = [(drive.pk, "kss", None, drive.kss) for drive in drives]
    for report in SelfReport.objects.filter(drive__study=study):
        said += [
            (report.drive_id, kind, report.time_s, value)
            for kind, value in (("onset", report.state), ("kss", report.kss))
        ]
    for drive_id, kind, time_s, value in said:
        if value:
            yield *names[drive_id], "self_report", "", None, "", "", kind, time_s, value
