import pytest

from labeling.results import jobs
from tests.labeling.results.simulated import add_people, train


@pytest.fixture(autouse=True)
def no_study_statistics(monkeypatch):
    """They take a second after every change. The modules that are about them override this fixture."""
    monkeypatch.setattr(jobs, "_queue_statistics", lambda *_: None)


@pytest.fixture
def drives(study):
    return add_people(study)


@pytest.fixture
def run(study, drives, researcher):
    return train(researcher, study)
