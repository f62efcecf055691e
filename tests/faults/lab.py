"""A study at work on a real server, with a record of all that the server has acknowledged.

The fault tests and the benchmark of kills break things around it, and then ask what was lost.
"""

import base64
import hashlib
import io
import itertools
import random
import re
import signal
import threading
import uuid
from collections import Counter
from contextlib import contextmanager, suppress

import av
import numpy as np
import requests

from analysis.onsets import Onset
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats
from tests.clips import ntsc_times, numbered_clip, write_clip
from tests.server import wait_for

FRAMES = 900
CHUNK_BYTES = 256 << 10
QUICK_RUN = {"shuffles": 1, "options": {"iterations": 10, "ensemble": 1, "step_s": 30}}
ENDLESS_RUN = {"shuffles": 1000, "options": {"iterations": 5000, "ensemble": 25}}


def write_labelled_study(folder, people=4):
    """Simulated beats with their labels. Returns the study file."""
    onsets = [Onset(at * 300, state) for at, state in enumerate(DROWSINESS.names)]
    (folder / "labels.csv").write_text("onset_s,state\n" + "".join(f"{at},{state}\n" for at, state in onsets))
    for seed in range(people):
        beats = simulate_beats(onsets, 900, scheme=DROWSINESS, seed=seed, effect=3)
        (folder / f"{seed}.csv").write_text("beat_s\n" + "".join(f"{time_s:.4f}\n" for time_s in beats.times_s))
    rows = "".join(f"P{seed},{seed}.csv,labels.csv\n" for seed in range(people))
    (folder / "study.csv").write_text(f"participant,signal,labels\n{rows}")
    return folder / "study.csv"


def noisy_clip(path, frames):
    rng = np.random.default_rng(0)
    pictures = (rng.integers(0, 256, (360, 640), dtype=np.uint8) for _ in range(frames))
    return write_clip(path, pictures, ntsc_times(frames), options={"preset": "ultrafast", "qp": "38"})


def new_mark(number):
    """An edit that adds one onset."""
    mark = {"id": f"m{number}", "kind": "onset", "time_s": number / 100, "value": DROWSINESS.names[number % 3]}
    return {"id": str(uuid.uuid4()), "changes": [{"before": None, "after": mark}]}


