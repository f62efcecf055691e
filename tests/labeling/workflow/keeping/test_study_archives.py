import json
import zipfile
from pathlib import Path

import pytest

import tests
from analysis.schemes import SCHEMES
from classifier.model import load_model
from labeling.drives.derived import stream_beats
from labeling.jobs.models import Job
from labeling.jobs.running import run_job
from labeling.ratings import media as raters
from labeling.ratings.models import Example
from labeling.ratings.progress import rating_progress
from labeling.results.stored import model_path
from labeling.studies.models import AuditEntry
from labeling.studies.services import create_study
from labeling.workflow.keeping.checking import check
from labeling.workflow.keeping.exporting import travelling
from labeling.workflow.keeping.ownership import references
from tests.labeling.making import client_of, upload, work
from tests.labeling.ratings.rating import get, post
from tests.labeling.workflow.keeping.archives import rewritten
from tests.labeling.workflow.keeping.lab import NAME, Lab, all_files, all_rows, quietly

pytestmark = pytest.mark.usefixtures("lab", "no_statistics")


def export(lab, folder, **options):
    asked = post(lab.researcher, f"studies/{lab.study.pk}/exports/", options, status=202)
    assert asked["download"] is None
    run_job(asked["job"]["id"])
    answer = client_of(lab.researcher).get(get(lab.researcher, f"exports/{asked['id']}/")["download"])
    assert answer["Content-Disposition"] == 'attachment; filename="simulated-nights.wakemark.zip"'
    (folder / "study.zip").write_bytes(answer.getvalue())
    return folder / "study.zip"


def offer(user, path, study=None):
    study = study or create_study(name="Copy", scheme=SCHEMES["nback"], owners=[user])
    client = client_of(user)
    sent = upload(client, study, path.name, path.read_bytes())
    return study, client.post(f"/api/v1/studies/{study.pk}/imports/archive/", {"upload": sent})


def imported(user, path):
    study, answer = offer(user, path)
    assert answer.status_code == 202, answer.content
    run_job(answer.json()["id"])
    assert Job.objects.get(pk=answer.json()["id"]).error == ""
    study.refresh_from_db()
    return study


def content(study):
    """Each table's rows, without what names an id or a place."""
    tables = {}
    for model, rows in travelling(study).items():
        own = {"id", "folder", "basis", "target_id", *(field.attname for field in references(model))}
        columns = [field.attname for field in model._meta.concrete_fields if field.attname not in own]
        if model.__name__ not in ("Study", "Training"):
            tables[model.__name__] = list(rows.order_by("pk").values_list(*columns or ["pk"]))
    return tables


def test_a_study_arrives_whole_and_needs_no_work_done_again(lab, tmp_path, outsider, committing):
    with committing():
        copy = Lab(imported(outsider, export(lab, tmp_path, with_video=True)))

    assert content(copy.study) == content(lab.study)
    assert (copy.study.name, copy.study.scheme, copy.study.simulated) == ("Copy", lab.study.scheme, True)
    builds = set(copy.drive.streams.values_list("build"))
    work()
    assert set(copy.drive.streams.values_list("build")) == builds
    assert not copy.study.jobs.exclude(status="done").exists()
    assert check(quietly)[1] == []
    assert raters.example_clip(Example.objects.get(stream__drive=copy.drive)).exists()
    assert (
        rating_progress(copy.study.drives.all())[copy.drive.pk] == rating_progress(lab.study.drives.all())[lab.drive.pk]
    )
    assert not rating_progress(copy.study.drives.all())[copy.drive.pk].needs_review
    run = get(outsider, f"runs/{copy.run.pk}/")
    assert (run["current"], run["out_of_date"]) == (True, False)

    author = copy.drive.ratings.get().rater
    assert (author.username, author.is_active, author.has_usable_password()) == ("rater (imported)", False, False)
    assert {member.user for member in copy.study.members.all()} == {outsider}
    details = [entry.detail for entry in AuditEntry.objects.filter(action="export")]
    assert details == [f"{done} the study's archive, with video" for done in ("Downloaded", "Asked for")]


@pytest.mark.parametrize("path", sorted(Path(tests.__file__).parent.glob("stored/*/study.zip")))
def test_an_earlier_versions_archive_imports(lab, path, committing):
    with committing():
        copy = Lab(imported(lab.researcher, path))
    assert copy.drive.ratings.get().onsets == [(0, "normal"), (1, "drowsy")]
    assert sorted(load_model(model_path(copy.run)).known) == ["P1", "P2", NAME]
    assert len(stream_beats(copy.drive.signal).times_s) > 500
    assert check(quietly)[1] == []


