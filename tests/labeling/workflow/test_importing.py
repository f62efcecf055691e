from datetime import date, time

import edfio
import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.onsets import Onset
from labeling.drives.models import Stream
from labeling.drives.services import change_stream
from labeling.ratings.truth import current_truth
from labeling.workflow.importing import import_rows, plan_import
from tests.clips import ntsc_times, numbered_clip
from tests.labeling.making import add_drive, client_of, upload, work

TABLE = (
    "participant,cohort,drive,signal,labels,offset_s,kss,road\n"
    "P01,day,first,beats/a.csv,labels.csv,2.5,4,rural\n"
    "P01,day,second,beats/b.csv,,,,\n"
)


def beats(interval_s):
    return "beat_s\n" + "".join(f"{time_s:.3f}\n" for time_s in np.arange(0.5, 200, interval_s))


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "lab"
    (folder / "beats").mkdir(parents=True)
    (folder / "study.csv").write_text(TABLE)
    (folder / "beats/a.csv").write_text(beats(0.8))
    (folder / "beats/b.csv").write_text(beats(0.9))
    (folder / "labels.csv").write_text("onset_s,state\n0,normal\n100,drowsy\n")
    return folder


def run_import(study, folder):
    plan = plan_import(folder / "study.csv", study.scheme)
    return import_rows(study=study, plan=plan, user=None, progress=lambda done: None)


def listing(client, study, folder, sent):
    files = [
        {
            "path": (name := path.relative_to(folder).as_posix()),
            "bytes": path.stat().st_size,
            "upload": upload(client, study, path.name, path.read_bytes()) if name in sent else None,
        }
        for path in folder.rglob("*.csv")
    ]
    return {"table": "study.csv", "files": files}


def test_every_column_arrives(study, folder):
    assert run_import(study, folder) == {"added": 2}

    first, second = study.drives.all()
    assert (str(first), first.participant.cohort.name, first.kss) == ("P01, first", "day", 4)
    assert (first.attributes, first.signal.offset_s) == ({"road": "rural"}, 2.5)
    assert current_truth(first).analysis_onsets() == [Onset(0, "normal"), Onset(100, "drowsy")]
    assert current_truth(second) is None


def test_labels_timed_by_the_wall_clock_count_from_the_drive_s_zero(study, folder):
    signal = edfio.EdfSignal(np.sin(np.arange(2500.0)), 250, label="ECG")
    recording = edfio.Recording(startdate=date(2024, 3, 1))
    edfio.Edf([signal], recording=recording, starttime=time(9, 0, 10)).write(folder / "ecg.edf")
    (folder / "labels.csv").write_text("onset,state\n2024-03-01T09:00:30,normal\n2024-03-01T09:02:00,drowsy\n")
    (folder / "study.csv").write_text("participant,signal,labels,offset_s\nP01,ecg.edf,labels.csv,10\n")

    run_import(study, folder)
    assert current_truth(study.drives.get()).analysis_onsets() == [Onset(30, "normal"), Onset(120, "drowsy")]


@pytest.mark.parametrize(("offset", "stage"), [("", "align"), ("0", "rate")])
def test_a_video_waits_to_be_aligned_unless_an_offset_is_given(study, researcher, folder, offset, stage):
    numbered_clip(folder / "face.mp4", ntsc_times(10))
    (folder / "study.csv").write_text(f"participant,signal,video,offset_s\nP01,beats/a.csv,face.mp4,{offset}\n")
    run_import(study, folder)
    work()
    assert client_of(researcher).get(f"/api/v1/studies/{study.pk}/progress/").json()[0]["stage"] == stage


def test_importing_again_doubles_nothing_and_keeps_a_later_correction(study, folder):
    run_import(study, folder)
    change_stream(stream=study.drives.first().signal, offset_s=3.0)

    assert run_import(study, folder) == {"unchanged": 2}
    assert (study.drives.count(), Stream.objects.count()) == (2, 2)
    assert study.drives.first().signal.offset_s == 3.0


