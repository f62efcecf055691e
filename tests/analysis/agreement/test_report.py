import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats.inter_rater import aggregate_raters, fleiss_kappa

from analysis.agreement import RatedDrive, agreement, pooled_agreement
from analysis.errors import InputError
from analysis.onsets import UNRATABLE, Onset
from analysis.schemes import DROWSINESS, SCHEMES

LEVELS = SCHEMES["wierwille"]


def ratings_of(*rows):
    """Each row gives a rater's level for epochs of 10 s, or None where they have none."""
    return {
        f"r{number}": [Onset(10 * i, UNRATABLE if level is None else f"level_{level}") for i, level in enumerate(row)]
        for number, row in enumerate(rows)
    }


def on_epochs(*rows):
    return agreement(ratings_of(*rows), 10 * len(rows[0]), scheme=LEVELS, epoch_s=10)


def marks(*times_s):
    return [Onset(time_s, DROWSINESS.names[index % 3]) for index, time_s in enumerate(times_s)]


def test_krippendorffs_2011_example_with_missing_ratings():
    rows = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    report = on_epochs(*([None if digit == "." else int(digit) - 1 for digit in row] for row in rows))
    assert (report["alpha_nominal"], report["alpha_ordinal"]) == pytest.approx((0.743, 0.815), abs=0.0005)
    assert report["epochs"] == 11


def test_cohens_1968_example():
    table = np.array([[88, 14, 18], [10, 40, 10], [2, 6, 12]])
    report = on_epochs(*np.repeat(np.indices((3, 3)).reshape(2, -1), table.ravel(), axis=1))
    assert (report["cohen_kappa"], report["raw_agreement"]) == pytest.approx((0.492, 0.7), abs=0.0005)
    assert np.array(report["pairs"][0]["confusion"])[:3, :3].tolist() == table.tolist()
    assert list(report["prevalence"].values()) == pytest.approx([0.55, 0.3, 0.15, 0, 0])


def test_fleiss_1971_example():
    diagnoses = (
        "00060 03003 01401 00006 03030 20400 00402 20310 20040 00006 10050 11040 03300 10050 02031 "
        "00501 30012 51000 02040 10203 00006 01050 02013 20040 10041 05010 40002 02040 10500 00006"
    )
    patients = [np.repeat(range(5), list(map(int, counts))) for counts in diagnoses.split()]
    assert on_epochs(*np.transpose(patients))["fleiss_kappa"] == pytest.approx(0.430, abs=0.0005)


@pytest.mark.parametrize("seed", range(3))
def test_kappas_match_scikit_learn_and_statsmodels(seed):
    rng = np.random.default_rng(seed)
    rows = np.clip(rng.choice([0, 1, 4], 80) + rng.integers(-1, 2, (3, 80)), 0, 4)
    report = on_epochs(*rows)
    assert report["fleiss_kappa"] == pytest.approx(fleiss_kappa(aggregate_raters(rows.T)[0]))
    for name, weights in (("", None), ("_linear", "linear"), ("_quadratic", "quadratic")):
        theirs = [
            cohen_kappa_score(*rows[[a, b]], labels=range(5), weights=weights) for a, b in ((0, 1), (0, 2), (1, 2))
        ]
        assert [pair[f"cohen_kappa{name}"] for pair in report["pairs"]] == pytest.approx(theirs)
        assert report[f"cohen_kappa{name}"] == pytest.approx(np.mean(theirs))


def test_a_drive_that_all_call_normal_has_no_kappa_and_says_why():
    report = on_epochs([0] * 9, [0] * 9)
    for name in ("cohen_kappa", "fleiss_kappa", "alpha_nominal", "alpha_ordinal"):
        assert report[name] is None
        assert "same state" in report["reasons"][name]
    assert report["raw_agreement"] == 1


@pytest.mark.parametrize("rows", [[[0, 1]], [[0, None], [None, 1]]], ids=["one rater", "no overlap"])
def test_without_a_shared_epoch_nothing_is_defined(rows):
    report = on_epochs(*rows)
    assert (report["epochs"], report["raw_agreement"], report["prevalence"]["level_0"]) == (0, None, None)
    assert "No epoch" in report["reasons"]["alpha_nominal"]


def test_alpha_stands_where_no_epoch_has_every_rater():
    report = on_epochs([0, 1, None, None], [0, 1, 0, 1], [None, None, 0, 1])
    assert (report["alpha_nominal"], report["cohen_kappa"], report["fleiss_kappa"]) == (1, 1, None)
    assert "all of a drive's raters" in report["reasons"]["fleiss_kappa"]


