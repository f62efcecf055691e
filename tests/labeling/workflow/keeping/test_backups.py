import shutil
import stat
import zipfile

import pytest
from django.contrib.auth.models import User

from analysis.errors import InputError
from labeling.drives.jobs import process
from labeling.drives.services import change_stream
from labeling.jobs.running import run_job
from labeling.ratings import media as raters
from labeling.ratings.models import Example
from labeling.studies.models import Study
from labeling.workflow.keeping import snapshot
from labeling.workflow.keeping.backups import back_up, restore
from labeling.workflow.keeping.binning import bin_drive
from labeling.workflow.keeping.checking import check
from tests.labeling.making import begin_upload, client_of, send_chunk
from tests.labeling.workflow.keeping.archives import rewritten
from tests.labeling.workflow.keeping.lab import all_files, all_rows, quietly


def wipe(media):
    Study.with_binned.all().delete()
    User.objects.all().delete()
    shutil.rmtree(media)
    media.mkdir()


def test_a_backup_comes_back_whole_with_its_bin_and_half_an_upload(lab, media, tmp_path):
    client = client_of(lab.researcher)
    half = begin_upload(client, lab.study, "half.csv", 8).json()["id"]
    send_chunk(client, half, 0, b"1234")
    (media / "uploads" / half / "lock").unlink(missing_ok=True)
    bin_drive(drive=lab.drive, user=lab.researcher)
    before = all_rows(), all_files()

    assert back_up(tmp_path / "all.zip", quietly) == []
    wipe(media)
    restore(tmp_path / "all.zip", quietly)

    assert (all_rows(), all_files()) == before
    assert stat.S_IMODE((tmp_path / "all.zip").stat().st_mode) == 0o600
    assert send_chunk(client_of(lab.researcher), half, 4, b"5678").status_code == 204


def test_a_build_that_is_replaced_during_a_backup_is_in_it_whole(lab, media, tmp_path, monkeypatch):
    link, old = snapshot._link, lab.drive.signal.build

    def link_after_a_worker(folders, held):
        monkeypatch.setattr(snapshot, "_link", link)
        run_job(process(change_stream(stream=lab.drive.signal, inverted=False)).pk)
        link(folders, held)

    monkeypatch.setattr(snapshot, "_link", link_after_a_worker)
    # And everything goes while the files are being packed.
    assert back_up(tmp_path / "all.zip", lambda _: shutil.rmtree(media / "derived", ignore_errors=True)) == []
    wipe(media)
    restore(tmp_path / "all.zip", quietly)
    assert lab.drive.signal.build != old
    assert check(quietly)[1] == []


def test_a_backup_replaces_only_an_earlier_backup_and_only_once_it_is_whole(lab, media, backup, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    for target, cause in ((notes, "not an earlier"), (media / "x.zip", "media"), (tmp_path / "no/x.zip", "be written")):
        with pytest.raises(InputError, match=cause):
            back_up(target, quietly)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    earlier = shutil.copy(backup, tmp_path / "earlier.zip")
    with pytest.raises(InputError, match="No space left"):
        back_up(earlier, full_disk)
    assert (earlier.read_bytes(), notes.read_text()) == (backup.read_bytes(), "mine")
    assert {path.name for path in tmp_path.iterdir()} == {"media", "notes.txt", "earlier.zip"}


def test_restoring_never_replaces_data(lab, media, backup):
    before = all_rows(), all_files()
    with pytest.raises(InputError, match="already holds data"):
        restore(backup, quietly)
    assert (all_rows(), all_files()) == before
    shutil.rmtree(media)
    with pytest.raises(InputError, match="already holds data"):
        restore(backup, quietly)


def test_a_bad_backup_restores_nothing_and_writes_nowhere_else(lab, media, backup, tmp_path):
    wipe(media)
    with zipfile.ZipFile(backup) as archive:
        video = next(name for name in archive.namelist() if name.endswith(".mp4"))
    for changes, cause in (
        ({"entries": {video: lambda old: old[::-1]}, "listed": False}, "checksum"),
        ({"entries": {"tables/live.mark.jsonl": lambda old: old * 2}}, "database refuses"),
        ({"entries": {"media/../../../outside.txt": b"text"}}, "no path inside it"),
        ({"migrations": [["drives", "0099_later"]]}, "newer Wakemark"),
        ({"kind": "study"}, "Import it from"),
    ):
        with pytest.raises(InputError, match=cause):
            restore(rewritten(backup, tmp_path / "bad.zip", **changes), quietly)
        assert not any(all_rows().values())
        assert list(all_files(tmp_path)) == ["bad.zip"]


def test_check_finds_missing_altered_and_orphaned_files(lab, media, tmp_path):
    def flip(path):
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 1
        path.write_bytes(content)

    def stray(path):
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_text("stray")

    assert check(quietly)[1] == []
    signal, video, inputs = lab.drive.signal, lab.drive.video, sorted(media.glob("run-inputs/*/*"))
    clip = raters.example_clip(Example.objects.get())
    faults = {
        "missing": [signal.originals[0], video.derived("frames.npy"), lab.run.file("checksums.json"), inputs[0], clip],
        "altered": [video.originals[0], video.derived("video.mp4"), signal.derived("beats.npz"), inputs[1]],
        "orphaned": [media / "originals/x/a.edf", signal.originals_folder / "b", signal.builds_folder / "old/c"],
    }
    for kind, harm in (("missing", lambda path: path.unlink()), ("altered", flip), ("orphaned", stray)):
        for path in faults[kind]:
            harm(path)
    stray(media / "scratch/in-hand/file")

    found = {(fault.kind, media / fault.path) for fault in check(quietly)[1] if "runs/" not in fault.path}
    assert found == {(kind, path) for kind in faults for path in faults[kind] if "runs" not in path.parts}
    assert ("missing", lab.run.file("checksums.json")) in {(f.kind, media / f.path) for f in check(quietly)[1]}
    unsound = {media / name for name in back_up(tmp_path / "all.zip", quietly)}
    assert {signal.originals[0], video.originals[0]} < unsound
