"""A live drive with its token, and a researcher who watches it."""

import uuid
from datetime import timedelta

from django.db.models import F

from labeling.live.models import LiveDrive
from tests.labeling.making import client_of, work


class Device:
    def __init__(self, user, participant, run):
        self.page = client_of(user)
        body = {"participant": participant.pk, "run": run.pk}
        self.pk = self.page.post(f"/api/v1/studies/{run.study_id}/live-drives/", body).json()["id"]
        self.address = f"/api/v1/live-drives/{self.pk}/"
        self.headers = {"Authorization": f"Bearer {self.page.post(self.address + 'token/').json()['token']}"}

    @property
    def live(self):
        return LiveDrive.objects.get(pk=self.pk)

    def post(self, **chunk):
        return client_of(None).post(f"{self.address}chunks/", chunk, headers=self.headers)

    def second(self, samples, number, rate_hz=100):
        """Send second ``number`` of ``samples`` as the chunk of that number."""
        piece = samples[number * rate_hz :][:rate_hz].tolist()
        return self.post(number=number, start_s=number, rate_hz=rate_hz, samples=piece).status_code

    def screen(self, **query):
        answer = self.page.get(f"{self.address}screen/", query)
        assert answer.status_code == 200
        return answer.json()

    def mark(self, **said):
        return self.page.post(f"{self.address}marks/", {"key": uuid.uuid4(), **said})

    def wait(self, seconds):
        """Make it as if everything had arrived that much earlier."""
        for rows in (self.live.chunks, LiveDrive.objects.filter(pk=self.pk)):
            rows.update(received_at=F("received_at") - timedelta(seconds=seconds))

    def finish(self):
        assert self.page.post(f"{self.address}finish/").status_code == 200
        work()
        return self.live.drive
