import numpy as np
import pytest

from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats, simulate_ecg
from labeling.drives import derived
from labeling.drives.models import Stream
from labeling.drives.ranges import MAX_RANGE_BYTES, send_file
from labeling.jobs.models import Job
from tests.labeling.making import add_drive, begin_upload, upload, work

BEATS = simulate_beats([], 60, scheme=DROWSINESS, seed=1)


def column(samples, heading="ecg"):
    return (heading + "\n" + "".join(f"{value:.4f}\n" for value in samples)).encode()


@pytest.fixture
def attach(client, study):
    drive = add_drive(study)

    def attach_(name, content, kind="signal", **settings):
        body = {"kind": kind, "uploads": [upload(client, study, name, content)], **settings}
        answer = client.post(f"/api/v1/drives/{drive.pk}/streams/", body)
        work()
        return Stream.objects.get(pk=answer.json()["id"])

    return attach_


@pytest.fixture
def ecg():
    return column(simulate_ecg(BEATS, rate_hz=250, seed=1).samples)


def cause_of(stream):
    return Job.objects.get(target_id=stream.pk, status="failed").error


def test_beats_land_on_the_drive_s_clock_and_the_original_is_untouched(attach, ecg):
    stream = attach("ecg.csv", ecg, rate_hz=250, offset_s=12.5)

    found = derived.drive_beats(stream).times_s
    assert np.abs(found[:, None] - (BEATS.times_s[2:-2] + 12.5)).min(axis=0).max() < 0.01
    assert stream.originals[0].read_bytes() == ecg
    assert not stream.drive.study.uploads.exists()


def test_a_new_offset_moves_the_beats_without_finding_them_again(client, attach, ecg):
    before = attach("ecg.csv", ecg, rate_hz=250)
    client.patch(f"/api/v1/streams/{before.pk}/", {"offset_s": -3})
    work()

    after = Stream.objects.get(pk=before.pk)
    assert after.build == before.build
    assert derived.drive_beats(after).times_s == pytest.approx(derived.drive_beats(before).times_s - 3)
    assert derived.beats_fingerprint(after) != derived.beats_fingerprint(before)


def test_a_file_without_a_rate_asks_for_it_and_then_works(client, attach, ecg):
    stream = attach("ecg.csv", ecg)
    assert (stream.ready, stream.facts["needs"]) == (False, "rate_hz")
    page = client.get(f"/drives/{stream.drive_id}/").text
    assert "At what rate was this recorded?" in page
    assert "--rate" not in page

    client.patch(f"/api/v1/streams/{stream.pk}/", {"rate_hz": 250})
    work()
    stream.refresh_from_db()
    assert stream.ready
    assert len(list(stream.builds_folder.iterdir())) == 1


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("flat.csv", column(np.zeros(10_000)), "signal"),
        ("picture.edf", b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "signal"),
        ("notes.mp4", b"These are notes, not a video.\n" * 20, "video"),
    ],
    ids=["flat", "not a signal", "not a video"],
)
def test_a_bad_file_fails_by_name_and_loses_nothing(client, attach, name, content, kind):
    stream = attach(name, content, kind, rate_hz=250)

    assert name in cause_of(stream)
    assert not stream.ready
    assert stream.originals[0].read_bytes() == content
    assert "Retry" in client.get(f"/drives/{stream.drive_id}/").text


def test_a_replaced_stream_keeps_its_files(attach, ecg):
    first = attach("first.csv", ecg, rate_hz=250)
    second = attach("second.csv", ecg, rate_hz=250)
    assert second.drive.signal == second
    assert first.originals[0].read_bytes() == ecg


def test_an_unfinished_upload_cannot_become_a_stream(client, study):
    drive, begun = add_drive(study), begin_upload(client, study, "ecg.edf", 10).json()
    answer = client.post(f"/api/v1/drives/{drive.pk}/streams/", {"kind": "signal", "uploads": [begun["id"]]})
    assert "has not finished" in answer.json()["detail"]


@pytest.mark.parametrize("offset_s", ["nan", "inf", "soon", 1e30])
def test_an_offset_must_be_a_sensible_number(client, study, offset_s):
    stream = add_drive(study, beats_s=BEATS.times_s).signal
    assert client.patch(f"/api/v1/streams/{stream.pk}/", {"offset_s": offset_s}).status_code == 400


def test_the_ecg_lane_peaks_where_the_beats_are(client, attach, ecg):
    stream = attach("ecg.csv", ecg, rate_hz=250, offset_s=100)
    lanes = client.get(f"/api/v1/streams/{stream.pk}/heart/?start_s=110&end_s=114&points=400").json()

    trace = lanes["ecg"]
    peak_s = trace["start_s"] + np.argmax(trace["high"]) * trace["step_s"]
    assert len(trace["high"]) <= 400
    assert np.abs(np.array(lanes["beats_s"]) - peak_s).min() < 0.02
    assert client.get(f"/api/v1/streams/{stream.pk}/heart/?start_s=0&end_s=50").json()["ecg"]["high"][1:] == []


@pytest.mark.parametrize(
    ("asked", "status", "first", "length"),
    [
        ("bytes=5-9", 206, 5, 5),
        ("bytes=0-", 206, 0, MAX_RANGE_BYTES),
        ("bytes=-4", 206, 2 * MAX_RANGE_BYTES - 4, 4),
        ("bytes=99999999-", 416, 0, 0),
    ],
)
def test_video_is_sent_in_bounded_ranges(rf, tmp_path, asked, status, first, length):
    content = np.random.default_rng(0).bytes(2 * MAX_RANGE_BYTES)
    (tmp_path / "video").write_bytes(content)
    answer = send_file(rf.get("/", headers={"Range": asked}), tmp_path / "video", "video/mp4")
    assert (answer.status_code, answer.content) == (status, content[first : first + length])
