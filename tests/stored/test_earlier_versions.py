"""What each version stored, of simulated data, opened by today's commands and a real server."""

import json
import shutil
import sqlite3
import threading
import uuid
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests import services
from tests.labeling.workflow.keeping.archives import rewritten
from tests.labeling.workflow.keeping.lab import NAME, PASSWORD
from tests.server import Account, Server

VERSIONS = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
EMBEDDED = {"DATABASE_URL": "", "CELERY_BROKER_URL": ""}
each_version = pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)


def on_a_copy(stored, folder):
    server = Server(folder, **EMBEDDED)
    shutil.unpack_archive(stored / "data.zip", server.data)
    return server


def signed_in(server):
    account = Account.__new__(Account)
    account.server, account.headers = server, {}
    account.headers = {
        "Authorization": f"Bearer {account.post('sign-in/', username='researcher', password=PASSWORD)['token']}"
    }
    return account


def succeeds(server, *arguments):
    done = server.command(*arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def sql(path, script):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in script.split(";")][-1]


def tables(backup):
    with zipfile.ZipFile(backup) as archive:
        names = [name for name in archive.namelist() if name.startswith("tables/")]
        return {Path(name).stem: [json.loads(line) for line in archive.read(name).splitlines()] for name in names}


def holds_the_lab(account, study):
    people = {person["name"]: person["id"] for person in account.get(f"studies/{study}/participants/")}
    assert sorted(people) == ["P1", "P2", NAME]
    drive = next(drive for drive in account.get(f"studies/{study}/drives/") if drive["participant"] == people[NAME])
    (rating,) = account.get(f"drives/{drive['id']}/ratings/")
    assert [(mark["time_s"], mark["value"]) for mark in rating["marks"]] == [(0, "normal"), (1, "drowsy")]
    video = next(stream["id"] for stream in drive["streams"] if stream["kind"] == "video")
    assert account.request("GET", f"streams/{video}/video/").content[4:8] == b"ftyp"
    (run,) = account.get(f"studies/{study}/runs/")
    assert sorted(account.get(f"runs/{run['id']}/")["report"]["protocols"]["unseen"]["participants"]) == sorted(people)
    account.post(f"studies/{study}/live-drives/", replays=drive["id"])  # It loads the model.
    return people, drive


@pytest.mark.embedded
@each_version
def test_its_backup_restores_and_is_brought_up_to_date(stored, tmp_path):
    with zipfile.ZipFile(stored / "backup.zip") as archive:
        migrations = json.loads(archive.read("manifest.json"))["migrations"]
    # So that it is behind this version even while it is of this version.
    older = rewritten(
        stored / "backup.zip", tmp_path / "older.zip", migrations=[m for m in migrations if m[0] != "sessions"]
    )
    server = Server(tmp_path, **EMBEDDED)
    assert "Restored 1 study" in succeeds(server, "restore", older).stdout
    assert sql(server.data / "wakemark.sqlite3", "SELECT count(*) FROM django_session") == [(0,)]
    assert len(list(server.data.glob("media/originals/*/*"))) == len(tables(older)["drives.stream"])


@pytest.mark.embedded
@each_version
def test_its_data_folder_is_served_backed_up_while_busy_and_erased_from_to_the_last_byte(stored, tmp_path):
    server, stop, saved = on_a_copy(stored, tmp_path), threading.Event(), []
    server.start("--no-workers")
    try:
        account = signed_in(server)
        (item,) = account.get("bin/")
        account.post(f"bin/{item['id']}/restore/")
        people, drive = holds_the_lab(account, 1)
        rating = account.post(f"drives/{drive['id']}/ratings/", rater=1)["id"]

        def keep_marking():
            while not stop.wait(0.2):
                mark = {"id": "only", "kind": "comment", "time_s": 1, "value": f"{NAME} {len(saved)}"}
                change = {"after": mark} | ({"before": saved[-1]} if saved else {})
                account.post(f"ratings/{rating}/edits/", id=uuid.uuid4().hex, changes=[change], force=True)
                saved.append(mark)

        marking = threading.Thread(target=keep_marking)
        marking.start()
        try:
            before = services.wait_for(lambda: len(saved))
            succeeds(server, "backup", tmp_path / "all.zip")
            assert marking.is_alive()
        finally:
            stop.set()
            marking.join()
        kept = tables(tmp_path / "all.zip")
        (row,) = (row for row in kept["ratings.rating"] if row["id"] == rating)
        assert before <= row["revision"] == sum(each["rating_id"] == rating for each in kept["ratings.revision"])

        assert "backups/" in account.post(f"participants/{people[NAME]}/erase/", confirm=NAME)["beyond_reach"]
        files = [path for path in server.data.rglob("*") if path.is_file() and path.parent.name != "backups"]
        assert [path for path in files if NAME in path.name or NAME.encode() in path.read_bytes()] == []
    finally:
        server.stop()


@pytest.mark.embedded
def test_an_upgrade_keeps_a_copy_first_and_newer_data_is_refused(tmp_path):
    server = on_a_copy(VERSIONS[-1], tmp_path)
    database = server.data / "wakemark.sqlite3"
    sql(database, "DROP TABLE django_session; DELETE FROM django_migrations WHERE app = 'sessions'")
    next(server.data.glob("media/originals/*/*.mp4")).write_text("altered")

    checked = server.command("check")

    (copy,) = server.data.glob("backups/*")
    assert str(copy) in checked.stderr
    sessions = "SELECT count(*) FROM sqlite_master WHERE name = 'django_session'"
    assert (sql(copy, sessions), sql(database, sessions)) == ([(0,)], [(1,)])
    assert sql(copy, "SELECT * FROM ratings_revision") == sql(database, "SELECT * FROM ratings_revision") != []
    assert (checked.returncode, checked.stdout.split("/")[0]) == (1, "altered: originals")

    sql(database, "INSERT INTO django_migrations (app, name, applied) VALUES ('drives', '0999_later', '2040-01-01')")
    refused = server.command("serve", "--port", 0)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "newer Wakemark (it has the migration drives.0999_later)" in refused.stderr
    (server.data / "format").write_text("2")
    assert "newer Wakemark. Upgrade" in server.command("check").stderr

    mistyped = server.command("backup", tmp_path / "all.zip", "--data", tmp_path / "dtaa")
    assert "holds no Wakemark data" in mistyped.stderr
    assert not (tmp_path / "dtaa").exists()


@pytest.mark.services
def test_a_backup_of_sqlite_restores_into_postgresql_row_for_row(tmp_path):
    succeeds(on_a_copy(VERSIONS[-1], tmp_path / "sqlite"), "backup", tmp_path / "sqlite.zip")
    server = Server(tmp_path)
    assert server.environment["DATABASE_URL"].startswith("postgres")
    succeeds(server, "restore", tmp_path / "sqlite.zip")
    succeeds(server, "backup", tmp_path / "postgresql.zip")
    assert tables(tmp_path / "postgresql.zip") == tables(tmp_path / "sqlite.zip")
    assert "Faults: none" in succeeds(server, "check").stdout
    again = server.command("restore", tmp_path / "sqlite.zip", "--data", tmp_path / "another")
    assert "The database in DATABASE_URL already holds data" in again.stderr

    with server:
        account = signed_in(server)
        holds_the_lab(account, 1)
        assert account.post("studies/1/participants/", name="P4")["id"] > 4
        assert {job["status"] for job in account.wait_for_jobs(1)} == {"done"}
