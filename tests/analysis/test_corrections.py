import numpy as np
import pytest

from analysis.beats import detect_beats, display_trace
from analysis.corrections import Corrections, doubtful_beats, snap_to_peak
from analysis.intervals import clean_intervals
from analysis.streams import Beats
from tests.analysis.hearts import beats_at, ecg, swaying


def test_edits_still_apply_once_detection_has_moved_the_beats():
    corrections = Corrections(added_s=(4.0,), removed_s=(2.5,))
    assert corrections.apply(beats_at([1, 2, 2.5, 3, 5])).times_s.tolist() == [1, 2, 3, 4, 5]
    assert corrections.apply(beats_at([1, 2, 2.54, 3, 4.03, 5])).times_s.tolist() == [1, 2, 3, 4, 5]


def test_a_removal_whose_beat_has_gone_takes_no_other():
    assert Corrections(removed_s=(2.5,)).apply(beats_at([1, 2, 3])).times_s.tolist() == [1, 2, 3]


def test_a_beat_can_be_moved_by_a_little():
    moved = Corrections(added_s=(2.02,), removed_s=(2.0,)).apply(beats_at([1, 2, 3]))
    assert moved.times_s.tolist() == [1, 2.02, 3]


def test_beats_added_in_unusable_signal_make_intervals():
    beats = beats_at([0, 1, 2, 5, 6, 7], [[0, 2.4], [4.6, 7]])
    assert clean_intervals(Corrections(added_s=(3.0, 4.0)).apply(beats)).kept.all()


def test_a_lone_added_beat_does_not_vouch_for_a_long_gap():
    beats = beats_at([0, 1, 2, 50, 51], [[0, 2], [50, 51]])
    assert Corrections(added_s=(20.0,)).apply(beats).usable_s.tolist() == [[0, 2], [50, 51]]


def test_beats_can_be_marked_where_none_were_found():
    nothing = Beats(np.empty(0), np.empty((0, 2)), 0, 10)
    corrected = Corrections(added_s=(2.0, 1.0, 99.0), removed_s=(5.0,)).apply(nothing)
    assert (corrected.times_s.tolist(), corrected.usable_s.tolist()) == ([1, 2], [[1, 2]])


def test_an_excluded_stretch_loses_its_beats_and_is_not_doubtful():
    corrected = Corrections(added_s=(4.5,), excluded_s=((3.5, 5.5), (6.5, 5.0))).apply(beats_at(range(11)))
    assert corrected.times_s.tolist() == [0, 1, 2, 3, 7, 8, 9, 10]
    assert corrected.usable_s.tolist() == [[0, 3.5], [6.5, 10]]
    assert doubtful_beats(corrected).tolist() == []


def test_each_fault_is_one_doubtful_beat():
    beats = beats_at(np.sort(np.r_[0:20, 21:40, 10.4, 30.75]))
    assert doubtful_beats(beats).tolist() == [10.4, 21, 31]
    assert doubtful_beats(beats_at(np.r_[0:10, 10.2:20]), 0.1).tolist() == [10.2]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_click_snaps_to_where_the_detector_puts_the_peak(sign):
    samples = sign * ecg(swaying(20), 20, 500)
    beats, (trace, rate_hz) = detect_beats(samples, 500), display_trace(samples, 500)
    for beat_s in beats.times_s:
        assert snap_to_peak(trace, rate_hz, beat_s + 0.05, beats.inverted) == pytest.approx(beat_s, abs=0.0005)


@pytest.mark.parametrize("time_s", [-5, 0, 1, 99])
def test_a_click_with_no_peak_near_it_stays_put(time_s):
    assert snap_to_peak(np.r_[np.zeros(100), np.full(400, np.nan)], 250, time_s, False) == time_s