def test_without_video_there_is_no_picture_and_every_mark(lab, tmp_path):
    path = export(lab, tmp_path)
    with zipfile.ZipFile(path) as archive:
        assert not [name for name in archive.namelist() if name.endswith((".mp4", ".jpg"))]
        people = [json.loads(line) for line in archive.read("tables/auth.user.jsonl").splitlines()]
    assert {tuple(person) for person in people} == {("id", "username")}

    copy = Lab(imported(lab.researcher, path))
    work()

    assert copy.drive.video is None
    assert copy.drive.ratings.get().marks == lab.drive.ratings.get().marks
    assert copy.drive.signal.clock == lab.drive.signal.clock
    assert not copy.study.jobs.exclude(status="done").exists()
    for page in (f"/drives/{copy.drive.pk}/", f"/studies/{copy.study.pk}/", f"/studies/{copy.study.pk}/agreement/"):
        assert client_of(lab.researcher).get(page).status_code == 200


def test_what_is_in_the_bin_stays_behind(lab, tmp_path):
    export(lab, tmp_path)
    post(lab.researcher, f"participants/{lab.person.pk}/to-bin/", status=201)
    assert get(lab.researcher, f"studies/{lab.study.pk}/exports/") == []
    path = export(lab, tmp_path, with_video=True)
    with zipfile.ZipFile(path) as archive:
        holding = {name for name in archive.namelist() if NAME in name or NAME.encode() in archive.read(name)}
        assert not any(name.startswith(f"media/run-inputs/{lab.drive.pk}/") for name in archive.namelist())
    assert holding == set()
    assert "also run 1, which" in client_of(lab.researcher).get(f"/studies/{lab.study.pk}/data/").text
    copy = imported(lab.researcher, path)
    assert [person.name for person in copy.participants.all()] == ["P1", "P2"]
    assert not copy.runs.exists()


def test_an_archive_that_cannot_be_used_is_refused_and_changes_nothing(lab, backup, tmp_path):
    good, bad = export(lab, tmp_path), tmp_path / "bad.zip"
    assert "is not empty" in offer(lab.researcher, good, lab.study)[1].json()["detail"]
    assert "wakemark restore" in offer(lab.researcher, backup)[1].json()["detail"]
    for facts in ({"format": 2}, {"migrations": [["drives", "0099_later"]]}):
        assert "newer Wakemark" in offer(lab.researcher, rewritten(good, bad, **facts))[1].json()["detail"]
    bad.write_bytes(good.read_bytes()[:5000])
    assert "bad.zip is cut off" in offer(lab.researcher, bad)[1].json()["detail"]

    streams, truths = "tables/drives.stream.jsonl", "tables/ratings.groundtruth.jsonl"
    for changes, cause in (
        ({"entries": {truths: lambda old: old.replace(b"drowsy", b"normal")}, "listed": False}, "checksum"),
        ({"entries": {truths: lambda old: old * 2}}, "do not fit together"),
        ({"entries": {truths: b"[1]\n"}}, "do not fit together"),
        ({"entries": {streams: lambda old: old.replace(b"beats.csv", b"../beats.csv")}}, "not a plain file name"),
    ):
        _, answer = offer(lab.researcher, rewritten(good, bad, **changes))
        before = all_rows("Job", "Study"), all_files()
        run_job(answer.json()["id"])
        assert cause in Job.objects.get(pk=answer.json()["id"]).error
        assert (all_rows("Job", "Study"), all_files()) == before


def test_an_archive_cannot_write_outside_its_folder(lab, tmp_path):
    good, outside = export(lab, tmp_path), tmp_path / "outside.txt"
    for name in ("media/../../../outside.txt", f"media/{outside}", str(outside), "media/..\\outside.txt", "media/C:/x"):
        _, answer = offer(lab.researcher, rewritten(good, tmp_path / "bad.zip", entries={name: b"text"}))
        assert "no path inside it" in answer.json()["detail"]
    assert not list(tmp_path.rglob("outside.txt"))


def test_an_archive_cannot_touch_another_studys_rows_or_files(lab, tmp_path):
    video = lab.drive.video.originals[0]
    theirs, before = f"media/originals/{lab.drive.video.folder}/{video.name}", video.read_bytes()
    entries = {theirs: b"text", "media/models/face.task": b"text", "tables/drives.drive.jsonl": b""}
    ratings = all_rows()["Rating"]
    imported(lab.researcher, rewritten(export(lab, tmp_path), tmp_path / "odd.zip", entries=entries))
    assert (video.read_bytes(), all_rows()["Rating"]) == (before, ratings)
    assert "models/face.task" not in all_files()
