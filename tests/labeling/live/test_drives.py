import uuid

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.streams import BeatFile
from benchmarks.live_steps import stepped
from classifier.streaming.monitor import watch
from labeling.drives import derived
from labeling.drives.services import change_stream, create_drive
from labeling.live import urls
from labeling.live.models import LiveDrive
from labeling.ratings.assignment import assign
from labeling.results.models import Run
from labeling.studies.models import Member
from labeling.studies.tokens import issue_token
from tests.classifier.streaming.watched import model
from tests.labeling.live.device import Device
from tests.labeling.making import add_drive, client_of, work

RR_MS = [800, 820] * 20


def start(user, study, **body):
    return client_of(user).post(f"/api/v1/studies/{study.pk}/live-drives/", body)


def test_call_outs_become_self_reports_that_stay_with_their_heartbeats(device):
    device.post(number=0, start_s=0, rr_ms=RR_MS)
    key, mistake = uuid.uuid4(), uuid.uuid4()
    for said in [{"key": key, "time_s": 10, "state": "drowsy"}] * 2 + [{"key": mistake, "time_s": 12, "kss": 3}]:
        assert device.mark(**said).status_code == 201
    assert device.page.delete(f"{device.address}marks/{mistake}/").status_code == 204
    device.mark(key=mistake, time_s=12, kss=3)
    assert [mark["time_s"] for mark in device.screen()["marks"]] == [10]

    drive = device.finish()
    device.mark(time_s=20, kss=8)  # From a page that had lost its connection.
    reports = drive.self_reports.values_list("time_s", "state", "kss")
    assert list(reports.all()) == [(10, "drowsy", None), (20, "", 8)]
    change_stream(stream=drive.signal, offset_s=-4.5)
    work()
    assert list(reports.all()) == [(5.5, "drowsy", None), (15.5, "", 8)]


@pytest.mark.parametrize("said", [{}, {"state": "asleep"}, {"kss": 10}, {"kss": 5, "time_s": -1}, {"state": "\0"}])
def test_a_bad_mark_is_refused(device, said):
    assert device.mark(**{"time_s": 1} | said).status_code == 400


def test_finishing_twice_makes_one_drive_even_if_its_name_was_taken_meanwhile(device, participant):
    device.post(number=0, start_s=0, rr_ms=RR_MS)
    assert device.page.delete(device.address).status_code == 400
    create_drive(participant=participant, name="Live 1")
    assert device.finish() == device.finish()
    assert [drive.name for drive in participant.drives.all()] == ["Live 1", "Live 1 (2)"]
    assert "Saved as an ordinary drive" in device.page.get(f"/live-drives/{device.pk}/").text
    assert device.page.get(f"{device.address}readings.csv").text.splitlines()[32].startswith("32,,,baseline,1")


def test_a_live_drive_that_got_nothing_makes_no_drive(device):
    assert device.finish() is None
    assert device.page.delete(device.address).status_code == 204


def test_a_replay_gives_the_readings_of_watch_and_adds_no_drive(researcher, study, run):
    drive = add_drive(study, beats_s=stepped(50, 0.2, 150, 200).times_s)
    address = f"/api/v1/live-drives/{start(researcher, study, replays=drive.pk, run=run.pk).json()['id']}/"
    client = client_of(researcher)
    for until_s in (0.3, 125.5, 60, 160, 9999):
        assert client.post(f"{address}replay/", {"until_s": until_s}).status_code == 204
    screen = client.get(f"{address}screen/").json()
    expected = watch(model("live-fast", "drowsiness"), BeatFile(derived.stream_beats(drive.signal)))
    assert [each["probabilities"] for each in screen["readings"]] == [each.probabilities for each in expected]
    assert (screen["link"], screen["readings"][-1]["warning"]) == ("finished", True)
    client.post(f"{address}finish/")
    work()
    assert study.drives.count() == 1


