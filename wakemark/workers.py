"""The worker processes that ``serve`` keeps running beside the web server."""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from types import TracebackType

from django.db import Error, connection

from labeling.jobs import presence

logger = logging.getLogger(__name__)

# Training and video each take minutes, so neither may share its only worker with the short jobs that people wait for.
QUEUES_OF_WORKERS = ("analysis", "media,analysis", "training")


class Workers:
    """Starts the workers, replaces one that dies, and stops them all on leaving the ``with`` block."""

    def __init__(self) -> None:
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> "Workers":
        self._watcher.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stopping.set()
        self._watcher.join()
        for process in self._processes.values():
            assert process.stdin is not None
            process.stdin.close()
        for process in self._processes.values():
            try:
                process.wait(timeout=5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _watch(self) -> None:
        self._processes = {queues: _start(queues) for queues in QUEUES_OF_WORKERS}
        while not self._stopping.wait(1):
            for queues, process in self._processes.items():
                if process.poll() is not None:
                    logger.warning("The %s worker ended with status %s; starting another.", queues, process.returncode)
                    with suppress(Error):  # Then its lease runs out instead.
                        presence.sign_off(process.pid)
                    connection.close()
                    self._processes[queues] = _start(queues)


def _start(queues: str) -> subprocess.Popen[bytes]:
    # The worker ends when its standard input closes, which also happens if this process is killed outright.
    # In a process group of its own it does not see the terminal's Ctrl-C. A session of its own would undo its low
    # priority, because Linux shares the processor out between sessions first.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "wakemark", "worker", "--queues", queues, "--until-input-ends"],
        stdin=subprocess.PIPE,
        process_group=0,
        creationflags=flags,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
    )
