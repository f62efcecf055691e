"""The administrator's page, and the housekeeping."""

import os
import uuid
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from labeling.jobs import housekeeping, presence, running, services
from labeling.jobs.kinds import Kind
from labeling.jobs.models import Job, Worker
from tests.labeling.making import client_of

KIND = Kind("system_test", "media", "unused")


@pytest.fixture
def administrator():
    return client_of(User.objects.create_superuser("administrator"))


def claimed(study, target_id):
    job = services.enqueue(kind=KIND, target_id=target_id, study_id=study.pk, title="Convert Jane Doe, night")
    return running._claim(job.pk)


def write(path, size=1, age=timedelta()):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(size))
    for each in (path, path.parent):
        os.utime(each, (then_s := (timezone.now() - age).timestamp(), then_s))
    return path


def test_only_administrators_have_the_page_and_its_link(administrator, researcher, study):
    lease = claimed(study, 1)
    lease.fail("broken")
    member = client_of(researcher)
    assert 'href="/system/"' in administrator.get("/account/").text
    assert 'href="/system/"' not in member.get("/account/").text
    assert member.get("/system/").status_code == member.get("/api/v1/system/").status_code == 403
    assert member.post(f"/api/v1/system/jobs/{lease.job.pk}/retry/").status_code == 403

    assert administrator.post(f"/api/v1/system/jobs/{lease.job.pk}/retry/").status_code == 204
    assert Job.objects.get().status == "queued"


def test_it_shows_workers_queues_and_failures_and_no_names(administrator, study):
    now = timezone.now()
    presence.report(["media"], now)
    Worker.objects.create(name="gone:1", queues=["training"], started_at=now, seen_at=now - timedelta(hours=1))
    claimed(study, 1).fail("Jane Doe.mp4 is cut off.")
    at_work = claimed(study, 2).job
    services.enqueue(kind=KIND, target_id=3, study_id=study.pk, title="Jane Doe")

    answer, page = administrator.get("/api/v1/system/"), administrator.get("/system/").text

    state = answer.json()
    assert [(each["alive"], each["job"]) for each in state["workers"]] == [(True, at_work.pk), (False, None)]
    counts = [[queue[key] for key in ("workers", "running", "queued", "failed")] for queue in state["queues"]]
    assert counts == [[1, 1, 1, 1], [0, 0, 0, 0], [0, 0, 0, 0]]
    assert "No worker serves the training queue" in page
    assert "A problem with its files or settings" in page
    assert not any(name in page + answer.text for name in ("Jane", study.name))


def test_its_queries_do_not_grow_with_the_jobs(administrator, study):
    def queries():
        with CaptureQueriesContext(connection) as seen:
            administrator.get("/system/")
        return len(seen)

    few = queries()
    for target_id in range(5):
        claimed(study, target_id).fail("broken")
    assert queries() == few


def test_a_file_with_two_names_takes_room_once(administrator, media):
    upload = write(media / "uploads/a/content", 1000)
    write(media / "originals/b/notes.txt", 50).with_name("face.mp4").hardlink_to(upload)

    used = administrator.get("/api/v1/system/").json()["disk"]["used_bytes"]
    assert (used["Original recordings"], used["Uploads not yet used"]) == (1050, 0)
    assert used["Database"] > 0


def test_old_drafts_are_swept_and_nothing_else(media):
    day = timedelta(days=1)
    drafts = ["scratch/tmp1/a.edf", "derived/a/b.part/video.mp4", "originals/c.part/a.edf", "run-inputs/1/d.part"]
    drafts += ["runs/1/e.part/model", "tmpab/labels.csv", f"derived/a/f/{uuid.uuid4().hex}-silent.mp4"]
    kept = [write(media / name, age=day) for name in ("originals/g/film.part", "derived/a/f/video.mp4")]
    kept.append(write(media / "derived/a/h.part/video.mp4"))
    for name in drafts:
        write(media / name, age=day)

    housekeeping.tidy()

    assert sorted(path for path in media.rglob("*") if path.is_file()) == sorted(kept)


def test_a_quiet_draft_stays_while_the_job_that_may_own_it_runs(media, study):
    draft = write(media / "scratch/tmp1/a.edf", age=timedelta(hours=2))
    lease = claimed(study, 1)
    lease.row().update(started_at=timezone.now() - timedelta(hours=3))
    housekeeping.tidy()
    assert draft.exists()

    lease.fail("broken")
    housekeeping.tidy()
    assert not draft.exists()
