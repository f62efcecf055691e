import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import av
import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.face import model
from labeling.jobs.models import Job
from labeling.jobs.tick import tick
from tests.clips import write_clip
from tests.labeling.making import add_drive, client_of, work
from tests.labeling.ratings.rating import get, post, set_rules


@pytest.fixture(autouse=True)
def mirror(monkeypatch, real_data):
    """The model's published address stands on loopback."""
    monkeypatch.delenv("WAKEMARK_FACE_MODEL", raising=False)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=real_data / "models")) as server:
        monkeypatch.setattr(model, "URL", f"http://127.0.0.1:{server.server_port}/{model.FILE_NAME}")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield
        server.shutdown()


@pytest.fixture
def closing_eyes(real_data, tmp_path):
    """The first six seconds, small: three blinks, then a closure from 4.4 s."""
    with av.open(str(real_data / "video" / "eye-closures.mp4")) as source:
        pictures = (frame.to_ndarray(width=270, height=480, format="rgb24") for frame in source.decode(video=0))
        return write_clip(tmp_path / "eyes.mp4", pictures, np.arange(120) / 20)


@pytest.fixture
def administrator(researcher):
    researcher.is_superuser = True
    researcher.save()
    return researcher


def test_once_the_model_is_downloaded_a_raters_drive_gets_cues_and_no_labels(study, rater, administrator, closing_eyes):
    drive = add_drive(study, video=closing_eyes)
    address = f"ratings/{drive.ratings.get().pk}/"
    assert get(rater, f"{address}player/")["cues_url"] is None
    assert "need the face model" in post(administrator, f"drives/{drive.pk}/cues/", status=400)["detail"]
    post(rater, "face-model/download/", status=403)
    post(administrator, "face-model/download/")
    work()

    lanes = get(rater, f"{address}cues/?start_s=0&end_s=11&points=50")
    assert sorted(event["kind"] for event in lanes["events"]) == ["blink"] * 3 + ["closure"]
    closure, eyes = next(event for event in lanes["events"] if event["kind"] == "closure"), lanes["eye_openness"]
    assert len(eyes["low"]) <= 50 and max(eyes["high"]) == 1
    assert eyes["high"][round((closure["start_s"] + 1 - eyes["start_s"]) / eyes["step_s"])] < 0.3
    assert get(rater, f"{address}cues/?start_s=500&end_s=-5")["events"] == []
    assert lanes["face"] == pytest.approx([0.27, 0.33, 0.78, 0.73], abs=0.07)
    rating = get(rater, address)
    assert (rating["shown"], rating["marks"], drive.truths.count()) == (["cues"], [], 0)

    set_rules(study, show_cues=False)
    assert client_of(rater).get(f"/api/v1/{address}cues/?start_s=0&end_s=11").status_code == 404
    assert get(administrator, f"drives/{drive.pk}/cues/?start_s=0&end_s=11&points=50") == lanes


def test_only_the_published_model_is_taken_and_cues_queue_one_drive_at_a_time(filmed, rater, administrator, real_data):
    filmed("P01"), filmed("P02")
    content = (real_data / "models" / model.FILE_NAME).read_bytes()

    def send(data):
        body = {"file": SimpleUploadedFile("mine.task", data)}
        return client_of(administrator).put("/api/v1/face-model/", body, format="multipart")

    assert "mine.task is not the face model" in send(content[:-1]).json()["detail"]
    assert get(rater, "face-model/") == {"installed": False}
    assert send(content).json() == {"installed": True}
    tick()
    assert Job.objects.filter(kind="find_cues").count() == 1
