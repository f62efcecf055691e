import csv
import io
import json

import pytest

from labeling.ratings.truth import current_truth
from tests.labeling.making import client_of, upload
from tests.labeling.ratings.rating import adding, get, mark, post, rate

ONSETS = {0: "normal", 33.366667: "fighting_off", 60: "unratable", 70.5: "drowsy"}


@pytest.fixture
def send(study, researcher):
    return lambda name, content: {"upload": upload(client_of(researcher), study, name, content)}


@pytest.mark.parametrize("form", ["csv", "eaf", "bids"])
def test_exports_read_back_to_the_same_onsets(drive, filmed, rater, member, researcher, send, form):
    rate(drive, rater, ONSETS)
    rate(drive, member("=민수", "supervisor"), {5: "drowsy"})
    for of, expected in (("truth", [ONSETS]), ("ratings", [ONSETS, {5: "drowsy"}])):
        exported = client_of(researcher).get(f"/api/v1/drives/{drive.pk}/labels/?format={form}&of={of}")
        other = filmed(of)
        post(researcher, f"drives/{other.pk}/labels/", send("labels", exported.content), 204)
        ratings = other.ratings.order_by("pk")
        assert [dict(rating.onsets) for rating in ratings] == expected
    assert [rating.imported_name for rating in ratings] == ["rater", "=민수"]


def test_a_files_own_names_are_mapped_to_states_in_a_second_step(drive, researcher, send):
    file = send("theirs.csv", b"start;label;rater\n0;awake;A\n12,5;Drowsy;A\n20;yawn;A\n3;awake;B\n")
    preview = post(researcher, f"drives/{drive.pk}/labels/preview/", file)
    assert preview["mapping"] == {"awake": None, "Drowsy": "drowsy", "yawn": None}
    assert preview["tracks"][1] == {"name": "B", "names": {"awake": 1}}
    refusal = post(researcher, f"drives/{drive.pk}/labels/", file, 400)["detail"]
    assert "theirs.csv" in refusal and "'awake' is not a state" in refusal
    choices = {"mapping": {"awake": "normal", "yawn": None}, "as_truth": True}
    assert "only one track" in post(researcher, f"drives/{drive.pk}/labels/", file | choices, 400)["detail"]
    post(researcher, f"drives/{drive.pk}/labels/", file | choices | {"tracks": ["A"]}, 204)
    assert current_truth(drive).onsets == [[0, "normal"], [12.5, "drowsy"]]


def test_labels_in_frames_ask_for_their_rate(drive, researcher, send):
    result = {"type": "timelinelabels", "value": {"ranges": [{"start": 1, "end": 50}], "timelinelabels": ["drowsy"]}}
    file = send("studio.json", json.dumps([{"id": 1, "annotations": [{"id": 1, "result": [result]}]}]).encode())
    assert post(researcher, f"drives/{drive.pk}/labels/preview/", file)["needs"] == "frame_rate_hz"
    post(researcher, f"drives/{drive.pk}/labels/", file | {"frame_rate_hz": 25}, 204)
    assert current_truth(drive).onsets == [[0, "drowsy"], [2, "unratable"]]


def test_a_wrong_file_is_named_and_nothing_changes(drive, researcher, send):
    for route in ("labels/preview", "labels", "self-reports/import"):
        file = send("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
        assert "photo.png" in post(researcher, f"drives/{drive.pk}/{route}/", file, 400)["detail"]
    assert client_of(researcher).get(f"/api/v1/drives/{drive.pk}/labels/").status_code == 400


def test_self_reports_import_once_and_stay_apart_from_the_observers_kss(drive, rater, researcher, send):
    rating = rate(drive, rater, {0: "normal"}, submit=False)
    post(rater, f"ratings/{rating.pk}/edits/", adding(mark(30, 2, "kss")))
    for _ in range(2):
        file = send("said.csv", b"time_s,state,kss\n0,normal,\n0:30,,6\n1:00,drowsy,8\nafter,,9\n")
        post(researcher, f"drives/{drive.pk}/self-reports/import/", file, 204)
    said = [(one["time_s"], one["state"], one["kss"]) for one in get(researcher, f"drives/{drive.pk}/self-reports/")]
    assert said == [(0, "normal", None), (30, "", 6), (60, "drowsy", 8)]
    assert get(researcher, f"drives/{drive.pk}/")["kss"] == 9
    for bad in ({"time_s": 1}, {"time_s": 1, "state": "sleepy"}, {"time_s": 1, "kss": 10}):
        post(researcher, f"drives/{drive.pk}/self-reports/", bad, 400)


def test_the_table_of_all_marks_keeps_text_as_text(study, filmed, rater, researcher):
    rating = rate(filmed("=cmd|x"), rater, {0: "normal"}, submit=False)
    post(rater, f"ratings/{rating.pk}/edits/", adding(mark(3, '=HYPERLINK("x")\n졸음', "comment")))
    post(rater, f"ratings/{rating.pk}/submit/")
    content = client_of(researcher).get(f"/api/v1/studies/{study.pk}/marks.csv").content
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert {row["participant"] for row in rows} == {"'=cmd|x"}
    values = [(row["source"], row["value"]) for row in rows]
    assert values == [("ground_truth", "normal"), ("blind", "normal"), ("blind", '\'=HYPERLINK("x")\n졸음')]
