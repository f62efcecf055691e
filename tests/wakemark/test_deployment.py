"""The settings, and the files in deploy/ as they are."""

import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from analysis.errors import InputError
from tests import services
from tests.faults.lab import noisy_clip
from tests.server import Server
from wakemark import environment

ROOT = Path(__file__).parents[2]


def test_djangos_deployment_check_is_clean_behind_tls(tmp_path):
    server = Server(tmp_path, WAKEMARK_URL="https://wakemark.example.org")
    checked = server.command("manage", "check", "--deploy", "--fail-level", "WARNING")
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "no issues (0 silenced)" in checked.stdout


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("WAKEMARK_URL", "wakemark.example.org", environment.public_address),
        ("WAKEMARK_URL", "https://example.org/wakemark", environment.public_address),
        ("WAKEMARK_URL", "https://example.org:port", environment.public_address),
        ("DATABASE_URL", "mysql://user:s3cret@localhost/name", environment.postgresql),
        ("DATABASE_URL", "user:s3cret@localhost", environment.postgresql),
        ("CELERY_BROKER_URL", "s3cret@localhost:6379", environment.broker_url),
        ("WAKEMARK_LEASE_S", "soon", lambda: environment.number("WAKEMARK_LEASE_S", 30, 1, 3600)),
    ],
)
def test_a_bad_setting_is_named_without_its_password(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name) as refusal:
        read()
    assert "s3cret" not in str(refusal.value)


@pytest.mark.services
def test_a_database_that_is_not_there_gets_one_line(tmp_path):
    started = Server(tmp_path, DATABASE_URL=services.postgres().url("absent")).command("worker")
    assert started.returncode == 2
    (line,) = started.stderr.splitlines()
    assert "Check DATABASE_URL" in line


def test_the_deployment_page_lists_every_setting():
    sources = [path for package in ("wakemark", "labeling", "analysis") for path in (ROOT / package).rglob("*.py")]
    used = {name for path in sources for name in re.findall(r'"(WAKEMARK_[A-Z_]+)"', path.read_text(encoding="utf-8"))}
    listed = re.findall(r"^\| `([A-Z_]+)`", (ROOT / "docs/deployment.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert {*used, "DATABASE_URL", "CELERY_BROKER_URL"} <= set(listed)


@pytest.mark.services
@pytest.mark.parametrize(("unit", "instance"), [("wakemark-web@", "8001"), ("wakemark-worker@", "media")])
def test_systemd_finds_no_fault_in_the_units(tmp_path, unit, instance):
    text = (services.DEPLOY / f"{unit}.service").read_text()
    path = tmp_path / f"{unit}{instance}.service"
    path.write_text(text.replace("/opt/wakemark/.venv/bin/wakemark", f"{sys.executable} -m wakemark"))
    verify = [services.program("systemd-analyze", "systemd"), "verify", "--man=no", path]
    verified = subprocess.run(verify, capture_output=True, text=True)
    assert verified.returncode == 0, verified.stderr
    assert "wakemark-" not in verified.stderr


@pytest.mark.services
def test_two_web_processes_take_an_upload_and_serve_video_through_nginx_with_tls(tmp_path, monkeypatch):
    with ExitStack() as stack:
        nginx = services.Nginx()
        stack.callback(nginx.remove)
        first = stack.enter_context(Server(tmp_path, WAKEMARK_URL=nginx.url))
        second = Server(tmp_path, **first.environment)
        second.start("--no-workers")
        stack.callback(second.stop)
        nginx.web_ports = [first.port, second.port]
        nginx.start()
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(nginx.certificate))
        direct, first.url = first.url, nginx.url

        for plain in (f"http://127.0.0.1:{nginx.plain_port}", direct):
            assert requests.get(f"{plain}/queue/", allow_redirects=False).headers["Location"] == f"{nginx.url}/queue/"
        page = requests.get(f"{nginx.url}/sign-in/")
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert "Secure" in page.headers["Set-Cookie"]

        owner = first.join("owner")
        study = owner.post("studies/", name="Behind nginx")["id"]
        assert owner.post(f"studies/{study}/invitations/", roles=["rater"])["link"].startswith(nginx.url)
        clip = noisy_clip(tmp_path / "face.mp4", frames=200)
        assert clip.stat().st_size > 8 << 20  # More than one chunk, and far over nginx's own limit.
        drive = owner.add_drive(study, "P01", video=clip)
        assert {job["status"] for job in owner.wait_for_jobs(study)} == {"done"}
        (original,) = first.data.glob("media/originals/*/face.mp4")
        assert original.read_bytes() == clip.read_bytes()

        (copy,) = (path.read_bytes() for path in first.data.glob("media/derived/*/*/video.mp4"))
        video = f"{nginx.url}/api/v1/streams/{owner.get(f'drives/{drive}/')['streams'][0]['id']}/video/"

        def seek(start):
            answer = requests.get(video, headers={"Range": f"bytes={start}-"}, cookies=owner.cookies)
            assert (answer.status_code, answer.content) == (206, copy[start:][: 2 << 20])

        for start in (len(copy) // 2, 0, len(copy) - 1000, 12345):
            seek(start)
        assert requests.get(video).status_code == 401
        log = (nginx.folder / "wakemark.log").read_text()
        assert all(re.search(f" 206 .*:{port}$", log, re.MULTILINE) for port in nginx.web_ports)
        assert "/join/" not in log

        second.stop()
        for start in (1, 2):
            seek(start)
