import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.clock import Clock
from analysis.onsets import Onset
from labeling.drives import services
from labeling.drives.models import Drive
from labeling.drives.storage import Source
from labeling.ratings.assignment import assign
from labeling.ratings.imports import import_labels
from labeling.ratings.truth import current_truth
from labeling.results.progress import training_progress
from labeling.workflow.progress import places
from tests.analysis.breathing import breathing, worst_error_s
from tests.labeling.drives.rig import (
    CAMERA_CLOCK,
    LAMP,
    RECORDER_OFFSET_S,
    SIGNAL_CLOCK,
    SIGNAL_S,
    write_breathing,
)
from tests.labeling.making import add_drive, client_of, upload, work


def attach(drive, kind, path, **settings):
    stream = services.add_stream(drive=drive, kind=kind, sources=[Source.of(path)], **settings)
    work()
    stream.refresh_from_db()
    return stream


@pytest.fixture
def drive(study, rig):
    made = add_drive(study, video=rig.video)
    attach(made, "signal", rig.signal)
    return Drive.objects.get(pk=made.pk)


@pytest.fixture
def ask(client):
    def ask_(stream, method, **inputs):
        answer = client.post(f"/api/v1/streams/{stream.pk}/alignments/", {"method": method, **inputs})
        assert answer.status_code == 201, answer.json()
        work()
        return client.get(f"/api/v1/alignments/{answer.json()['id']}/").json()

    return ask_


def confirm(client, alignment, **nudged):
    return client.post(f"/api/v1/alignments/{alignment['id']}/confirm/", nudged)


def clock_of(alignment):
    assert alignment["offset_s"] is not None, alignment["job"]
    return Clock(alignment["offset_s"], alignment["drift_ppm"])


def place(drive):
    return next(place for place in places(drive.study, training_progress(drive.study)) if place.drive == drive)


def test_start_times_are_suggested_and_change_nothing_until_confirmed(client, drive):
    import_labels(drive=drive, by_rater={"": [Onset(0, "normal"), Onset(8, "drowsy")]}, user=None)
    onsets = current_truth(drive).analysis_onsets()
    [suggested] = client.get(f"/api/v1/streams/{drive.signal.pk}/alignments/").json()
    assert (suggested["method"], suggested["offset_s"], drive.signal.offset_s) == ("start_times", -98, 0)
    assert (place(drive).stage, "suggested" in place(drive).holding) == ("align", True)

    kept = confirm(client, suggested, offset_s=-100.25).json()
    assert (kept["method"], kept["confidence"], kept["nudge_s"]) == ("start_times", suggested["confidence"], -2.25)
    assert (kept["confirmed_by"], drive.signal.offset_s, place(drive).stage) == ("researcher", -100.25, "train")
    assert current_truth(drive).analysis_onsets() == onsets


def test_a_drive_that_nobody_aligned_waits_at_align_until_an_offset_is_typed(client, drive):
    client.delete(f"/api/v1/alignments/{drive.signal.alignments.get().pk}/")
    work()
    assert (place(drive).stage, "not yet aligned" in place(drive).holding) == ("align", True)
    client.patch(f"/api/v1/streams/{drive.signal.pk}/", {"offset_s": 0})
    assert place(drive).stage == "rate"


def test_a_new_main_video_or_rate_unconfirms_what_rested_on_the_old(client, drive, ask, rig):
    confirm(client, ask(drive.signal, "events", pairs=[{"stream_s": 102, "drive_s": 2}]))
    client.patch(f"/api/v1/streams/{drive.signal.pk}/", {"rate_hz": 256})
    work()
    assert place(drive).stage == "align"
    client.patch(f"/api/v1/streams/{drive.signal.pk}/", {"offset_s": -100})
    attach(drive, "video", rig.camera)
    assert (place(drive).stage, drive.signal.offset_s) == ("align", -100)


def test_one_pair_gives_the_offset_and_two_the_drift(client, drive, ask):
    pairs = [{"stream_s": SIGNAL_CLOCK.to_stream(time_s), "drive_s": time_s} for time_s in (2.0, 22.0)]
    one = ask(drive.signal, "events", pairs=pairs[:1])
    assert clock_of(one) == Clock(pytest.approx(2 - pairs[0]["stream_s"]), 0)
    assert worst_error_s(clock_of(ask(drive.signal, "events", pairs=pairs)), SIGNAL_CLOCK, SIGNAL_S) < 1e-4
    assert "replaced" in confirm(client, one).json()["detail"]

    refused = ask(drive.signal, "events", pairs=[pairs[0], {"stream_s": 50, "drive_s": 20}])
    assert "different order" in refused["job"]["error"]
    assert confirm(client, refused).status_code == 400


def test_a_sync_light_aligns_the_signal_and_a_second_camera(client, drive, ask, rig):
    main, own = {"view": 0, "box": LAMP}, {"view": 1, "box": LAMP}
    camera = attach(drive, "video", rig.camera, view=1)
    assert "not aligned itself" in ask(camera, "sync_light", regions=[own], channel="Trigger")["job"]["error"]

    found = ask(drive.signal, "sync_light", regions=[main], channel="Trigger")
    during_s = SIGNAL_CLOCK.to_stream(np.array([0.0, 24.0]))
    assert clock_of(found).to_drive(during_s) == pytest.approx([0, 24], abs=0.03)
    assert len(found["evidence"]["drive_s"]) == 5
    confirm(client, found)
    for regions in ([main, own], [own]):
        found = ask(camera, "sync_light", regions=regions, channel="Trigger")
        assert worst_error_s(clock_of(found), CAMERA_CLOCK, 19) < 0.05


