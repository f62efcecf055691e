import uuid
from types import SimpleNamespace

import pytest
from django.utils import timezone

from labeling.live import chunks, screen, services, watching
from labeling.results import jobs, stored
from labeling.results.models import Run
from labeling.studies.models import Participant
from labeling.studies.services import save_participant
from tests.classifier.streaming.watched import model
from tests.labeling.live.device import Device


@pytest.fixture(autouse=True)
def no_study_statistics(monkeypatch):
    monkeypatch.setattr(jobs, "_queue_statistics", lambda *_: None)


@pytest.fixture(autouse=True)
def still_clock(monkeypatch):
    """Time passes only by ``Device.wait``, so that a slow machine makes no chunk late."""
    now = timezone.now()
    for module in (chunks, screen, services, watching):
        monkeypatch.setattr(module, "timezone", SimpleNamespace(now=lambda: now))


@pytest.fixture
def run(study):
    """A finished run's row around a model that is trained once for all tests."""
    done = {"has_model": True, "build": uuid.uuid4(), "finished_at": timezone.now()}
    run = Run.objects.create(study=study, number=1, settings={"recipe": "live-fast"}, **done)
    run.file(stored.MODEL).parent.mkdir(parents=True)
    model("live-fast", "drowsiness").save(run.file(stored.MODEL))
    return run


@pytest.fixture
def participant(study):
    return save_participant(participant=Participant(study=study), name="P01", cohort="")


@pytest.fixture
def device(researcher, participant, run):
    return Device(researcher, participant, run)
