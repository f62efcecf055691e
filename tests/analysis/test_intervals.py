import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.intervals import clean_intervals
from analysis.onsets import Stretch
from analysis.windows import sliding
from tests.analysis.hearts import beats_at, beats_from

STEADY = [800] * 10


def rejected(ibi_ms, **options):
    return np.flatnonzero(~clean_intervals(beats_from(ibi_ms), **options).kept).tolist()


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param([1600], id="a missed beat"),
        pytest.param([1600, 1600], id="two missed beats"),
        pytest.param([400, 400], id="an extra beat"),
        pytest.param([200, 600], id="a T wave"),
        pytest.param([540, 1020], id="an early beat and its pause"),
        pytest.param([30_000], id="a gap"),
    ],
)
def test_a_fault_is_rejected_and_the_good_run_after_it_is_kept(fault):
    assert rejected(STEADY + fault + STEADY) == list(range(10, 10 + len(fault)))


def test_a_bad_first_interval_condemns_nothing():
    assert rejected([1600, *STEADY]) == [0]


def test_a_lasting_change_of_rate_costs_one_interval():
    assert rejected(STEADY + [500] * 10) == [10]


def test_the_share_is_of_the_predecessor_and_can_be_set():
    assert rejected([*STEADY, 1040, *STEADY]) == []
    assert rejected([*STEADY, 1041, *STEADY]) == [10]
    assert rejected([*STEADY, 1000, *STEADY], outlier_share=0.2) == [10]


@pytest.mark.parametrize("ibi_ms", [200, 3000])
def test_steady_intervals_that_no_heart_makes_are_rejected(ibi_ms):
    assert rejected([ibi_ms] * 10) == list(range(10))


def test_an_interval_needs_one_usable_span_to_hold_both_beats():
    intervals = clean_intervals(beats_at(np.arange(8), [[0, 3.2], [3.8, 7]]))
    assert intervals.kept.tolist() == [True, True, True, False, True, True, True]


@given(st.lists(st.integers(100, 3000), max_size=60))
def test_two_kept_intervals_that_touch_never_jump(ibi_ms):
    intervals = clean_intervals(beats_from(ibi_ms))
    touching = intervals.kept[1:] & intervals.kept[:-1]
    assert np.all((np.abs(np.diff(intervals.ibi_ms)) / intervals.ibi_ms[:-1])[touching] < 0.30001)


def test_windows_stay_inside_their_stretch_and_the_last_needs_80_percent():
    stretches = [Stretch("a", 10, 118), Stretch("b", 118, 225.9), Stretch("c", 230, 277)]
    assert sliding(stretches, 60, 30) == [
        ("a", 10, 70),
        ("a", 40, 100),
        ("a", 70, 118),
        ("b", 118, 178),
        ("b", 148, 208),
    ]