class Lab:
    def __init__(self, server, folder):
        self.server, self.folder = server, folder
        self.owner = server.join("owner")
        self.study = self.owner.post("studies/", name="Video")["id"]
        self.clip = numbered_clip(folder / "Jane Doe.mp4", ntsc_times(FRAMES))
        self.numbers = itertools.count(1)
        self.drives, self.uploads, self.marks, self.unanswered = [], [], {}, []
        self.labelled, self.watched = None, set()

    def add_video(self, path=None):
        """Returns the id of the job that converts it."""
        drive = self.owner.add_drive(self.study, f"Jane Doe {next(self.numbers)}", video=path or self.clip)
        if path is None:
            self.drives.append(drive)
        return self._job_of(self.study, "convert_video", self.owner.get(f"drives/{drive}/")["streams"][0]["id"])

    def train(self, settings=QUICK_RUN):
        """Returns the id of the job."""
        if self.labelled is None:
            imported = self.server.command("import", write_labelled_study(self.folder), "--study", "Hearts")
            assert imported.returncode == 0, imported.stderr
            self.labelled = int(re.match(r"Study (\d+)", imported.stdout)[1])
        return self._job_of(self.labelled, "train", self.owner.post(f"studies/{self.labelled}/runs/", **settings)["id"])

    def _job_of(self, study, kind, target):
        def found():
            jobs = self.owner.get(f"studies/{study}/jobs/")
            return [job["id"] for job in jobs if (job["kind"], job["target_id"]) == (kind, target)]

        return wait_for(found, every_s=0.05)[0]

    def job(self, job_id):
        return self.owner.get(f"jobs/{job_id}/")

    def wait_until(self, job_id, condition, every_s=0.05):
        """The job, once it meets the condition or has ended."""

        def reached():
            job = self.job(job_id)
            return (job["finished_at"] or condition(job)) and job

        return wait_for(reached, every_s=every_s)

    def ended(self, job_id):
        return self.wait_until(job_id, lambda job: False, every_s=0.25)

    def running(self, job_id, attempt=1):
        return self.wait_until(job_id, lambda job: job["status"] == "running" and job["attempts"] >= attempt)

    def report_of(self, job_id):
        return self.owner.get(f"runs/{self.job(job_id)['target_id']}/")["report"]["protocols"]

    def kill_worker_of(self, job_id, how=signal.SIGKILL):
        """Whether that interrupted the job. False if it had just ended."""
        while self.job(job_id)["status"] == "running":
            names = [worker["name"] for worker in self.owner.get("system/")["workers"] if worker["job"] == job_id]
            attempt = self.job(job_id)["attempts"]
            for worker in self.server.workers():
                if any(name.endswith(f":{worker.pid}") for name in names):
                    worker.send_signal(how)
                    wait_for(lambda worker=worker: not worker.is_running(), every_s=0.02)
                    job = self.job(job_id)
                    return job["status"] != "done" or job["attempts"] > attempt
        return False

    def kill_server(self):
        self.server.process.kill()
        self.server.process.wait()

    def new_rating(self):
        if not self.drives:
            self.ended(self.add_video())
        drive = next(drive for drive in self.drives if not self.owner.get(f"drives/{drive}/ratings/"))
        me = self.owner.get(f"studies/{self.study}/members/")[0]["user"]
        self.rating = self.owner.post(f"drives/{drive}/ratings/", rater=me)["id"]

    def edit(self):
        """Add a mark, and return the answer's status. An edit that gets no 200 waits, as in the player's outbox."""
        if not self.marks:
            self.new_rating()
            self.marks[self.rating] = {}
        return self._send(self.rating, new_mark(next(self.numbers)))

    def _send(self, rating, edit):
        status = None
        with suppress(requests.RequestException):
            status = self.owner.request("POST", f"ratings/{rating}/edits/", edit).status_code
        if status == 200:
            mark = edit["changes"][0]["after"]
            self.marks[rating][mark["id"]] = mark
        else:
            self.unanswered.append((rating, edit))
        return status

    def begin_upload(self, length=8 << 20):
        self.uploads.append(Upload(self.owner, self.study, length, seed=next(self.numbers)))
        return self.uploads[-1]

    def losses(self):
        """Let everything come to its end, and list what is wrong."""
        found = [*self.lost_marks(), *(loss for upload in self.uploads for loss in upload.finish())]
        self.uploads = []
        return [*found, *self._unsound_jobs(), *self._unsound_files()]

    def lost_marks(self):
        for rating, marks in self.marks.items():
            stored = self.owner.get(f"ratings/{rating}/")["marks"]
            stored = {mark["id"]: mark for mark in stored}
            yield from (f"mark {key} is lost" for key, mark in marks.items() if stored.get(key) != mark)
        waiting, self.unanswered = self.unanswered, []
        yield from (f"edit {edit['id']} is refused" for rating, edit in waiting if self._send(rating, edit) != 200)
        for rating, marks in self.marks.items():
            now = self.owner.get(f"ratings/{rating}/")
            if not len(marks) == len(now["marks"]) == now["revision"]:
                yield f"{len(marks)} edits made {len(now['marks'])} marks in {now['revision']} revisions"

    def _unsound_jobs(self):
        for study in filter(None, (self.study, self.labelled)):
            for job in self.owner.wait_for_jobs(study):
                if job["status"] == "failed" and not job["error"]:
                    yield f"job {job['id']} failed without a cause"
        done = Counter(re.findall(r"Job (\d+) \((?:convert_video|train)\) is done", self.server.log.read_text()))
        yield from (f"job {job_id} finished {times} times" for job_id, times in done.items() if times > 1)

    def _unsound_files(self):
        for drive in set(self.drives) - self.watched:
            self.watched.add(drive)
            (stream,) = self.owner.get(f"drives/{drive}/")["streams"]
            answer = self.owner.request("GET", f"streams/{stream['id']}/video/")
            if not answer.ok:
                yield f"drive {drive} has no playable copy"
                continue
            with av.open(io.BytesIO(answer.content)) as copy:
                if sum(1 for _ in copy.decode(video=0)) != FRAMES:
                    yield f"the copy of drive {drive} is not whole"
        originals = list(self.media.glob(f"originals/*/{self.clip.name}"))
        if sum(path.read_bytes() == self.clip.read_bytes() for path in originals) < len(self.drives):
            yield "an original is missing or altered"

    @property
    def media(self):
        return self.server.data / "media"


class Upload:
    """A tus upload of random bytes, a chunk at a time."""

    def __init__(self, account, study, length, seed):
        self.content, self.acknowledged = random.Random(seed).randbytes(length), 0
        self.headers = {**account.headers, "Content-Type": "application/offset+octet-stream"}
        about = {"Upload-Length": str(length), "Upload-Metadata": f"filename {base64.b64encode(b'a.mp4').decode()}"}
        begun = requests.post(f"{account.server.url}/api/v1/studies/{study}/uploads/", headers=account.headers | about)
        assert begun.status_code == 201, begun.text
        self.url = begun.headers["Location"]

    def send(self):
        """Send the next chunk, and return the answer's status."""
        chunk = self.content[self.acknowledged : self.acknowledged + CHUNK_BYTES]
        headers = {**self.headers, "Upload-Offset": str(self.acknowledged)}
        with suppress(requests.RequestException):
            answer = requests.patch(self.url, chunk, headers=headers, timeout=60)
            if answer.status_code == 204:
                self.acknowledged = int(answer.headers["Upload-Offset"])
            return answer.status_code
        return None

    def finish(self):
        received = requests.get(self.url, headers=self.headers).json()["received"]
        if received < self.acknowledged:
            yield f"{self.acknowledged - received} acknowledged bytes are lost"
        self.acknowledged = received
        while self.acknowledged < len(self.content) and self.send() == 204:
            pass
        if requests.get(self.url, headers=self.headers).json()["sha256"] != hashlib.sha256(self.content).hexdigest():
            yield "an upload does not have the checksum of what was sent"
        requests.delete(self.url, headers=self.headers)


@contextmanager
def repeating(action, threads=1):
    """Call ``action`` again and again until it gets no good answer. Yields the list of the good ones."""
    answers, ended = [], threading.Event()

    def repeat():
        while not ended.is_set() and (status := action()) in (200, 204):
            answers.append(status)

    running = [threading.Thread(target=repeat) for _ in range(threads)]
    for thread in running:
        thread.start()
    try:
        yield answers
    finally:
        ended.set()
        for thread in running:
            thread.join()
