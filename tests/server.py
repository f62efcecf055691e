"""A real ``wakemark serve`` on loopback, with its real workers, and a client for its API.

In the pass on PostgreSQL and Redis, its workers are two ``wakemark worker``s of their own.
"""

import re
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from tusclient.client import TusClient

from tests import services
from tests.services import wait_for

PASSWORD = "a long test password"
# Workers at the usual low priority would wait behind other tests, and a failed test needs the whole of an error.
DEFAULTS = {"WAKEMARK_NICE": "0", "WAKEMARK_LOG_DETAILS": "1", "OPENBLAS_NUM_THREADS": "1"}
QUEUES_OF_WORKERS = ("media,analysis", "analysis,training")


class Server:
    def __init__(self, folder, **environment):
        self.data = Path(folder) / "data"
        self.log = Path(folder) / "server.log"
        self.environment = {
            **services.outside_environment(),
            **DEFAULTS,
            **({} if "DATABASE_URL" in environment else services.environment()),
            "WAKEMARK_DATA": str(self.data),
            **environment,
        }
        self.program = [sys.executable, "-m", "wakemark"]
        self.port = 0
        self._own_workers = None

    @property
    def embedded(self):
        return not self.environment.get("CELERY_BROKER_URL")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self, *options):
        """Start, or start again on the same port and data."""
        with self.log.open("a") as log:
            seen = log.tell()
            command = [*self.program, "serve", "--port", str(self.port), *options]
            if not self.embedded and "--no-workers" not in options:
                command.append("--no-workers")
                self._own_workers = self._own_workers or _SeparateWorkers(self)
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)

        def address():
            printed = self.log.read_bytes()[seen:].decode()
            assert self.process.poll() is None, printed
            return re.search(r"is at (http://127\.0\.0\.1:(\d+))", printed)

        found = wait_for(address, every_s=0.05)
        self.url, self.port = found[1], int(found[2])
        assert requests.get(f"{self.url}/healthz", timeout=60).ok

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        if self._own_workers:
            self._own_workers.stop()
            self._own_workers = None
        return self.process.wait(timeout=60)

    @property
    def first_link(self):
        return re.findall(r"https?://\S+/join/\S+", self.log.read_text())[-1]

    def workers(self):
        if self._own_workers:
            return [psutil.Process(worker.pid) for worker in self._own_workers.processes.values()]
        return [child for child in psutil.Process(self.process.pid).children() if not _serves(child)]

    def web_processes(self):
        first = psutil.Process(self.process.pid)
        return [first, *filter(_serves, first.children())]

    def command(self, *arguments):
        """Run ``wakemark ARGUMENTS`` on this server's data."""
        command = [*self.program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, check=False)

    def join(self, username, link=None):
        """Make an account through an invitation link, by default the first account's."""
        link = link or self.first_link
        session = requests.Session()
        session.get(link)
        form = {"username": username, "password1": PASSWORD, "password2": PASSWORD}
        form["csrfmiddlewaretoken"] = session.cookies["csrftoken"]
        answer = session.post(link, form, headers={"Referer": link}, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return Account(self, username, session.cookies["wakemark_session"], session.cookies["csrftoken"])


def _serves(process):
    with suppress(psutil.Error):
        return "serve" in process.cmdline()


class _SeparateWorkers:
    """Does for the workers what systemd would: starts another when one has ended."""

    def __init__(self, server):
        self.server, self.stopping = server, threading.Event()
        self.processes = {queues: self._start(queues) for queues in QUEUES_OF_WORKERS}
        self.watcher = threading.Thread(target=self._watch, daemon=True)
        self.watcher.start()

    def _start(self, queues):
        command = [*self.server.program, "worker", "--queues", queues, "--until-input-ends"]
        with self.server.log.open("a") as log:
            return subprocess.Popen(command, env=self.server.environment, stdin=subprocess.PIPE, stdout=log, stderr=log)

    def _watch(self):
        while not self.stopping.wait(0.2):
            for queues, process in self.processes.items():
                if process.poll() is not None:
                    process.stdin.close()
                    self.processes[queues] = self._start(queues)

    def stop(self):
        self.stopping.set()
        self.watcher.join()
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.communicate(timeout=60)


class Account:
    """Someone's access to the API, by token. Paths are under ``/api/v1/``."""

    def __init__(self, server, username, session, csrf):
        self.server, self.username = server, username
        self.cookies = {"wakemark_session": session, "csrftoken": csrf}
        self.headers = {}
        token = self.post("sign-in/", username=username, password=PASSWORD)["token"]
        self.headers = {"Authorization": f"Bearer {token}"}

    def request(self, method, path, body=None):
        return requests.request(method, f"{self.server.url}/api/v1/{path}", json=body, headers=self.headers, timeout=60)

    def call(self, method, path, body=None):
        answer = self.request(method, path, body)
        assert answer.ok, f"{method} {path}: {answer.status_code} {answer.text}"
        return answer.json() if answer.content else None

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, **body):
        return self.call("POST", path, body)

    def invite(self, study_id, username, *roles):
        return self.server.join(username, self.post(f"studies/{study_id}/invitations/", roles=roles)["link"])

    def upload(self, study_id, path):
        client = TusClient(f"{self.server.url}/api/v1/studies/{study_id}/uploads/", self.headers)
        with path.open("rb") as file:
            uploader = client.uploader(file_stream=file, chunk_size=8 << 20, metadata={"filename": path.name})
            uploader.upload()
        return uploader.url.rpartition("/")[2]

    def add_drive(self, study_id, participant, *, signal=None, video=None, offset_s=0.0):
        """Add a new participant's drive, without waiting for its processing, and return its id."""
        person = self.post(f"studies/{study_id}/participants/", name=participant)
        drive_id = self.post(f"studies/{study_id}/drives/", participant=person["id"])["id"]
        streams = f"drives/{drive_id}/streams/"
        if signal:
            self.post(streams, kind="signal", uploads=[self.upload(study_id, signal)], offset_s=offset_s)
        if video:
            self.post(streams, kind="video", uploads=[self.upload(study_id, video)])
        return drive_id

    def wait_for_jobs(self, study_id, timeout_s=240):
        """Wait until the study has no work left, and return its jobs."""
        wait_for(lambda: not self.get(f"studies/{study_id}/")["busy"], timeout_s)
        return self.get(f"studies/{study_id}/jobs/")
