import pytest

from labeling.results import jobs, training
from tests.labeling.results.simulated import add_people, train


@pytest.fixture(autouse=True)
def no_statistics(monkeypatch):
    """Tukey's test is slow, and follows every change and run. Modules that need it override this fixture."""
    monkeypatch.setattr(jobs, "_queue_statistics", lambda *_: None)
    monkeypatch.setattr(training, "_statistics", lambda *_: None)


@pytest.fixture
def drives(study):
    return add_people(study)


@pytest.fixture
def run(study, drives, researcher):
    return train(researcher, study)
