import pytest
from django.apps import apps

from analysis.statistics import states
from labeling.results import jobs, training
from labeling.workflow.keeping import archive
from labeling.workflow.keeping.backups import back_up, load
from labeling.workflow.keeping.media import scratch_folder
from tests.labeling.workflow.keeping.lab import Lab, make_lab, quietly


@pytest.fixture(scope="session")
def _backup_place(tmp_path_factory):
    return tmp_path_factory.mktemp("lab") / "lab.zip"


@pytest.fixture
def lab(media, _backup_place, monkeypatch):
    """Made once, and from then on loaded from its backup, which is much quicker."""
    if _backup_place.exists():
        with archive.reading(_backup_place, archive.BACKUP) as reader, scratch_folder() as unpacked:
            reader.unpack_media(unpacked, quietly)
            load(reader, [apps.get_model(label) for label in reader.tables], unpacked)
    else:
        monkeypatch.setattr(states, "tukey", lambda *_: [])  # It is slow, and names nobody.
        make_lab()
        back_up(_backup_place, quietly)
    return Lab()


@pytest.fixture
def backup(lab, _backup_place):
    return _backup_place


@pytest.fixture
def committing(django_capture_on_commit_callbacks):
    """A test's transaction never commits. Leaving this block does what a commit would set off."""
    return lambda: django_capture_on_commit_callbacks(execute=True)


@pytest.fixture
def no_statistics(monkeypatch):
    """Tukey's test is slow, and follows every change and run."""
    monkeypatch.setattr(jobs, "_queue_statistics", lambda *_: None)
    monkeypatch.setattr(training, "_statistics", lambda *_: None)