def test_a_light_or_a_trigger_that_is_not_there_is_refused_by_name(drive, ask):
    dark = ask(drive.signal, "sync_light", regions=[{"box": [0.8, 0.8, 0.1, 0.1]}], channel="Trigger")
    assert "Nothing flashes in that region of face.mp4" in dark["job"]["error"]
    unknown = ask(drive.signal, "sync_light", regions=[{"box": LAMP}], channel="Lamp")["job"]["error"]
    assert ("ecg.edf has no channel" in unknown, "--channel" in unknown) == (True, False)


def test_a_shared_channel_gives_offset_and_drift_through_the_recorder_s_clock(client, drive, ask, rig, tmp_path):
    assert "second recorder" in ask(drive.signal, "shared_channel", channel="Resp")["job"]["error"]
    recorder = attach(drive, "recorder", rig.recorder, offset_s=RECORDER_OFFSET_S)
    assert recorder.facts["channels"] == ["Speed", "Resp"]
    client.patch(f"/api/v1/streams/{recorder.pk}/", {"channel": "Resp"})
    work()

    found = client.get(f"/api/v1/streams/{drive.signal.pk}/alignments/").json()[-1]
    during_s = np.array([-60.0, 90.0])
    assert clock_of(found).to_drive(SIGNAL_CLOCK.to_stream(during_s)) == pytest.approx(during_s, abs=0.02)
    traces = client.get(f"/api/v1/alignments/{found['id']}/traces/?start_s=0&end_s=24").json()
    assert np.corrcoef(traces["recorder"]["high"], traces["stream"]["high"])[0, 1] > 0.9

    other = write_breathing(tmp_path / "someone-else.csv", breathing(2))
    attach(drive, "recorder", other, channel="Resp")
    refused = client.get(f"/api/v1/alignments/{found['id']}/").json()
    assert (refused["offset_s"], "share nothing" in refused["job"]["error"]) == (None, True)


def test_a_rater_gets_a_further_camera_once_it_is_aligned_and_without_its_sound(client, drive, rig, rater):
    camera, rating, raters = (
        attach(drive, "video", rig.camera, view=1),
        assign(drive=drive, rater=rater),
        client_of(rater),
    )
    work()
    url = f"/api/v1/ratings/{rating.pk}/"
    assert raters.get(f"{url}player/").json()["views"] == []
    assert raters.get(f"{url}views/1/video/").status_code == 404

    client.patch(f"/api/v1/streams/{camera.pk}/", {"offset_s": 3.2})
    [view] = raters.get(f"{url}player/").json()["views"]
    assert (view["offset_s"], "cabin" in str(view)) == (3.2, False)
    assert len(raters.get(view["frames_url"]).json()["frame_times_s"]) == 380
    assert b"mp4a" in client.get(f"/api/v1/streams/{camera.pk}/video/").getvalue()
    assert b"mp4a" not in raters.get(view["url"]).getvalue()
    assert client.get(view["url"]).status_code == 404


def test_there_are_at_most_four_views_and_they_need_the_main_one(client, study, drive, rig):
    def add(to, kind, view):
        body = {"kind": kind, "view": view, "uploads": [upload(client, study, "more.mp4", b"...")]}
        return client.post(f"/api/v1/drives/{to.pk}/streams/", body).status_code

    bare = add_drive(study, "P02")
    assert [add(drive, "video", 3), add(drive, "video", 4), add(drive, "signal", 1), add(bare, "video", 1)] == [
        201,
        400,
        400,
        400,
    ]
    assert client.delete(f"/api/v1/streams/{drive.video.pk}/").status_code == 400
    assert client.post(f"/api/v1/streams/{drive.video.pk}/alignments/", {"method": "start_times"}).status_code == 400


def test_supervisors_see_alignments_and_only_researchers_change_them(drive, supervisor, rater, outsider):
    listed, one = (
        f"/api/v1/streams/{drive.signal.pk}/alignments/",
        f"/api/v1/alignments/{drive.signal.alignments.get().pk}/",
    )
    for user, sees in ((supervisor, 200), (rater, 404), (outsider, 404)):
        other = client_of(user)
        assert {other.get(url).status_code for url in (listed, one, f"{one}traces/?start_s=0&end_s=9")} == {sees}
        writes = other.post(listed, {"method": "start_times"}), other.post(f"{one}confirm/"), other.delete(one)
        assert {answer.status_code for answer in writes} == {404}


def test_the_front_page_s_queries_do_not_grow_with_unaligned_drives(client, study, drive, rig):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert "suggested alignment" in client.get(f"/studies/{study.pk}/").text
        return len(made)

    few = queries()
    attach(add_drive(study, "P02", video=rig.video), "signal", rig.signal)
    assert queries() == few
