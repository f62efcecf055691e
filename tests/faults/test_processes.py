"""Real workers, servers and brokers are killed, and nothing that was acknowledged is lost."""

import signal
from contextlib import contextmanager

import pytest
from django.db import connection

from tests import services
from tests.faults.lab import ENDLESS_RUN, QUICK_RUN, Lab, repeating
from tests.server import Server, wait_for


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with Server(folder, WAKEMARK_LEASE_S="10", WAKEMARK_LOG_DETAILS="") as server:
        yield Lab(server, folder)


def interrupted(lab, begin, how=signal.SIGKILL, when=lambda job: True):
    """A job that ``begin`` queued and whose worker was killed in the middle of it. If it is too quick, another."""
    for _ in range(5):
        job_id = begin()
        lab.wait_until(job_id, lambda job: job["status"] == "running" and when(job))
        if lab.kill_worker_of(job_id, how):
            return job_id
    raise AssertionError("Every job ended before its worker could be killed.")


def test_a_conversion_survives_its_worker_being_killed(lab):
    job_id = interrupted(lab, lab.add_video, when=lambda job: job["step"] == "Converting")

    job = lab.ended(job_id)
    assert job["status"] == "done"
    assert job["attempts"] >= 2
    assert lab.losses() == []
    wait_for(lambda: not list(lab.media.glob("derived/*/*.part")))


def test_a_run_whose_worker_is_killed_gives_the_results_of_one_left_alone(lab):
    settings = QUICK_RUN | {"shuffles": 5}
    job_id = interrupted(lab, lambda: lab.train(settings), when=lambda job: job["step"])

    job = lab.ended(job_id)
    assert job["status"] == "done"
    assert job["attempts"] >= 2
    assert lab.report_of(job_id) == lab.report_of(lab.ended(lab.train(settings))["id"])
    assert lab.losses() == []


def test_a_job_that_kills_its_worker_every_time_stops_retrying(lab):
    job_id = lab.train(ENDLESS_RUN)
    attempt = 0
    while (job := lab.running(job_id, attempt + 1))["status"] == "running":
        attempt = job["attempts"]
        assert attempt <= 3
        lab.kill_worker_of(job_id)

    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "stopped in the middle of this job 3 times" in job["error"]
    assert lab.losses() == []


def test_a_job_that_fails_every_time_says_why_and_keeps_names_out_of_the_log(lab, tmp_path):
    (tmp_path / "Jane Doe.mp4").write_bytes(b"not a video" * 100)
    job_id = lab.add_video(tmp_path / "Jane Doe.mp4")
    assert "Jane Doe.mp4" in lab.ended(job_id)["error"]
    lab.owner.post(f"jobs/{job_id}/retry/")

    job = lab.ended(job_id)
    assert (job["status"], job["attempts"]) == ("failed", 1)
    wait_for(lambda: lab.server.log.read_text().count(f"Job {job_id} (convert_video) has failed") == 2)
    assert "Jane" not in lab.server.log.read_text() + lab.owner.request("GET", "system/").text


@contextmanager
def waiting_job(lab):
    """A job whose message stays in the broker, because its worker is kept busy until the block ends."""
    ahead = lab.running(lab.train(ENDLESS_RUN))["id"]
    yield lab.train()
    lab.owner.post(f"jobs/{ahead}/cancel/")


def test_a_task_delivered_many_times_runs_once(lab):
    with waiting_job(lab) as job_id:
        again = (
            "from labeling.jobs import models, services\n"
            f"for _ in range(3): services.send(models.Job.objects.get(pk={job_id}))\n"
            "print(services.messages_waiting('training'))"
        )
        assert int(lab.server.command("manage", "shell", "-v0", "-c", again).stdout) >= 4

    assert lab.ended(lab.train())["status"] == "done"  # It stood behind the copies.
    assert lab.server.log.read_text().count(f"Job {job_id} (train) is done") == 1
    assert lab.losses() == []


def test_a_job_is_sent_again_when_the_broker_restarts_with_its_queue_wiped(lab):
    with waiting_job(lab) as job_id:
        if lab.server.embedded:
            (lab.server.data / "broker.sqlite3").unlink()
        else:
            services.redis().stop()
            services.redis().start()

    assert lab.ended(job_id)["status"] == "done"
    assert lab.losses() == []


def test_killing_the_server_in_an_upload_and_a_burst_of_edits_loses_nothing(lab):
    upload = lab.begin_upload()
    assert lab.edit() == 200
    with repeating(lab.edit, threads=4) as edits:
        wait_for(lambda: len(edits) >= 10, every_s=0.01)
        with repeating(upload.send) as chunks:
            wait_for(lambda: len(chunks) >= 3, every_s=0.002)
            lab.kill_server()
    lab.server.start()

    assert lab.losses() == []


@pytest.mark.embedded
def test_the_embedded_broker_mends_itself_when_its_file_is_damaged(lab):
    (lab.server.data / "broker.sqlite3").write_bytes(b"?" * 9000)
    assert lab.ended(lab.add_video())["status"] == "done"


@pytest.mark.services
def test_a_worker_that_is_told_to_stop_hands_its_job_on_uncounted(lab):
    job_id = interrupted(lab, lambda: lab.train(ENDLESS_RUN), signal.SIGTERM)

    assert lab.running(job_id)["attempts"] == 1
    lab.owner.post(f"jobs/{job_id}/cancel/")


@pytest.mark.services
def test_work_is_taken_while_redis_is_down_and_done_when_it_is_back(lab):
    services.redis().stop()
    try:
        job_id = lab.add_video()
        assert lab.edit() == 200
        assert lab.owner.get("system/")["broker_reachable"] is False
    finally:
        services.redis().start()

    assert lab.ended(job_id)["status"] == "done"
    assert lab.losses() == []


@pytest.mark.services
def test_a_crash_of_the_database_is_named_and_loses_nothing(lab):
    upload, web = lab.begin_upload(), lab.server.process
    assert lab.edit() == 200
    job_id = lab.running(lab.add_video())["id"]
    with repeating(lab.edit, threads=2) as edits, repeating(upload.send) as chunks:
        wait_for(lambda: edits and chunks, every_s=0.002)
        services.postgres().stop()
    try:
        refused = lab.owner.request("GET", "studies/")
        assert (refused.status_code, lab.edit()) == (503, 503)
        assert "database" in refused.json()["detail"]
    finally:
        services.postgres().start()
        connection.close()  # This process's own ended too, and the next test would find it dead.

    assert lab.ended(job_id)["status"] == "done"
    assert lab.losses() == []
    assert web.poll() is None
    assert "Jane" not in lab.server.log.read_text()
