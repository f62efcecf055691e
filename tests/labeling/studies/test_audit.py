"""That every video and export is logged is part of the table of access."""

from datetime import timedelta

from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from analysis.onsets import Onset
from labeling.ratings.imports import import_labels
from labeling.studies import audit
from tests.clips import numbered_clip
from tests.labeling.making import add_drive, client_of
from tests.labeling.ratings.rating import get, post, rate


def logged(researcher, study, query):
    entries = get(researcher, f"studies/{study.pk}/audit/?{query}")["entries"]
    return [(entry["username"], entry["detail"]) for entry in reversed(entries)]


def filmed(study, folder):
    return add_drive(study, "P01", video=numbered_clip(folder / "face.mp4", range(20), size=(64, 64)))


def test_video_is_logged_once_a_sitting_and_seeking_writes_nothing(study, researcher, rater, tmp_path):
    drive, client = filmed(study, tmp_path), client_of(rater)
    address = f"/api/v1/ratings/{drive.ratings.get().pk}/"

    def watch(after_min):
        ago = timedelta(minutes=after_min)
        study.audit_entries.update(at=F("at") - ago, last_at=F("last_at") - ago)
        for part in ("video/", "video/", "thumbnails/"):
            assert client.get(address + part, headers={"Range": "bytes=0-99"}).status_code == 206

    watch(0)
    with CaptureQueriesContext(connection) as queries:
        client.get(f"{address}video/", headers={"Range": "bytes=100-199"})
    assert all(query["sql"].startswith("SELECT") for query in queries)
    watch(25), watch(25)
    (sitting,) = study.audit_entries.filter(action="video")
    assert (sitting.drive_id, (sitting.last_at - sitting.at) // timedelta(minutes=1)) == (drive.pk, 50)
    watch(31)
    client_of(researcher).get(f"/api/v1/streams/{drive.video.pk}/video/", headers={"Range": "bytes=0-99"})
    assert [name for name, _ in logged(researcher, study, "action=video")] == ["rater", "rater", "researcher"]


def test_each_way_to_change_ground_truth_is_logged(study, researcher, rater, supervisor, tmp_path):
    drive = filmed(study, tmp_path)
    rate(drive, rater, {0: "normal"})
    for _ in range(2):
        import_labels(drive=drive, by_rater={"": [Onset(0, "drowsy")]}, user=researcher)
    post(supervisor, f"drives/{drive.pk}/truths/", status=201)
    assert logged(researcher, study, f"action=truth&drive={drive.pk}") == [
        ("rater", "Version 1: the only rating"),
        ("researcher", "Version 2: imported"),
        ("supervisor", "Version 3: set in review, signed off"),
    ]


def test_roles_are_logged_from_invitation_to_removal(study, researcher, outsider):
    study.audit_entries.all().delete()
    invitation = post(researcher, f"studies/{study.pk}/invitations/", {"roles": ["rater"]}, 201)
    client_of(outsider).post(invitation["link"])
    for _ in range(2):
        role = post(researcher, f"studies/{study.pk}/members/", {"user": outsider.pk, "role": "supervisor"}, 201)
    client_of(researcher).delete(f"/api/v1/members/{role['id']}/")
    assert logged(researcher, study, "") == [
        ("researcher", f"Made invitation {invitation['id']}, as rater"),
        ("outsider", f"Accepted invitation {invitation['id']}, as rater"),
        ("researcher", "Gave outsider the rater role"),
        ("researcher", "Gave outsider the supervisor role"),
        ("researcher", "Took the supervisor role from outsider"),
    ]


def test_the_page_names_drives_that_still_exist_in_a_fixed_number_of_queries(study, researcher):
    client, counts = client_of(researcher), []
    for names in (["P01"], ["P02", "P03"]):
        for drive_id in (*(add_drive(study, name).pk for name in names), 10**9):
            audit.record_export(study_id=study.pk, user=researcher, what="Labels", drive_id=drive_id)
        with CaptureQueriesContext(connection) as queries:
            page = client.get(f"/studies/{study.pk}/audit/?username=researcher&action=").content.decode()
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert "P03, Drive 1" in page and "A deleted drive" in page and "Gave researcher" not in page
