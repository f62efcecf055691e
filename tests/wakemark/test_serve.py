"""The real server and workers, as processes."""

import signal
import subprocess
import sys

import psutil
import pytest
import requests

from tests.server import Server, wait_for
from wakemark.forking import CAN_FORK


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), WAKEMARK_NICE="") as running:
        yield running


@pytest.fixture(scope="module")
def owner(server):
    return server.join("owner")


def ended(processes):
    return wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in processes))


def test_a_stranger_is_sent_to_sign_in_and_sees_no_debug_page(server):
    assert requests.get(server.url).url.endswith("/sign-in/?next=/")
    missing = requests.get(f"{server.url}/nowhere")
    assert missing.status_code == 404
    assert "URLconf" not in missing.text


def test_a_port_in_use_is_named(server):
    second = server.command("serve", "--port", server.port)
    assert second.returncode == 2
    assert f"port {server.port}" in second.stderr


def test_ctrl_c_stops_everything_and_a_second_start_has_the_same_data(server, owner):
    study = owner.post("studies/", name="Kept")["id"]
    processes = [*wait_for(server.workers), *server.web_processes()]

    assert server.stop(signal.SIGINT) == 0
    assert not any(process.is_running() for process in processes)
    assert "Traceback" not in server.log.read_text()

    server.start()
    assert owner.get(f"studies/{study}/")["name"] == "Kept"
    assert server.log.read_text().count("/join/") == 1


def test_workers_give_way_to_the_web_process(server):
    wait_for(lambda: {worker.nice() >= 10 for worker in server.workers()} == {True})
    assert psutil.Process(server.process.pid).nice() == psutil.Process().nice()


@pytest.mark.embedded
def test_nothing_outlives_a_killed_server(server):
    processes = [*wait_for(server.workers), *server.web_processes()]
    server.stop(signal.SIGKILL)
    assert ended(processes)
    server.start()


@pytest.mark.skipif(not CAN_FORK, reason="Only Linux has several web processes.")
def test_either_web_process_answers_alone(server, owner):
    first, second = server.web_processes()
    for paused in (first, second):
        paused.suspend()
        try:
            assert owner.request("GET", "studies/").ok
        finally:
            paused.resume()


def test_the_web_process_loads_neither_torch_nor_opencv(server):
    code = "import sys, wakemark.wsgi, wakemark.urls; print(sorted({'torch', 'cv2'} & set(sys.modules)))"
    loaded = subprocess.run([sys.executable, "-c", code], env=server.environment, capture_output=True, text=True)
    assert loaded.stdout.strip() == "[]", loaded.stderr


def test_the_schema_is_valid_and_open_to_all(server):
    checked = server.command("manage", "spectacular", "--validate", "--fail-on-warn")
    assert checked.returncode == 0, checked.stderr
    assert "/api/v1/studies/" in requests.get(f"{server.url}/api/v1/schema/").json()["paths"]


def test_the_migrations_match_the_models(server):
    checked = server.command("manage", "makemigrations", "--check", "--dry-run")
    assert checked.returncode == 0, checked.stdout


@pytest.mark.parametrize(
    ("labels", "cause"),
    [("0,sleepy", "'sleepy'"), ("", "labels.csv")],
    ids=["unknown state", "no labels"],
)
def test_an_import_with_a_problem_exits_2_with_one_line_and_stores_nothing(server, owner, tmp_path, labels, cause):
    (tmp_path / "beats.csv").write_text("beat_s\n1\n2\n3\n")
    (tmp_path / "labels.csv").write_text(f"onset_s,state\n{labels}\n")
    (tmp_path / "study.csv").write_text("participant,signal,labels\nP01,beats.csv,labels.csv\n")

    imported = server.command("import", tmp_path / "study.csv", "--study", "Faulty")

    assert imported.returncode == 2
    (line,) = imported.stderr.splitlines()
    assert "study.csv, row 2" in line
    assert cause in line
    assert "Faulty" not in [study["name"] for study in owner.get("studies/")]
