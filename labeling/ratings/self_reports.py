"""The driver's own reports, which are kept apart from what observers mark."""

from collections.abc import Sequence

from django.db import transaction

from analysis import labels
from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.drives.models import Drive
from labeling.drives.services import change_drive
from labeling.ratings.models import SelfReport
from labeling.ratings.truth import checked
from labeling.studies.services import lock, note_change


@transaction.atomic
def add_report(*, drive: Drive, time_s: float, state: str = "", kss: int | None = None) -> SelfReport:
    """A report at the time of an earlier one fills in or corrects that one."""
    if not state and kss is None:
        raise InputError("A self-report needs a state, a KSS value or both.")
    lock(drive.study)
    checked([Onset(time_s, state)] if state else [], drive.study.scheme)
    report, _ = drive.self_reports.get_or_create(time_s=time_s)
    report.state, report.kss = state or report.state, kss or report.kss
    report.save()
    note_change(drive.study_id)
    return report


@transaction.atomic
def import_reports(*, drive: Drive, reports: Sequence[labels.SelfReport]) -> None:
    for time_s, state, kss in reports:
        if time_s is None:
            change_drive(drive=drive, kss=kss)
        else:
            add_report(drive=drive, time_s=time_s, state=state or "", kss=kss)
