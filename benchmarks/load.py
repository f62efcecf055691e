"""How long saves take while 50 raters edit and seek for five minutes and a model trains, on both set-ups."""

import http.client
import json
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_table
from benchmarks.set_ups import SET_UPS, server_on
from tests.faults.lab import ENDLESS_RUN, Lab, new_mark, noisy_clip

RATERS = 50
DURATION_S = min(3600.0, float(os.environ.get("WAKEMARK_BENCH_S", "300")))
EDIT_EVERY_S, SEEK_EVERY_S = 1.0, 2.0
CSRF = "c" * 32

# Fifty passwords would take longer to hash than they are worth here.
ADD_RATERS = """
import json
from django.contrib.auth.models import User
from django.test import Client
from labeling.drives.models import Drive
from labeling.ratings.assignment import assign
from labeling.studies.services import add_member

drive = Drive.objects.get(study={study})
for number in range({raters}):
    user, client = User.objects.create_user(f"rater{{number}}"), Client()
    add_member(study=drive.study, user=user, roles=["rater"])
    client.force_login(user)
    print(json.dumps([assign(drive=drive, rater=user).pk, client.cookies["wakemark_session"].value]))
"""


class Rater:
    """Signed in as a browser is, with one connection for edits and one for video."""

    def __init__(self, port: int, rating: int, session: str, video_bytes: int) -> None:
        self.port, self.rating, self.video_bytes = port, rating, video_bytes
        self.headers = {"Cookie": f"wakemark_session={session}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
        self.saved: set[str] = set()
        self.errors = 0

    def edit(self, connection: http.client.HTTPConnection, number: int) -> bool:
        headers = self.headers | {"Content-Type": "application/json"}
        connection.request("POST", f"/api/v1/ratings/{self.rating}/edits/", json.dumps(new_mark(number)), headers)
        answer = connection.getresponse()
        answer.read()
        if answer.status == 200:
            self.saved.add(f"m{number}")
        return answer.status == 200

    def seek(self, connection: http.client.HTTPConnection, number: int) -> bool:
        start = random.Random(f"{self.rating} {number}").randrange(self.video_bytes - (2 << 20))
        headers = self.headers | {"Range": f"bytes={start}-"}
        connection.request("GET", f"/api/v1/ratings/{self.rating}/video/", headers=headers)
        answer = connection.getresponse()
        return bool(answer.read()) and answer.status == 206

    def repeat(
        self, act: Callable[[http.client.HTTPConnection, int], bool], every_s: float, from_s: float
    ) -> list[float]:
        """Once in each period, at a random moment. Each wait counts from when it was due, so a backlog shows."""
        rng, waits_ms = random.Random(f"{self.rating} {every_s}"), []
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=15)) as connection:
            for number in range(int(DURATION_S / every_s)):
                due_s = from_s + (number + rng.random()) * every_s
                time.sleep(max(0, due_s - time.monotonic()))
                try:
                    good = time.monotonic() < from_s + DURATION_S + 30 and act(connection, number)
                except (OSError, http.client.HTTPException):
                    good = False
                    connection.close()
                self.errors += not good
                waits_ms.append(1000 * (time.monotonic() - due_s))
        return waits_ms


def add_raters(lab: Lab) -> list[Rater]:
    lab.ended(lab.add_video(noisy_clip(lab.folder / "noise.mp4", frames=300)))
    video_bytes = next(lab.media.glob("derived/*/*/video.mp4")).stat().st_size
    added = lab.server.command("manage", "shell", "-v0", "-c", ADD_RATERS.format(study=lab.study, raters=RATERS))
    assert added.returncode == 0, added.stderr
    accounts = map(json.loads, added.stdout.splitlines())
    return [Rater(lab.server.port, rating, session, video_bytes) for rating, session in accounts]


def run(set_up: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, server_on(set_up, folder) as server:
        lab = Lab(server, Path(folder))
        raters = add_raters(lab)
        training = lab.train(ENDLESS_RUN)
        before = lab.wait_until(training, lambda job: job["progress"] > 0)

        with ThreadPoolExecutor(2 * RATERS) as pool:
            from_s = time.monotonic() + 1
            saves = [pool.submit(rater.repeat, rater.edit, EDIT_EVERY_S, from_s) for rater in raters]
            seeks = [pool.submit(rater.repeat, rater.seek, SEEK_EVERY_S, from_s) for rater in raters]
        saves_ms, seeks_ms = (np.concatenate([each.result() for each in kind]) for kind in (saves, seeks))

        after = lab.job(training)
        assert (after["status"], after["attempts"]) == ("running", 1), f"The model did not train throughout: {after}"
        assert after["progress"] > before["progress"], "The model made no progress."
        lost = sum(
            len(rater.saved - {mark["id"] for mark in lab.owner.get(f"ratings/{rater.rating}/")["marks"]})
            for rater in raters
        )
        log = server.log.read_text()
        counts = (len(saves_ms), len(seeks_ms), sum(rater.errors for rater in raters), lost, log.count("SQLITE_BUSY"))
        times_ms = (*np.percentile(saves_ms, (50, 95, 99)), np.percentile(seeks_ms, 95))
        return [set_up, *map(str, counts), *(f"{time_ms:.0f}" for time_ms in times_ms)]


def main() -> None:
    rows = []
    for set_up in SET_UPS:
        rows.append(run(set_up))
        print(*rows[-1], file=sys.stderr)
    counts = ["Saves", "Seeks", "Errors", "Lost edits", "Database locked"]
    print_table(["Set-up", *counts, "Save, median (ms)", "95% (ms)", "99% (ms)", "Seek, 95% (ms)"], rows)