def test_whoever_has_a_drive_to_rate_cannot_see_it_replayed(researcher, supervisor, study, run):
    drive = add_drive(study, beats_s=stepped(50, end_s=30).times_s)
    pk = start(researcher, study, replays=drive.pk, run=run.pk).json()["id"]
    assign(drive=drive, rater=researcher)
    assert "stays hidden" in start(researcher, study, replays=drive.pk, run=run.pk).json()["detail"]
    statuses = [
        client_of(user).get(f"/api/v1/live-drives/{pk}/screen/").status_code for user in (researcher, supervisor)
    ]
    assert statuses == [404, 200]


def test_starting_says_what_is_lacking(researcher, study, participant, run):
    empty = create_drive(participant=participant, name="Morning")
    for body, words in [
        ({"participant": participant.pk}, "no model yet"),
        ({"participant": 999, "run": run.pk}, "no participant"),
        ({"participant": participant.pk, "run": 999}, "no run"),
        ({"participant": participant.pk, "run": run.pk, "name": "Morning"}, "Choose another name"),
        ({"replays": empty.pk, "run": run.pk}, "no beats yet"),
        ({"run": run.pk}, "either a participant"),
    ]:
        answer = start(researcher, study, **body)
        assert (answer.status_code, words in answer.text) == (400, True), body
    Run.objects.update(settings={"recipe": "ibi-cnn"})
    assert "wakemark watch" in start(researcher, study, participant=participant.pk, run=run.pk).text


def test_the_model_knows_a_participant_who_was_renamed_since(researcher, study, participant, run):
    run.drives.create(position=0, participant=participant, participant_name="S1", name="drive")
    assert start(researcher, study, participant=participant.pk, run=run.pk).json()["model"]["knows_participant"]


def test_a_token_is_stored_hashed_and_opens_its_own_chunk_route_alone(device, researcher, participant, run):
    stranger, other = client_of(None), Device(researcher, participant, run)
    assert device.headers["Authorization"].split()[1] not in str(list(LiveDrive.objects.values()))
    for path in (f"{other.address}chunks/", device.address, f"{device.address}screen/", "/api/v1/studies/"):
        assert stranger.get(path, headers=device.headers).status_code == 401
    own = {"Authorization": f"Bearer {issue_token(user=researcher, name='own')[1]}"}
    for headers in ({}, own, {"Authorization": "Bearer "}):
        assert device.page.get(f"{device.address}chunks/", headers=headers).status_code == 401

    assert device.post(number=0, start_s=0, rr_ms=RR_MS).status_code == 201
    device.page.post(f"{device.address}token/")
    assert device.post(number=0, start_s=0, rr_ms=RR_MS).status_code == 401
    Member.objects.filter(user=researcher).delete()
    assert other.post(number=0, start_s=0, rr_ms=RR_MS).status_code == 401


def test_supervisors_only_look_and_nobody_else_finds_anything(device, study, rater, supervisor, outsider):
    key = device.mark(time_s=1, kss=1).json()["key"]
    for prefix, routes in (("/api/v1/", urls.api), ("/", urls.pages)):
        for route in (route for route in routes if route.name != "live-chunks"):
            pk = study.pk if str(route.pattern).startswith("studies") else device.pk
            path = prefix + str(route.pattern).replace("<int:pk>", str(pk)).replace("<uuid:key>", key)
            view = getattr(route.callback, "cls", None)
            for method in [name for name in ("get", "post", "delete") if hasattr(view, name)] or ["get"]:
                found = [getattr(client_of(u), method)(path).status_code for u in (supervisor, rater, outsider, None)]
                assert found == [200 if method == "get" else 404, 404, 404, 401 if view else 302], (method, path)


def test_the_list_takes_no_more_queries_for_more_live_drives(device, researcher, study, participant, run):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for prefix, tail in (("", "live/"), ("/api/v1", "live-drives/")):
                assert device.page.get(f"{prefix}/studies/{study.pk}/{tail}").status_code == 200
        return len(made)

    add_drive(study, beats_s=stepped(50, end_s=30).times_s)
    few = queries()
    for name in ("P02", "P03"):
        drive = add_drive(study, name, beats_s=stepped(50, end_s=30).times_s)
        start(researcher, study, replays=drive.pk, run=run.pk)
        more = Device(researcher, drive.participant, run)
        more.post(number=0, start_s=0, rr_ms=RR_MS)
        more.finish()
    assert queries() == few
