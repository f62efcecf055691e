import numpy as np
import pytest

from classifier.design import Design
from classifier.evaluation import evaluate
from classifier.personalisation import calibrate, explain, most_sensitive, sensitivities
from tests.classifier.simulated import DROWSINESS, quick, steady, study

MEANS = np.array([[800.0], [1000.0], [900.0]])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("none", [800, 1000, 900]),
        ("baseline", [1, 1.25, 1.125]),
        ("middle", [0.8, 1, 0.9]),
        ("median", [8 / 9, 10 / 9, 1]),
        ("range", [0, 1, 0.5]),
        ("baseline_range", [0, 1, 0.5]),
    ],
)
def test_each_normalisation_is_the_papers(method, expected):
    assert calibrate(Design(measures=("mean_ibi_ms",), normalisation=method), MEANS, MEANS[0], 1)(MEANS)[
        :, 0
    ] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["baseline", "middle", "median", "range"])
def test_a_person_with_one_other_state_cannot_be_normalised(method):
    assert calibrate(Design(normalisation=method), np.array([[np.nan], [np.nan], [900.0]]), None, 1) is None


def test_a_measure_that_moves_the_wrong_way_or_not_at_all_is_not_sensitive():
    states = np.repeat([0, 1, 2], 4)
    noise = np.random.default_rng(0).normal(size=12)
    values, direction = np.c_[-states, np.ones(12), states + 0.3 * noise, -states + noise], np.array([1.0, 1, 1, -1])
    found = sensitivities(values, states, direction)
    assert most_sensitive(found, 2) == (2, 3)
    assert explain([0, 1], found, direction, ["mean_ibi_ms", "sdnn_ms"]) == (
        "mean IBI falls, against expectation (r = -1.00) and SDNN cannot be judged"
    )


def test_a_known_driver_gets_their_own_measures_and_a_held_out_one_the_training_sides():
    odd_one = steady("odd one", [900, 860, 820], 240, swing_ms=[10, 20, 30])
    settings = quick(protocols=["unseen", "personal"], measures={"P1": ["lf_ms2", "lf_hf"]})
    report = evaluate([*study(5), odd_one], DROWSINESS, settings, keep_model=False).report
    unseen, personal = (report["protocols"][name]["participants"] for name in settings.protocols)
    assert (
        personal["odd one"]["measures"] == report["personalisation"]["odd one"]["measures"] == ["sdnn_ms", "rmssd_ms"]
    )
    assert "SDNN rises, as expected" in personal["odd one"]["measures_why"]
    assert (personal["P1"]["measures"], personal["P1"]["measures_why"]) == (
        ["lf_ms2", "lf_hf"],
        "Chosen by a researcher.",
    )
    assert "mean_ibi_ms" in unseen["odd one"]["measures"] and "lf_ms2" not in unseen["P1"]["measures"]
    assert unseen["P1"]["measures_why"].startswith("The training side's")
