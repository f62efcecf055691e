import base64
import hashlib

import pytest

from labeling.drives.models import Upload
from tests.labeling.making import begin_upload, client_of, send_chunk

CONTENT = b"0123456789"


@pytest.fixture
def begun(client, study):
    return Upload.objects.get(pk=begin_upload(client, study, "ecg.edf", len(CONTENT)).json()["id"])


def offset_of(client, upload):
    return int(client.head(f"/api/v1/uploads/{upload.pk}")["Upload-Offset"])


def checksum(content):
    return {"Upload-Checksum": f"sha256 {base64.b64encode(hashlib.sha256(content).digest()).decode()}"}


def test_an_upload_continues_from_what_the_server_has(client, begun):
    send_chunk(client, begun.pk, 0, CONTENT[:4])
    assert send_chunk(client, begun.pk, 0, CONTENT[:4]).status_code == 409
    send_chunk(client, begun.pk, offset_of(client, begun), CONTENT[4:])

    begun.refresh_from_db()
    assert begun.path.read_bytes() == CONTENT
    assert begun.sha256 == hashlib.sha256(CONTENT).hexdigest()


def test_a_damaged_chunk_is_not_acknowledged(client, begun):
    assert send_chunk(client, begun.pk, 0, b"XXXXXXXXXX", **checksum(CONTENT)).status_code == 460
    assert offset_of(client, begun) == 0
    assert send_chunk(client, begun.pk, 0, CONTENT, **checksum(CONTENT)).status_code == 204
    assert begun.path.read_bytes() == CONTENT


def test_a_file_that_is_not_the_one_announced_must_be_sent_again(client, study):
    made = begin_upload(client, study, "ecg.edf", 10, sha256=hashlib.sha256(CONTENT).hexdigest()).json()
    assert send_chunk(client, made["id"], 0, b"XXXXXXXXXX").status_code == 460
    assert send_chunk(client, made["id"], 0, CONTENT).status_code == 204


def test_a_finished_upload_takes_no_more_bytes(client, begun):
    send_chunk(client, begun.pk, 0, CONTENT)
    assert send_chunk(client, begun.pk, len(CONTENT), b"more").status_code == 413
    assert begun.path.read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("name", "length", "status", "cause"),
    [
        ("a.mp4", 0, 400, "empty"),
        ("a.mp4", 51 * 10**9, 413, "50 GB"),
        ("a.edf", 21 * 10**9, 413, "20 GB"),
        ("a.XDF", 5 * 10**9, 413, "4 GB"),
        ("..", 5, 400, "Rename"),
    ],
)
def test_what_cannot_work_is_refused_before_any_byte(client, study, name, length, status, cause):
    answer = begin_upload(client, study, name, length)
    assert answer.status_code == status
    assert cause in answer.json()["detail"]
    assert not Upload.objects.exists()


def test_a_signal_s_limit_holds_whatever_its_name(client, study):
    assert "20 GB" in begin_upload(client, study, "a.mp4", 21 * 10**9, kind="signal").json()["detail"]


def test_only_the_last_part_of_a_name_is_kept(client, study):
    assert begin_upload(client, study, "..\\..\\a/../ecg.edf", 5).json()["name"] == "ecg.edf"


def test_an_upload_is_its_sender_s_alone(begun, member):
    assert send_chunk(client_of(member("colleague", "researcher")), begun.pk, 0, CONTENT).status_code == 404
