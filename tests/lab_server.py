"""A real server on the rows of ``tests.labeling.lab``. It has no workers, so nothing changes by itself."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from tests.server import Server


@contextmanager
def lab_server(folder):
    """The server's ``lab`` has the ``ids``, ``sessions`` and ``tokens``."""
    server = Server(folder, WAKEMARK_HOSTS="testserver", WAKEMARK_FACE_MODEL="")
    command, root = [sys.executable, "-m", __name__], Path(__file__).parents[1]
    printed = subprocess.run(command, env=server.environment, cwd=root, stdout=subprocess.PIPE, check=True).stdout
    server.lab = SimpleNamespace(**json.loads(printed))
    server.start("--no-workers")
    try:
        yield server
    finally:
        server.stop()
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


if __name__ == "__main__":
    from wakemark.startup import set_up_and_migrate

    set_up_and_migrate(None)

    from tests.labeling.lab import Lab

    lab = Lab()
    print(json.dumps({"ids": lab.ids, "sessions": lab.sessions, "tokens": lab.tokens}))
