"""The workers' side of HRV and its statistics."""

from typing import Any

from analysis.hrv import ALL_MEASURES, MEASURES, by_state, measure
from analysis.intervals import clean_intervals
from analysis.onsets import Stretch, stretches
from analysis.statistics import compare_kss, compare_states
from analysis.windows import USABLE_SHARE, sliding
from labeling.drives.derived import drive_beats
from labeling.drives.models import Drive
from labeling.jobs.running import Lease
from labeling.results.hrv import STEP_S, WINDOW_S, hrv_fingerprint
from labeling.results.inputs import drive_input, study_inputs
from labeling.results.models import DriveHrv, Statistics
from labeling.results.statistics import NORMALISATIONS, StatisticsInputs, drowsy_states

Row = dict[str, Any]


def extract_hrv(lease: Lease) -> None:
    drive = Drive.objects.filter(pk=lease.target_id).first()
    given = drive_input(drive) if drive else None
    if given is None or given.signal is None or given.lacks_beats:
        with lease.finishing():
            return
    beats = drive_beats(given.signal)
    intervals = clean_intervals(beats, outlier_share=given.signal.outlier_share)
    labelled = stretches(given.onsets, beats.start_s, beats.end_s)
    grid = sliding([Stretch("", beats.start_s, beats.end_s)], WINDOW_S, STEP_S)
    windows = [window._replace(state=_state_of(window, labelled)) for window in grid]
    order = given.drive.study.scheme.names
    results = {
        "states": _six(sorted(by_state(intervals, labelled), key=lambda row: order.index(row["state"]))),
        "stretches": _six(measure(intervals, labelled).rows()),
        "windows": _six(measure(intervals, windows, window_s=WINDOW_S).rows()),
    }
    with lease.finishing():
        DriveHrv.objects.update_or_create(drive=drive, defaults={"fingerprint": hrv_fingerprint(given), **results})


def _state_of(window: Stretch, labelled: list[Stretch]) -> str:
    """The state that fills at least 80% of the window, or empty."""
    for state, start_s, end_s in labelled:
        if min(end_s, window.end_s) - max(start_s, window.start_s) >= USABLE_SHARE * WINDOW_S:
            return state
    return ""


def _six(rows: list[Row]) -> list[Row]:
    def kept(row: Row) -> Row:
        return {name: value for name, value in row.items() if name in MEASURES or name not in (*ALL_MEASURES, "counts")}

    return [kept(row) | {"notes": kept(row["notes"])} for row in rows]


def compute_statistics(lease: Lease) -> None:
    study = lease.job.study
    given = StatisticsInputs(study_inputs(study))
    stored = DriveHrv.objects.filter(drive__study=study).values_list("drive_id", "fingerprint", "states")
    made = {(drive_id, made_from): states for drive_id, made_from, states in stored}
    rows: dict[str, list[Row]] = {name: [] for name in given.participants}
    for each in given.inputs.usable:
        if (states := made.get((each.drive.pk, hrv_fingerprint(each)))) is None:
            # The drive has changed meanwhile. The tick asks again once it has been measured.
            with lease.finishing():
                return
        rows.get(each.drive.participant.name, []).extend(states)
    scheme, results = study.scheme, dict[str, Any]()
    for done, normalisation in enumerate(NORMALISATIONS):
        lease.progress(done / len(NORMALISATIONS), "Testing")
        results[normalisation] = compare_states(rows, scheme, normalisation=normalisation)
    kss = compare_kss(*given.kss) if drowsy_states(scheme) else None
    with lease.finishing():
        found = {"by_normalisation": results, "kss": kss, "excluded": given.excluded}
        Statistics.objects.update_or_create(study=study, defaults={"fingerprint": given.fingerprint, "results": found})
