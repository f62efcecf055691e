import re

import pytest
from django.urls import get_resolver

from labeling.drives.services import create_drive
from labeling.jobs.models import Job
from labeling.jobs.tick import tick
from labeling.live.models import LiveDrive
from labeling.results.runs import retrain
from labeling.studies.models import AuditEntry, Participant, Study
from labeling.studies.services import save_participant
from labeling.workflow.keeping.checking import check
from labeling.workflow.models import BinItem
from tests.labeling.making import client_of, work
from tests.labeling.ratings.rating import get, post
from tests.labeling.workflow.keeping.lab import NAME, all_files, all_rows, quietly

pytestmark = pytest.mark.usefixtures("lab", "no_statistics")


def to_bin(lab, kind):
    path = {"study": f"studies/{lab.study.pk}", "participant": f"participants/{lab.person.pk}"}
    return post(lab.researcher, f"{path.get(kind, f'drives/{lab.drive.pk}')}/to-bin/", status=201)["id"]


def addresses(patterns, prefix="/"):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from addresses(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


def routes(**ids):
    """Every route of every app that starts with one of these words and an id."""
    for route in addresses(get_resolver().url_patterns):
        found = re.fullmatch(r"(?:/api/v1)?/([\w-]+)/<int:pk>/[^<]*", route)
        if found and (word := found[1].replace("-", "_")) in ids:
            yield route.replace("<int:pk>", str(ids[word]))


def own_routes(lab):
    ids = {"drives": lab.drive.pk, "streams": lab.drive.signal.pk, "ratings": lab.drive.ratings.first().pk}
    return [*routes(**ids), *routes(streams=lab.drive.video.pk)]


def test_a_binned_participant_is_on_no_page_and_in_no_answer_or_table(lab):
    client = client_of(lab.researcher)
    recording = LiveDrive.objects.first().pk
    theirs = [*own_routes(lab), *routes(participants=lab.person.pk, live=recording, live_drives=recording)]
    lists = list(routes(studies=lab.study.pk))
    assert sum(client.get(path).status_code == 200 for path in theirs) > 15
    assert sum(NAME.encode() in client.get(path).getvalue() for path in lists) > 8

    to_bin(lab, "participant")

    assert {path for path in theirs if client.get(path).status_code not in (401, 404, 405)} == set()
    assert {path for path in lists if NAME.encode() in client.get(path).getvalue()} == set()
    assert NAME in client.get("/bin/").text
    cohorts = client.get(f"/studies/{lab.study.pk}/participants/").context["cohorts"]
    assert {cohort.name: cohort.size for cohort in cohorts} == {"Day": 2, "Night": 0}


@pytest.mark.parametrize("kind", ["study", "participant", "drive"])
def test_what_is_binned_leaves_the_raters_queue_and_comes_back_exactly(lab, kind):
    rating = lab.drive.ratings.get(rater=lab.rater)
    queue, rater = client_of(lab.rater).get("/api/v1/queue/").json(), client_of(lab.rater)
    assert rating.code in str(queue)
    moving = ("User", "Study", "AuditEntry")
    rows, files = all_rows(*moving), all_files()

    item = to_bin(lab, kind)

    assert rating.code not in rater.get("/api/v1/queue/").text + rater.get("/queue/").text
    assert rater.post(f"/api/v1/ratings/{rating.pk}/reopen/").status_code == 404
    assert client_of(lab.researcher).get(f"/drives/{lab.drive.pk}/").status_code == 404
    assert [study["name"] for study in get(lab.researcher, "studies/")] == ([] if kind == "study" else [lab.study.name])
    assert check(quietly)[1] == []

    post(lab.researcher, f"bin/{item}/restore/", status=204)

    assert (all_rows(*moving), all_files()) == (rows, files)
    assert Study.with_binned.get() == Study.objects.get() == lab.study


def test_a_binned_drive_is_not_trained_on_even_by_a_run_under_way(lab):
    waiting = retrain(run=lab.run, user=lab.researcher)
    Job.objects.filter(kind="train", target_id=waiting.pk).update(status="running")
    to_bin(lab, "drive")

    assert {drive["name"] for drive in get(lab.researcher, f"studies/{lab.study.pk}/drives/")} == {
        "Drive 1",
        "Finished",
    }
    assert "deleted" in post(lab.researcher, f"runs/{lab.run.pk}/repeat/", status=400)["detail"]
    work()
    waiting.refresh_from_db()
    assert sorted(waiting.report["personalisation"]) == ["P1", "P2"]
    assert not waiting.drives.filter(drive=lab.drive).exists()


@pytest.mark.parametrize("kind", ["study", "drive"])
def test_jobs_stop_in_the_bin_and_go_on_after_it(lab, kind):
    job = Job.objects.filter(kind="convert_video")
    job.update(status="queued")
    item = to_bin(lab, kind)
    tick()
    assert job.get().status == "cancelled"
    post(lab.researcher, f"bin/{item}/restore/", status=204)
    assert (job.get().status, job.get().study) == ("queued", lab.study)


def test_restoring_says_what_stands_in_its_way(lab):
    drive, person = to_bin(lab, "drive"), to_bin(lab, "participant")
    assert "Restore the participant first" in post(lab.researcher, f"bin/{drive}/restore/", status=400)["detail"]
    namesake = save_participant(participant=Participant(study=lab.study), name=NAME, cohort="")
    assert "Rename that one" in post(lab.researcher, f"bin/{person}/restore/", status=400)["detail"]
    save_participant(participant=namesake, name="P9", cohort="")
    post(lab.researcher, f"bin/{person}/restore/", status=204)
    second = create_drive(participant=lab.person, name="Drive 1")
    assert "Rename that one" in post(lab.researcher, f"bin/{drive}/restore/", status=400)["detail"]
    second.delete()
    scheme = lab.study.scheme_json
    Study.objects.update(scheme_json=scheme | {"states": scheme["states"][:2]})
    assert "'drowsy'" in post(lab.researcher, f"bin/{drive}/restore/", status=400)["detail"]


def test_emptying_a_drive_takes_its_rows_and_files_and_nobody_elses(lab, committing):
    folders = [str(stream.folder) for stream in lab.drive.streams.all()] + [f"run-inputs/{lab.drive.pk}/"]
    others = {name: digest for name, digest in all_files().items() if not any(each in name for each in folders)}
    with committing():
        post(lab.researcher, "bin/empty/", {"items": [to_bin(lab, "drive")]}, status=204)

    assert all_files() == others
    assert not all_rows()["Revision"]
    assert not Job.objects.filter(title__contains=".mp4").exists()
    assert check(quietly)[1] == []
    assert client_of(lab.researcher).get(f"/runs/{lab.run.pk}/").status_code == 200
    entries = AuditEntry.objects.filter(action="data", drive_id=lab.drive.pk)
    assert [entry.detail for entry in entries] == ["Deleted for good: the drive", "Moved to the bin: the drive"]


def test_emptying_a_study_leaves_only_the_accounts(lab, committing):
    to_bin(lab, "drive")
    item = to_bin(lab, "study")
    assert [each["id"] for each in get(lab.researcher, "bin/")] == [item]
    with committing():
        assert client_of(lab.researcher).delete(f"/api/v1/bin/{item}/").status_code == 204
    assert {name for name, rows in all_rows().items() if rows} == {"User"}
    assert all_files() == {}


def test_files_that_a_crash_left_behind_go_at_the_next_tick(lab):
    video = lab.drive.video.originals[0]
    post(lab.researcher, "bin/empty/", {"items": [to_bin(lab, "drive")]}, status=204)
    assert video.exists()
    tick()
    assert not video.exists()


def test_only_the_studys_researchers_reach_its_bin(lab, outsider):
    item = to_bin(lab, "drive")
    for user in (lab.rater, outsider):
        assert get(user, "bin/") == []
        post(user, f"bin/{item}/restore/", status=404)
        post(user, "bin/empty/", {"items": [item]}, status=400)
    assert BinItem.objects.count() == 1
