import errno
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.utils import timezone

from analysis.errors import InputError
from analysis.files import parsing
from labeling.jobs import running, services, tick
from labeling.jobs.kinds import Kind
from labeling.jobs.models import Job
from labeling.studies.models import Study
from labeling.studies.services import note_change
from tests.labeling.making import client_of

KIND = Kind("test", "analysis", "tests.labeling.jobs.test_jobs.handler")


def handler(lease):
    """Replaced by each test."""


@pytest.fixture
def queue(study, monkeypatch):
    def enqueue(work=None, fingerprint="a"):
        if work:
            monkeypatch.setattr(KIND.handler, work)
        return services.enqueue(kind=KIND, target_id=1, study_id=study.pk, title="Test", fingerprint=fingerprint)

    return enqueue


@pytest.fixture
def sent(monkeypatch):
    jobs = []
    monkeypatch.setattr(tick, "messages_waiting", lambda queue: 0)
    monkeypatch.setattr(tick, "send", lambda job: jobs.append(job.pk))
    return jobs


def after(job):
    running.run_job(job.pk)
    return Job.objects.get(pk=job.pk)


def rename_study(lease):
    with lease.finishing():
        lease.job.study.name += "!"
        lease.job.study.save()


def make_overdue():
    then = timezone.now() - timedelta(minutes=1)
    Job.objects.update(queued_at=then, sent_at=then)


def abandon(job):
    """As a killed worker leaves it."""
    lease = running._claim(job.pk)
    Job.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
    return lease


def test_a_job_delivered_twice_runs_once(queue):
    job = queue(rename_study)
    after(job)
    assert (after(job).status, after(job).study.name) == ("done", "Night drives!")


def test_the_same_inputs_are_not_worked_on_again_and_others_are(queue):
    after(queue(rename_study))
    assert queue().status == "done"
    assert queue(fingerprint="b").status == "queued"


def test_a_result_is_dropped_when_the_inputs_changed_meanwhile(queue):
    def overtaken(lease):
        queue(fingerprint="b")
        rename_study(lease)

    job = after(queue(overtaken))
    assert (job.status, job.study.name) == ("queued", "Night drives")


def test_a_result_that_fails_to_store_leaves_nothing_behind(queue):
    def half(lease):
        with lease.finishing():
            lease.job.study.name = "half"
            lease.job.study.save()
            raise RuntimeError

    job = after(queue(half))
    assert (job.status, job.study.name) == ("failed", "Night drives")


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (InputError("a.edf is cut off."), "a.edf is cut off."),
        (OSError(errno.ENOSPC, "No space"), "disk is full"),
        (KeyError("private"), "unexpected went wrong (KeyError)"),
    ],
)
def test_a_failure_shows_its_cause_and_can_be_retried(queue, study, researcher, error, cause):
    def fail(lease):
        raise error

    job, client = after(queue(fail)), client_of(researcher)
    page = client.get(f"/studies/{study.pk}/jobs/").text
    assert cause in page
    assert "Retry" in page

    assert queue(rename_study).status == "failed"
    assert client.post(f"/api/v1/jobs/{job.pk}/retry/").json()["status"] == "queued"
    assert after(job).status == "done"


def test_an_abandoned_job_is_sent_again_and_its_old_worker_can_store_nothing(queue, sent):
    job = queue(rename_study)
    old_lease = abandon(job)
    tick.tick()
    assert sent == [job.pk]
    with pytest.raises(running.LeaseLost):
        rename_study(old_lease)
    assert after(job).study.name == "Night drives!"


def test_a_job_that_keeps_killing_its_worker_stops_retrying(queue):
    job = queue()
    for _ in range(tick.MAX_ATTEMPTS):
        abandon(job)
        tick.tick()
    job.refresh_from_db()
    assert job.status == "failed"
    assert "3 times" in job.error


def test_a_message_that_the_broker_lost_is_sent_again_once_overdue(queue, sent):
    job = queue()
    tick.tick()
    assert sent == []
    make_overdue()
    tick.tick()
    tick.tick()
    assert sent == [job.pk]


def test_no_copies_pile_up_while_the_broker_holds_messages(queue, sent, monkeypatch):
    queue()
    make_overdue()
    monkeypatch.setattr(tick, "messages_waiting", lambda queue: 1)
    tick.tick()
    assert sent == []


def test_a_full_disk_is_not_blamed_on_the_file_that_was_being_read(queue):
    def unpack(lease):
        with parsing("a.zip", "an archive"):
            raise OSError(errno.ENOSPC, "No space")

    assert "disk is full" in after(queue(unpack)).error


def test_a_job_that_loses_the_database_is_tried_again_but_not_for_ever(queue):
    def cut_off(lease):
        raise OperationalError("server closed the connection unexpectedly")

    job, seen = queue(cut_off), []
    for _ in range(tick.MAX_ATTEMPTS):
        after(job)
        tick.tick()
        job.refresh_from_db()
        seen.append(job.status)
    assert seen == ["queued", "queued", "failed"]
    assert "database was unavailable" in job.error


def test_cancelling_stops_the_work_at_its_next_report(queue):
    def cancelled_midway(lease):
        services.cancel(job=lease.job)
        lease.progress(0.5)
        raise AssertionError("carried on")

    assert after(queue(cancelled_midway)).status == "cancelled"


def test_a_worker_that_is_told_to_stop_hands_its_job_back_uncounted(queue):
    job = after(queue(lambda lease: running.hand_back()))
    assert (job.status, job.attempts) == ("queued", 0)


def test_a_study_that_is_costly_to_look_at_is_left_alone_for_a_while_but_not_forgotten(study, monkeypatch):
    clock, looks, resting = SimpleNamespace(now_s=1.0), [], {}

    def costly(study):
        looks.append(clock.now_s)
        clock.now_s += 1

    monkeypatch.setattr(tick, "time", SimpleNamespace(monotonic=lambda: clock.now_s, thread_time=lambda: clock.now_s))
    monkeypatch.setattr(tick, "watchers", lambda: [costly])
    for clock.now_s in (1, 5, 20, 40):
        if clock.now_s < 10:
            note_change(study.pk)
        tick.tick(resting)
    assert looks == [1, 20]


@pytest.mark.parametrize("deleted", [False, True])
def test_a_look_that_fails_is_logged_unless_its_study_was_deleted_meanwhile(study, monkeypatch, caplog, deleted):
    def failing(study):
        if deleted:
            Study.objects.filter(pk=study.pk).delete()
        raise Study.DoesNotExist

    monkeypatch.setattr(tick, "watchers", lambda: [failing])
    note_change(study.pk)
    tick.tick()
    assert ("could not be checked" in caplog.text) != deleted
