import csv
import io

import numpy as np
import pytest

from analysis.onsets import Onset
from labeling.drives.services import change_stream
from labeling.jobs.models import Job
from labeling.jobs.running import run_job
from labeling.jobs.tick import tick
from labeling.ratings.truth import set_truth
from tests.labeling.making import add_drive, client_of, work
from tests.labeling.results.simulated import get, page


@pytest.fixture
def drive(study):
    """Intervals of 780 and 820 ms by turns for 200 s, then of 990 and 1010 ms for 200 s."""
    beats_s = np.cumsum([0, *[0.78, 0.82] * 125, *[0.99, 1.01] * 100])
    drive = add_drive(study, "=P1", beats_s=beats_s)
    label(drive, normal=0, drowsy=200)
    work()
    return drive


def label(drive, **onsets_s):
    set_truth(drive=drive, onsets=[Onset(time_s, state) for state, time_s in onsets_s.items()], user=None)


def test_each_state_gets_its_measures(drive, supervisor):
    normal, drowsy = get(supervisor, f"drives/{drive.pk}/hrv/")["states"]
    assert (normal["state"], normal["mean_ibi_ms"], normal["rmssd_ms"]) == pytest.approx(("normal", 800, 40), abs=0.2)
    assert (drowsy["state"], drowsy["mean_ibi_ms"], drowsy["rmssd_ms"]) == pytest.approx(("drowsy", 1000, 20), abs=0.2)


def test_a_window_across_an_onset_has_no_state(drive, supervisor):
    windows = {row["start_s"]: row for row in get(supervisor, f"drives/{drive.pk}/hrv/")["windows"]}
    assert [windows[start_s]["state"] for start_s in (150, 180, 210)] == ["normal", "", "drowsy"]
    assert windows[180]["usable_fraction"] == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda drive: label(drive, normal=0, drowsy=300),
        lambda drive: change_stream(stream=drive.signal, offset_s=-100),
        lambda drive: change_stream(stream=drive.signal, outlier_share=0.01),
    ],
    ids=["labels", "alignment", "cleaning"],
)
def test_stale_measures_are_never_given(drive, supervisor, change):
    before = get(supervisor, f"drives/{drive.pk}/hrv/")["states"]
    assert ">800<" in page(supervisor, f"/drives/{drive.pk}/")
    change(drive)
    stale = get(supervisor, f"drives/{drive.pk}/hrv/")
    assert (stale["current"], stale["states"], stale["windows"]) == (False, [], [])
    for path in (f"/drives/{drive.pk}/", f"/participants/{drive.participant_id}/"):
        shown = page(supervisor, path)
        assert ">800<" not in shown and "data-busy" in shown
    assert client_of(supervisor).get(f"/api/v1/studies/{drive.study_id}/hrv.csv").status_code == 400
    work()
    after = get(supervisor, f"drives/{drive.pk}/hrv/")
    assert after["current"] and after["states"] != before


def test_measures_made_during_a_change_that_was_undone_are_made_again(drive, supervisor):
    label(drive, normal=0, drowsy=250)
    tick()
    label(drive, normal=0, drowsy=300)
    run_job(Job.objects.get(kind="extract_hrv").pk)
    label(drive, normal=0, drowsy=250)
    work()
    assert get(supervisor, f"drives/{drive.pk}/hrv/")["states"][0]["duration_s"] == 250


def test_a_missing_measure_has_its_reason_and_is_never_zero(drive, supervisor):
    label(drive, normal=0, fighting_off=100, drowsy=130)
    work()
    rows = list(csv.DictReader(io.StringIO(get(supervisor, f"drives/{drive.pk}/hrv.csv").decode())))
    assert [row["participant"] for row in rows] == ["'=P1"] * 3
    assert (rows[1]["state"], rows[1]["lf_ms2"]) == ("fighting_off", "")
    assert "lf_ms2: too short" in rows[1]["notes"]
    assert "Too short: needs 50 s" in page(supervisor, f"/participants/{drive.participant_id}/")


def test_drives_without_beats_or_labels_say_what_is_missing(study, supervisor):
    bare, unrated = add_drive(study), add_drive(study, beats_s=np.arange(200))
    first, second = get(supervisor, f"participants/{bare.participant_id}/hrv/")
    assert "no ECG or beats file" in first["reason"]
    assert second["states"] == [] and second["windows"][0]["mean_ibi_ms"] == pytest.approx(1000)
    assert "once the drive has ground truth" in page(supervisor, f"/drives/{unrated.pk}/")