def test_importing_again_takes_what_has_changed(study, folder):
    run_import(study, folder)
    (folder / "study.csv").write_text(TABLE.replace("2.5", "0"))
    (folder / "beats/b.csv").write_text(beats(1.0))

    assert run_import(study, folder) == {"updated": 2}
    first, second = study.drives.all()
    assert first.signal.offset_s == 0
    assert second.signal.originals[0].read_text() == beats(1.0)


def test_a_later_change_to_the_lab_s_file_does_not_reach_the_original(study, folder):
    run_import(study, folder)
    (folder / "beats/a.csv").write_text("overwritten")
    assert study.drives.first().signal.originals[0].read_text() == beats(0.8)


def test_the_preview_asks_for_what_it_needs_and_lists_every_problem_by_row(study, researcher, folder):
    client, route = client_of(researcher), f"/api/v1/studies/{study.pk}/imports/preview/"
    (folder / "labels.csv").write_text("onset_s,state\n0,sleepy\n")
    (folder / "beats/b.csv").write_text("")
    (folder / "study.csv").write_text(TABLE + "P02,day,first,missing.edf,,,,\n")

    early = client.post(route, listing(client, study, folder, {"study.csv"})).json()
    assert "labels.csv" in early["needed_now"]
    assert [problem["row"] for problem in early["problems"]] == [3, 4]

    body = listing(client, study, folder, {"study.csv", "labels.csv", "beats/a.csv"})
    problems = client.post(route, body).json()["problems"]
    assert [problem["row"] for problem in problems] == [2, 3, 4]
    for problem, cause in zip(problems, ("sleepy", "empty", "missing.edf"), strict=True):
        assert cause in problem["message"]
    assert client.post(f"/api/v1/studies/{study.pk}/imports/", body).status_code == 400
    assert not study.drives.exists()


def test_an_uploaded_folder_is_imported_by_a_job(study, researcher, folder):
    client = client_of(researcher)
    body = listing(client, study, folder, {"study.csv", "labels.csv", "beats/a.csv", "beats/b.csv"})
    assert client.post(f"/api/v1/studies/{study.pk}/imports/", body).status_code == 202
    work()

    places = client.get(f"/api/v1/studies/{study.pk}/progress/").json()
    assert [place["stage"] for place in places] == ["train", "rate"]
    assert not study.uploads.exists()


@pytest.mark.parametrize("path", ["../out.csv", "/out.csv", "a/../../out.csv", "study.csv", "study.csv/inner"])
def test_a_listed_path_cannot_leave_the_folder_or_overwrite_an_upload(study, researcher, folder, path):
    client = client_of(researcher)
    body = listing(client, study, folder, {"study.csv"})
    body["files"].append({"path": path, "bytes": 1})
    assert client.post(f"/api/v1/studies/{study.pk}/imports/preview/", body).status_code == 400
    assert study.uploads.get().path.read_text() == TABLE


def test_an_uploaded_study_file_cannot_name_the_server_s_files(study, researcher, folder):
    client = client_of(researcher)
    (folder / "study.csv").write_text(f"participant,signal\nP01,{folder / 'beats/a.csv'}\n")
    answer = client.post(f"/api/v1/studies/{study.pk}/imports/preview/", listing(client, study, folder, {"study.csv"}))
    assert "outside" in answer.json()["problems"][0]["message"]


def test_the_front_page_asks_as_many_queries_for_many_drives_as_for_few(study, researcher, folder):
    client = client_of(researcher)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(f"/studies/{study.pk}/").status_code == 200
        return len(captured)

    run_import(study, folder)
    work()
    few = queries()
    for number in range(5):
        add_drive(study, f"Q{number}", cohort=f"cohort {number}", beats_s=np.arange(0, 100, 0.8))
    assert queries() == few
