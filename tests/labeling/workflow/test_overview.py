import numpy as np
import pytest

from analysis.onsets import Onset
from labeling.ratings.imports import import_labels
from labeling.workflow import overview, progress
from tests.labeling.making import add_drive, client_of, work


@pytest.fixture
def drives(study, monkeypatch):
    monkeypatch.setattr(overview, "DRIVES_A_PAGE", 2)
    made = [add_drive(study, f"P{number}", beats_s=np.arange(0, 100, 0.8)) for number in range(5)]
    label(made[1])
    work()
    return made


def label(drive):
    import_labels(drive=drive, by_rater={"": [Onset(0, "normal")]}, user=None)


def shown(researcher, study, query=""):
    context = client_of(researcher).get(f"/studies/{study.pk}/{query}").context
    counts = {stage: count for stage, count in context["counts"].items() if count}
    return counts, [place.drive for place in context["page"]], context["page"].paginator.num_pages


def test_the_page_of_a_large_study_reads_only_the_drives_that_it_shows(study, researcher, drives, monkeypatch):
    read, before_labels = [], progress._before_labels
    monkeypatch.setattr(progress, "_before_labels", lambda *given: read.append(given[0]) or before_labels(*given))
    assert shown(researcher, study, "?stage=rate&page=2") == ({"rate": 4, "train": 1}, drives[3:], 2)
    assert read == drives[3:]


def test_a_change_off_the_page_is_counted_before_any_worker_has_seen_it(study, researcher, drives):
    label(drives[4])
    assert shown(researcher, study) == ({"rate": 3, "train": 2}, drives[:2], 3)
