import math

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.streams import BeatFile, Beats, Signal
from labeling.live.sources import from_file, from_lines


def joined(chunks):
    return [value for chunk in chunks for value in chunk]


def test_lines_keep_the_clock_through_headings_decimal_commas_and_garbage():
    told, lines = [], [b"\xef\xbb\xbfECG\r\n", b"# note\n", b"1,5\r\n", b"\n", b"\xff?\n", b"x\n", b"-2e-1"]
    np.testing.assert_array_equal(joined(from_lines(lines, 500, told.append)), [1.5, math.nan, math.nan, -0.2])
    assert told == ["Line 5 is not a number. It and any more like it count as lost."]
    assert joined(from_lines([b"800", b"0", b"nan", b"-900"], 0, told.append)) == [800, -900]


def test_lines_without_a_number_are_refused():
    with pytest.raises(InputError, match="one sample or interval on each line"):
        list(from_lines([b"0.002;0.31\n"] * 100, 500, print))


def test_a_file_is_sent_from_where_the_live_drive_ends_with_its_gaps():
    signal = Signal(np.arange(3000, dtype=np.float32), 100, "ECG")
    assert joined(from_file(signal, 1e9, 2.5)) == list(range(250, 3000))
    beats = BeatFile(Beats(np.array([0.3, 1.1, 2.0, 9.0, 9.7]), np.array([[0, 2.0], [9.0, 9.7]]), 0.0, 9.7))
    assert joined(from_file(beats, 1e9, 0)) == [-300, 800, 900, -7000, 700]
    assert joined(from_file(beats, 1e9, 1.1)) == [900, -7000, 700]
