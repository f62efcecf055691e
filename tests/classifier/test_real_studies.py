import pytest

from analysis.schemes import SCHEMES
from classifier.loading import load_study
from classifier.settings import Settings
from tests.classifier.simulated import DROWSINESS, result

OVERLOAD = SCHEMES["overload"]


@pytest.fixture(scope="module")
def arithmetic(real_data):
    return load_study(real_data / "study-arithmetic" / "study.csv", OVERLOAD).drives


def test_mental_arithmetic_is_seen_in_people_never_met(arithmetic):
    found = result(arithmetic, Settings(protocols=["unseen"], shuffles=8), OVERLOAD)
    assert found["balanced_accuracy"] >= 0.82
    assert len(found["participants"]) >= 22
    assert found["chance"] == pytest.approx(0.5, abs=0.12)


def test_the_scalogram_cnn_runs_on_real_ecg(arithmetic):
    options = {"picture_px": 32, "width": 8, "epochs": 8, "learning_rate": 0.005}
    found = result(arithmetic[:4], Settings("scalogram-cnn", ["published"], shuffles=0, options=options), OVERLOAD)
    assert found["learning"]["balanced_accuracy"] > 0.7 and found["windows"] >= 8


def test_sleep_onset_is_told_better_than_by_guessing(real_data):
    drives = load_study(real_data / "study-sleep-onset" / "study.csv", DROWSINESS).drives
    found = result(drives, Settings(protocols=["unseen"], shuffles=0))
    assert len(found["participants"]) == 16
    assert found["interval"][0] > 0.38
