import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats
from statsmodels.sandbox.stats.multicomp import tukeyhsd
from statsmodels.stats.anova import AnovaRM

from analysis.errors import InputError
from analysis.schemes import SCHEMES
from analysis.statistics import compare_kss, compare_states
from analysis.statistics.anova import letters, repeated_measures, tukey

DROWSINESS = SCHEMES["drowsiness"]
RANDOM = np.random.default_rng(3)
# People differ, and the states' errors are unequal, so sphericity fails.
TABLE = RANDOM.normal(size=(12, 1)) * 3 + RANDOM.normal(size=(12, 4)) * [0.2, 0.5, 1, 2.5] + [0, 0.3, 1.5, 3]


def rows(*ibi_ms):
    return [{"state": state, "mean_ibi_ms": value} for state, value in zip(DROWSINESS.names, ibi_ms, strict=False)]


def test_the_anova_agrees_with_statsmodels():
    long = pd.DataFrame(
        [(person, state, value) for (person, state), value in np.ndenumerate(TABLE)],
        columns=["person", "state", "value"],
    )
    f, effect_df, error_df, p = AnovaRM(long, "value", "person", ["state"]).fit().anova_table.iloc[0]
    found = repeated_measures(TABLE)
    assert [found["f"], *found["df"], found["p_uncorrected"]] == pytest.approx([f, effect_df, error_df, p])


def test_the_sphericity_correction_agrees_with_the_eigenvalues_of_orthonormal_contrasts():
    eigenvalues = linalg.eigvalsh(np.cov(linalg.helmert(4) @ TABLE.T))
    epsilon = eigenvalues.sum() ** 2 / (3 * np.sum(eigenvalues**2))
    found = repeated_measures(TABLE)
    assert found["epsilon"] == pytest.approx(epsilon) and epsilon < 0.7
    assert found["p"] == pytest.approx(stats.f.sf(found["f"], 3 * epsilon, 33 * epsilon))


def test_with_two_states_both_tests_are_the_paired_t_test():
    pair = TABLE[:, :2]
    expected = stats.ttest_rel(*pair.T).pvalue
    assert repeated_measures(pair)["p"] == pytest.approx(expected)
    assert tukey(pair, "ab")["pairs"][0]["p"] == pytest.approx(expected, abs=1e-6)


def test_tukey_agrees_with_statsmodels_given_the_error_of_a_regression_on_people_and_states():
    design = np.c_[np.repeat(np.eye(12), 4, axis=0), np.tile(np.eye(4), (12, 1))[:, 1:]]
    error = np.linalg.lstsq(design, TABLE.ravel())[1][0] / 33
    expected = tukeyhsd(TABLE.mean(axis=0), 12, error, df=33 / 4)  # it takes the degrees of freedom of one group
    found = tukey(TABLE, "abcd")
    assert [pair["difference"] for pair in found["pairs"]] == pytest.approx(expected[2])
    assert [pair["p"] for pair in found["pairs"]] == pytest.approx(expected[8])
    assert [not set(found["letters"][a]) & set(found["letters"][b]) for a, b in combinations("abcd", 2)] == expected[
        1
    ].tolist()


@given(st.sets(st.sampled_from(list(combinations("abcde", 2)))))
def test_two_states_share_a_letter_exactly_when_they_do_not_differ(differing):
    found = letters("abcde", sorted(differing))
    assert found["a"].startswith("A")
    for first, second in combinations("abcde", 2):
        assert bool(set(found[first]) & set(found[second])) != ((first, second) in differing)


def test_measures_are_normalised_within_each_person_and_those_who_lack_a_state_are_named():
    people = {"A": rows(800, 840, 880), "B": rows(1000, 1040, 1120), "C": rows(600, 636, 654), "awake": rows(700, 707)}
    found = compare_states(people | {"late": rows(None, 900, 950), "silent": []}, DROWSINESS)
    json.dumps(found, allow_nan=False)
    assert (found["participants"], found["complete"]) == (6, 3)
    assert found["lacking"] == {"normal": ["late", "silent"], "fighting_off": ["silent"], "drowsy": ["awake", "silent"]}
    ibi = found["measures"]["mean_ibi_ms"]
    assert ibi["left_out"] == ["awake", "late", "silent"] and ibi["anova"]["n"] == 3
    drowsy = ibi["by_state"]["drowsy"]
    assert (drowsy["n"], drowsy["mean"], drowsy["se"]) == pytest.approx((3, 3.31 / 3, stats.sem([1.1, 1.12, 1.09])))
    assert drowsy["interval"] == pytest.approx(stats.t.interval(0.95, 2, drowsy["mean"], drowsy["se"]))
    assert ibi["tukey"]["letters"] == {"normal": "C", "fighting_off": "B", "drowsy": "A"}
    assert found["measures"]["lf_hf"]["by_state"]["drowsy"]["mean"] is None


def test_a_persons_drives_weigh_by_usable_time():
    drives = [
        {"state": "normal", "mean_ibi_ms": 800, "duration_s": 300, "usable_fraction": 1.0},
        {"state": "normal", "mean_ibi_ms": 1000, "duration_s": 200, "usable_fraction": 0.5},
    ]
    found = compare_states({"A": drives}, DROWSINESS, normalisation="none")
    assert found["measures"]["mean_ibi_ms"]["values"] == {"A": [850]}
    assert found["unused_states"] == ["fighting_off", "drowsy"]


@pytest.mark.parametrize(
    ("people", "words"),
    [
        ({}, "two states"),
        ({"A": rows(800, 840, 880)}, "two participants"),
        ({"A": rows(800, 840, 880), "B": rows(1000, 1050, 1100)}, "exactly the same"),
    ],
)
def test_what_cannot_be_tested_gives_the_reason_and_no_number(people, words):
    found = compare_states(people, DROWSINESS)["measures"]["mean_ibi_ms"]
    assert (found["anova"], found["tukey"]) == (None, None) and words in found["untested_because"]


def test_an_unknown_normalisation_is_refused():
    with pytest.raises(InputError, match="baseline_range"):
        compare_states({}, DROWSINESS, normalisation="z")


def test_kss_counts_each_person_once_and_agrees_with_scipy():
    found = compare_kss({"A": [7, 9], "B": [7], "C": [6], "D": [5], "E": [3, 4, 5], "F": []}, {"A", "B", "C", "F"})
    json.dumps(found, allow_nan=False)
    expected = stats.f_oneway([8, 7, 6], [5, 4])
    assert found["anova"] == {"f": pytest.approx(expected.statistic), "df": [1, 3], "p": pytest.approx(expected.pvalue)}
    assert found["mann_whitney"] == {"u": 6, "p": pytest.approx(0.2)}
    assert (found["groups"]["not_drowsy"]["mean"], found["without_kss"]) == (4.5, ["F"])


@pytest.mark.parametrize("drowsy", ["", "ABCD", "AB"])
def test_kss_with_one_group_or_no_variation_is_not_tested(drowsy):
    found = compare_kss({"A": [7], "B": [7], "C": [3], "D": [3]}, set(drowsy))
    assert found["anova"] is None and found["untested_because"]
