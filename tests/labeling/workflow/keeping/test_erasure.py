import pytest

from classifier.model import load_model
from classifier.settings import Settings
from labeling.jobs.models import Job
from labeling.results import stored
from labeling.results.choices import review
from labeling.results.runs import current_run, queue_run
from labeling.studies.models import AuditEntry
from labeling.workflow.keeping import runs
from labeling.workflow.keeping.checking import check
from labeling.workflow.keeping.erasure import erase
from labeling.workflow.models import BinItem
from tests.labeling.making import client_of, upload, work
from tests.labeling.ratings.rating import get, post
from tests.labeling.results.simulated import QUICK
from tests.labeling.workflow.keeping.lab import NAME, all_files, all_rows, quietly
from tests.labeling.workflow.keeping.test_bin import routes

pytestmark = pytest.mark.usefixtures("lab", "no_statistics")


def traces(media):
    """The tables and files that hold the participant's name."""
    tables = {name for name, rows in all_rows().items() if NAME in str(rows)}
    return tables | {name for name in all_files() if NAME in name or NAME.encode() in (media / name).read_bytes()}


def withdraw(lab):
    return post(lab.researcher, f"participants/{lab.person.pk}/erase/", {"confirm": NAME})


def test_erasure_leaves_no_trace_and_everyone_elses_results_as_they_were(lab, media, committing):
    client = client_of(lab.researcher)
    post(lab.researcher, f"studies/{lab.study.pk}/exports/", {"with_video": True}, status=202)
    work()
    upload(client, lab.study, "again.mp4", lab.drive.video.originals[0].read_bytes())
    Job.objects.filter(kind="apply_model").update(error=f"Such as {NAME}, Drive 1: no beats.")
    streams = [stream for drive in lab.person.drives.all() for stream in drive.streams.all()]
    folders = (*(f"/{stream.folder}/" for stream in streams), f"run-inputs/{lab.drive.pk}/")
    theirs = {digest for name, digest in all_files().items() if any(folder in name for folder in folders)}
    windows, before = stored.read_windows(lab.run, "unseen", list(lab.run.drives.all())), lab.run.report
    others = [window for window in windows if window["participant"] != NAME]
    assert len(others) < len(windows)
    assert {"Run", "RunDrive", "Statistics", "Job", "Review", "LiveDrive", "Stream"} < traces(media)
    # A drive that is already in the bin goes too.
    post(lab.researcher, f"drives/{lab.drive.pk}/to-bin/", status=201)

    with committing():
        answer = withdraw(lab)

    assert (answer["drives"], answer["marked_runs"]) == (2, [1])
    assert "Backups made before now" in answer["beyond_reach"]
    assert traces(media) == set()
    assert theirs.isdisjoint(all_files().values())
    rows = all_rows()
    assert not any(rows[name] for name in ("Rating", "Revision", "Correction", "Chunk", "Second", "Mark", "BinItem"))
    assert len(rows["Study"]) == 1
    assert check(quietly)[1] == []

    lab.run.refresh_from_db()
    assert list(stored.read_windows(lab.run, "unseen", list(lab.run.drives.all()))) == others
    assert sorted(load_model(stored.model_path(lab.run)).known) == ["P1", "P2"]
    now, then = (report["protocols"]["unseen"] for report in (lab.run.report, before))
    assert now["participants"] == {name: then["participants"][name] for name in ("P1", "P2")}
    assert (list(now["cohorts"]), list(now["attributes"]["shift"])) == (["Day"], ["early"])
    marked = get(lab.researcher, f"runs/{lab.run.pk}/")
    assert (marked["erased"], marked["changes"]) == (1, ["A participant has been erased."])
    assert "later erased" in client.get(f"/runs/{lab.run.pk}/").text
    assert AuditEntry.objects.first().detail == f"Erased: participant {lab.person.pk}"

    work()
    pages = [*routes(runs=lab.run.pk), *routes(participants=lab.study.participants.first().pk)]
    answers = {path: client.get(path) for path in pages}
    assert {answer.status_code for answer in answers.values()} == {200, 405}


def test_the_wrong_name_erases_nothing(lab):
    rows = all_rows()
    assert NAME in post(lab.researcher, f"participants/{lab.person.pk}/erase/", {"confirm": "P1"}, status=400)["detail"]
    assert all_rows() == rows


def test_a_model_made_of_their_windows_goes_and_one_that_excluded_them_is_not_marked(lab, media, committing):
    quick = {"shuffles": 0, "protocols": ["personal"]}
    neighbours = queue_run(study=lab.study, settings=Settings.from_json(quick | {"recipe": "knn"}), user=None)
    work()
    review(participant=lab.person, user=lab.researcher, verdict="excluded", text="Fell ill.")
    without = queue_run(study=lab.study, settings=Settings.from_json(QUICK | quick), user=None)
    work()
    client_of(lab.researcher).patch(f"/api/v1/studies/{lab.study.pk}/training/", {"current_run": neighbours.pk})
    assert current_run(lab.study) == neighbours

    with committing():
        assert withdraw(lab)["marked_runs"] == [1, 2]

    neighbours.refresh_from_db()
    without.refresh_from_db()
    assert (neighbours.has_model, without.has_model, without.erased, current_run(lab.study)) == (False, True, 0, None)
    assert get(lab.researcher, f"runs/{without.pk}/")["changes"] == ["A participant has been erased."]
    assert not list(neighbours.builds_folder.rglob(stored.MODEL))
    assert traces(media) == set()


def test_an_erasure_that_is_cut_short_hides_them_and_can_be_finished(lab, media, committing, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(runs.model_file, "write", full_disk)
        erase(participant=lab.person, user=None)

    item = BinItem.objects.get().pk
    assert NAME not in str(get(lab.researcher, f"studies/{lab.study.pk}/participants/"))
    assert "partly erased" in post(lab.researcher, f"bin/{item}/restore/", status=400)["detail"]
    with committing():
        post(lab.researcher, "bin/empty/", {"items": [item]}, status=204)
    assert traces(media) == set()
    assert lab.study.runs.get().erased == 1
