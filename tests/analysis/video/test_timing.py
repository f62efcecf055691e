import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.video.timing import retime


def times(stamps, step_s=0.1):
    timed = list(retime(((stamp, index) for index, stamp in enumerate(stamps)), step_s))
    assert [index for _, index in timed] == list(range(len(stamps)))
    return [time_s for time_s, _ in timed]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ([0, 0.1, 5, 5.02, 60], [0, 0.1, 5, 5.02, 60]),
        ([0, None, None, 0.6], [0, 0.2, 0.4, 0.6]),
        ([0, 0.1, 0.1, 0.2], [0, 0.1, 0.15, 0.2]),
        ([0, 0.3, 0.1, 0.2], [0, 0.1, 0.2, 0.3]),
        ([0, 0.1, 9000, 0.3], [0, 0.1, 0.2, 0.3]),
        ([50, 50.1, 0, 0.2], [50, 50.1, 50.2, 50.4]),
        ([None] * 40, np.arange(40) / 10),
        ([0] * 40, np.arange(40) / 10),
    ],
    ids=["gaps", "missing", "repeated", "shuffled", "wild", "restarted", "none", "frozen"],
)
def test_only_unsound_stamps_are_changed(stamps, expected):
    assert times(stamps) == pytest.approx(expected)


def test_a_burst_of_frames_with_one_stamp_does_not_shift_the_rest():
    stamps = [0.0] * 40 + list(np.arange(1, 200) / 10)
    assert times(stamps)[-100:] == pytest.approx(stamps[-100:])


@given(st.lists(st.none() | st.floats(-100, 100) | st.sampled_from([0.0, 0.1]), max_size=60))
def test_times_always_rise(stamps):
    assert np.all(np.diff(times(stamps)) > 0.0004)
