"""The data folder is on a small file system that only the server's own processes see, and that is filled."""

import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.faults.lab import Lab, noisy_clip
from tests.server import Server

SIZE_BYTES = 32 << 20


class LabOnSmallDisk(Lab):
    disk: Path

    @property
    def media(self):
        return self.disk / "media"

    @contextmanager
    def full(self):
        assert shutil.disk_usage(self.disk).total == SIZE_BYTES
        with suppress(OSError):
            (self.disk / "filler").write_bytes(bytes(SIZE_BYTES))
        try:
            yield
        finally:
            (self.disk / "filler").unlink()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode:
        pytest.skip("This system does not let a process mount a file system of its own.")
    folder = tmp_path_factory.mktemp("full-disk")
    server = Server(folder, WAKEMARK_LEASE_S="10")
    server.data.mkdir()
    mount = f'mount -t tmpfs -o size={SIZE_BYTES} tmpfs "$0" && echo mounted && exec cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "-rm", "sh", "-c", mount, server.data], **pipes) as holder:
        assert holder.stdout.readline() == b"mounted\n"
        inside = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials", "--wd"]
        server.program = [*inside, *server.program]
        with server:
            lab = LabOnSmallDisk(server, folder)
            lab.disk = Path(f"/proc/{holder.pid}/root{server.data}")
            yield lab


def test_a_full_disk_refuses_what_it_cannot_keep_and_loses_nothing(lab):
    upload = lab.begin_upload(2 << 20)
    assert (upload.send(), lab.edit()) == (204, 200)

    with lab.full():
        assert upload.send() == 507
        if lab.server.embedded:
            # The database's log may have room for a few more.
            assert next(status for _ in range(500) if (status := lab.edit()) != 200) == 507
        else:
            assert lab.edit() == 200
        assert lab.owner.get("system/")["disk"]["low"]

    assert lab.losses() == []


def test_a_conversion_that_fills_the_disk_says_so_and_succeeds_once_there_is_room(lab):
    # Noise hardly compresses, so the copy needs more room than is left beside the original.
    clip = noisy_clip(lab.folder / "noise.mp4", frames=90)
    (lab.disk / "filler").write_bytes(bytes(shutil.disk_usage(lab.disk).free - clip.stat().st_size - (2 << 20)))

    job = lab.ended(lab.add_video(clip))
    assert "disk is full" in job["error"]
    assert list(lab.media.glob("derived/*/*.part")) == []

    (lab.disk / "filler").unlink()
    lab.owner.post(f"system/jobs/{job['id']}/retry/")
    assert lab.ended(job["id"])["status"] == "done"
    assert lab.losses() == []
