import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.tables.writing import guard, unguard, write_csv


def written(header, rows):
    stream = io.StringIO()
    write_csv(stream, header, rows)
    return stream.getvalue()


def test_numbers_stay_numbers_and_missing_values_are_empty():
    row = [-1.5, np.float64(0.25), np.int64(3), "-0.125", None, float("nan")]
    assert written(list("abcdef"), [row]) == "a,b,c,d,e,f\n-1.5,0.25,3,-0.125,,\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "  =1"])
def test_text_cannot_become_a_formula(text):
    assert list(csv.reader(io.StringIO(written([text], [[text]])))) == [[f"'{text}"]] * 2


def test_a_carriage_return_cannot_start_a_new_row():
    assert written(["a"], [["x\r=1"]]) == 'a\n"x\r=1"\n'


@given(st.text("'=+-@1a \t"))
def test_guarded_text_reads_back(text):
    assert unguard(guard(text)) == text