@pytest.mark.parametrize(("duration_s", "epochs"), [(34.9, 3), (35, 4)])
def test_an_epoch_takes_the_state_that_fills_most_of_it(duration_s, epochs):
    ratings = {"a": marks(4, 16, 25), "b": [Onset(6, "normal")]}
    report = agreement(ratings, duration_s, scheme=DROWSINESS, epoch_s=10)
    assert [row[0] for row in report["pairs"][0]["confusion"]] == [1, 0, epochs - 2]


def test_pooling_counts_epochs_and_knows_raters_by_name():
    first, second = ratings_of([0, 0, 1], [0, 1, 1]), ratings_of([2, 2], [2, 0])
    drives = [RatedDrive(first, 30), RatedDrive(dict(reversed(second.items())), 20), RatedDrive(ratings_of([4]), 10)]
    pooled, joined = pooled_agreement(drives, scheme=LEVELS, epoch_s=10), on_epochs([0, 0, 1, 2, 2], [0, 1, 1, 2, 0])
    assert pooled["drives"] == 2
    assert pooled["pairs"][0]["confusion"] == joined["pairs"][0]["confusion"]
    assert [pooled[name] for name in joined["intervals"]] == [joined[name] for name in joined["intervals"]]


def test_onsets_are_paired_with_the_nearest_into_the_same_state():
    report = agreement({"a": marks(0, 100, 200), "b": marks(2, 110, 170, 300, 400)}, 500, scheme=DROWSINESS, epoch_s=10)
    found = report["pairs"][0]["onset_differences"]
    assert [match["difference_s"] for match in found["onsets"]] == [10, -30, None, None]
    assert (found["matched"], found["unmatched"], found["mean_s"], found["median_absolute_s"]) == (2, 2, -10, 20)


def jittered(rng, changes):
    truth_s = np.cumsum(rng.uniform(100, 300, changes + 1))
    ratings = {rater: marks(0, *np.sort(truth_s[:-1] + rng.normal(0, 25, changes))) for rater in "ab"}
    return RatedDrive(ratings, truth_s[-1])


def test_shorter_epochs_do_not_make_an_interval_narrower():
    drive = jittered(np.random.default_rng(0), 12)
    coarse, fine = (agreement(*drive, scheme=DROWSINESS, epoch_s=s)["intervals"]["cohen_kappa"] for s in (5, 0.2))
    assert fine == pytest.approx(coarse, abs=0.025)


def test_two_changes_of_state_are_too_few_for_an_interval():
    report = agreement(*jittered(np.random.default_rng(0), 2), scheme=DROWSINESS, epoch_s=1)
    assert report["intervals"]["cohen_kappa"] is None
    assert "at least 5" in report["interval_reasons"]["cohen_kappa"]


@pytest.mark.parametrize(("drives", "changes"), [(1, 12), (8, 2)])
def test_intervals_cover_the_true_agreement(drives, changes):
    rng = np.random.default_rng(1)

    def report(count):
        return pooled_agreement([jittered(rng, changes) for _ in range(count)], scheme=DROWSINESS, epoch_s=5)

    truth = report(200)["cohen_kappa"]
    intervals = [report(drives)["intervals"]["cohen_kappa"] for _ in range(100)]
    assert 86 <= sum(low <= truth <= high for low, high in intervals) < 100


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="at most 200,000 epochs"):
        agreement({"a": [], "b": []}, 1e9, scheme=DROWSINESS, epoch_s=1)
    with pytest.raises(InputError, match="'level_0' is not a state"):
        agreement(ratings_of([0], [0]), 10, scheme=DROWSINESS, epoch_s=1)


ONSETS = st.lists(st.builds(Onset, st.floats(-10, 110), st.sampled_from([*DROWSINESS.names, UNRATABLE])), max_size=12)


@given(st.lists(st.dictionaries(st.sampled_from("abc"), ONSETS), max_size=6), st.sampled_from([0.7, 10, 500]))
def test_any_ratings_give_json_with_a_reason_for_all_that_is_undefined(drives, epoch_s):
    report = pooled_agreement([RatedDrive(ratings, 100) for ratings in drives], scheme=DROWSINESS, epoch_s=epoch_s)
    assert json.loads(json.dumps(report, allow_nan=False)) == report
    for part in (report, *report["pairs"]):
        assert {name for name in part["intervals"] if part[name] is None} == set(part["reasons"])
        assert all(part[name] is None or -1 <= part[name] <= 1 for name in part["intervals"])
