"""Short ways to set a study up for tests that run in one process."""

import base64
import tempfile
from pathlib import Path

from rest_framework.test import APIClient

from labeling.drives import services
from labeling.drives.models import Drive
from labeling.drives.storage import Source
from labeling.jobs.models import Job, Status
from labeling.jobs.running import run_job
from labeling.jobs.tick import tick
from labeling.studies.models import Participant
from labeling.studies.services import save_participant


def client_of(user):
    client = APIClient()
    if user is not None:
        client.force_login(user)
    return client


def work():
    """Do here what the workers would, until nothing is left to do."""
    for _ in range(20):
        tick()
        queued = list(Job.objects.filter(status=Status.QUEUED).values_list("pk", flat=True))
        if not queued:
            return
        for job_id in queued:
            run_job(job_id)
    raise AssertionError("Jobs keep being queued.")


def add_drive(study, participant="P01", *, cohort="", name="", signal=None, beats_s=None, video=None, offset_s=0.0):
    """A processed drive. ``signal`` and ``video`` are paths; ``beats_s`` stands in for a signal file."""
    person = study.participants.filter(name=participant).first()
    person = person or save_participant(participant=Participant(study=study), name=participant, cohort=cohort)
    drive = services.create_drive(participant=person, name=name)
    with tempfile.TemporaryDirectory() as folder:
        if beats_s is not None:
            signal = Path(folder) / "beats.csv"
            signal.write_text("beat_s\n" + "".join(f"{time_s:.4f}\n" for time_s in beats_s))
        if signal:
            services.add_stream(drive=drive, kind="signal", sources=[Source.of(signal)], offset_s=offset_s)
    if video:
        services.add_stream(drive=drive, kind="video", sources=[Source.of(video)])
    work()
    return Drive.objects.get(pk=drive.pk)


def begin_upload(client, study, name, length, **metadata):
    pairs = {"filename": name, **metadata}.items()
    encoded = ",".join(f"{key} {base64.b64encode(value.encode()).decode()}" for key, value in pairs)
    headers = {"Upload-Length": str(length), "Upload-Metadata": encoded}
    return client.post(f"/api/v1/studies/{study.pk}/uploads/", headers=headers)


def send_chunk(client, upload_id, offset, content, **headers):
    return client.patch(
        f"/api/v1/uploads/{upload_id}",
        content,
        content_type="application/offset+octet-stream",
        headers={"Upload-Offset": str(offset), **headers},
    )


def upload(client, study, name, content):
    upload_id = begin_upload(client, study, name, len(content)).json()["id"]
    assert send_chunk(client, upload_id, 0, content).status_code == 204
    return upload_id
