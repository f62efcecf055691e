import numpy as np
import pytest
from sklearn.metrics import balanced_accuracy_score, precision_recall_fscore_support

from classifier.metrics import class_weights, count_confusion, interval, scores

STATES = ("a", "b", "c")


def column(found, name):
    return [found["by_state"][state][name] for state in STATES]


def test_class_weights_are_those_of_arefnezhad():
    assert class_weights([23722, 9371, 2111]) == pytest.approx([0.203, 0.514, 2.283], abs=0.001)


def test_the_matrix_of_arefnezhad_gives_its_published_scores():
    found = scores([[1604, 279, 68], [143, 790, 137], [13, 67, 363]], STATES)
    assert found["balanced_accuracy"] == pytest.approx(0.793, abs=0.001)
    assert column(found, "specificity") == pytest.approx([0.90, 0.85, 0.93], abs=0.01)
    assert column(found, "precision") == pytest.approx([0.91, 0.69, 0.64], abs=0.01)


def test_the_matrix_of_tjolleng_gives_its_published_scores():
    found = scores([[366, 79, 4], [32, 413, 32], [8, 97, 369]], STATES)
    assert found["accuracy"] == pytest.approx(0.82, abs=0.01)
    assert column(found, "sensitivity") == pytest.approx([0.82, 0.87, 0.78], abs=0.01)
    assert column(found, "precision") == pytest.approx([0.90, 0.70, 0.91], abs=0.01)
    assert column(found, "f1") == pytest.approx([0.86, 0.77, 0.84], abs=0.01)


def test_scores_agree_with_scikit_learn():
    actual, predicted = np.random.default_rng(0).integers(3, size=(2, 200))
    found = scores(count_confusion(actual, predicted, 3), STATES)
    assert found["balanced_accuracy"] == pytest.approx(balanced_accuracy_score(actual, predicted))
    for name, expected in zip(
        ("precision", "sensitivity", "f1"), precision_recall_fscore_support(actual, predicted), strict=False
    ):
        assert column(found, name) == pytest.approx(expected)


def test_a_state_without_windows_has_no_scores_and_no_part_in_balanced_accuracy():
    found = scores([[8, 1, 1], [0, 0, 0], [4, 0, 6]], STATES)
    assert set(found["by_state"]["b"].values()) == {None}
    assert found["missing_states"] == ["b"]
    assert found["balanced_accuracy"] == pytest.approx(0.7)


def test_one_state_alone_has_no_balanced_accuracy_or_specificity():
    found = scores([[5, 0, 0], [0, 0, 0], [0, 0, 0]], STATES)
    assert (found["accuracy"], found["balanced_accuracy"], found["by_state"]["a"]["specificity"]) == (1, None, None)
    assert scores(np.zeros((3, 3)), STATES)["accuracy"] is None


def test_a_state_that_is_never_predicted_has_no_precision():
    found = scores([[5, 0], [5, 0]], STATES[:2])["by_state"]["b"]
    assert (found["precision"], found["sensitivity"], found["f1"]) == (None, 0, 0)


def test_the_interval_narrows_with_participants_and_not_with_windows():
    people = np.array([[[9, 1], [1, 9]], [[5, 5], [5, 5]]] * 3)
    low, high = interval(people, 0)
    assert low < 0.7 < high
    assert interval(people * 100, 0) == pytest.approx([low, high])
    assert np.ptp(interval(np.tile(people, (16, 1, 1)), 0)) < (high - low) / 3
    assert interval(people[:2], 0) is None
