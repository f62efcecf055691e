from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import read_channel, read_signal
from tests.analysis.readers.making import ecg, intervals_ms, rows, write_text
from tests.analysis.tables.saving import START, TIME_FORMS, dialects

RR_MS = intervals_ms().astype(int)
BEATS_S = np.cumsum([0, *RR_MS]) / 1000


@pytest.fixture
def read(tmp_path):
    return lambda *lines, **options: read_signal(write_text(tmp_path / "a.csv", *lines), **options)


@given(dialects(), st.sampled_from(list(TIME_FORMS)))
def test_however_it_is_saved_a_beats_file_gives_the_same_beats(tmp_path_factory, dialect, form):
    unit, write_time = TIME_FORMS[form]
    name = dialect.say({"en": "beat", "de": "Herzschlag", "ko": "박동"})
    path = tmp_path_factory.mktemp("beats") / "a.csv"
    path.write_bytes(dialect.save([name + unit], [[write_time(time_s)] for time_s in BEATS_S]))
    beats = read_signal(path).beats
    np.testing.assert_allclose(beats.times_s, BEATS_S, atol=1e-5)
    assert beats.usable_fraction == 1


LISTS = {
    "bare ms": map(str, RR_MS),
    "bare seconds": map(str, RR_MS / 1000),
    "decimal commas": (f"{ms / 1000:.3f}".replace(".", ",") for ms in RR_MS),
    "bare beat times": map(str, BEATS_S),
    "named": ["IBI", *map(str, RR_MS)],
    "another language": ["Abstand (ms)", *map(str, RR_MS)],
    "numbered": ["n,RR", *rows(range(len(RR_MS)), RR_MS)],
    "a claimed rate": ["# Sampling Rate (Hz):= 1000.00", *map(str, RR_MS)],
    "a claimed rate and a name": ["# Sampling Rate (Hz):= 1000.00", "# Labels:= RRI", *map(str, RR_MS)],
    "one row": [", ".join(map(str, RR_MS))],
    "times of their ends": ["time,hr,rr", *rows(BEATS_S[1:], 60_000 // RR_MS, RR_MS)],
    "times of their starts": rows(BEATS_S[:-1], RR_MS / 1000, delimiter=" "),
    "beats beside intervals": ["beat_s,ibi_ms", *rows(BEATS_S, ["", *RR_MS])],
}
LISTS = {name: list(lines) for name, lines in LISTS.items()}


@pytest.mark.parametrize("name", LISTS)
def test_lists_that_devices_write_give_the_beats(read, name):
    beats = read(*LISTS[name]).beats
    np.testing.assert_allclose(beats.times_s, BEATS_S, atol=1e-6)
    np.testing.assert_allclose(beats.usable_s, [[0, BEATS_S[-1]]], atol=1e-6)


def test_missed_beats_do_not_make_a_bare_list_look_like_an_ecg(read):
    assert len(read(*map(str, np.where(np.arange(300) % 40 == 7, 2 * RR_MS, RR_MS))).beats.times_s) == 301


def test_thousands_marks_in_intervals_are_not_decimal_marks(read):
    beats = read("RR (ms)", *(f'"{ms + 180:,}"' for ms in RR_MS)).beats
    np.testing.assert_allclose(np.diff(beats.times_s) * 1000, RR_MS + 180)


def test_missing_beats_are_left_out_of_the_usable_spans(read):
    beats = read("beat_s", "0.5", "1.3", "2.1", "60", "60.8", "61.6", "NaN", "63.2", "64").beats
    assert beats.usable_s.tolist() == [[0, 2.1], [60, 61.6], [63.2, 64]]


def test_a_phone_log_keeps_exact_intervals_and_shows_where_some_were_lost(read):
    arrivals = [f"{START + timedelta(seconds=np.ceil(s) + 0.02):%FT%T.%f}"[:-3] for s in BEATS_S[1:]]
    lines = rows(arrivals, RR_MS, delimiter=";")
    beats = read("Phone timestamp;RR-interval [ms]", *lines[:100], *lines[130:]).beats
    assert len(beats.usable_s) == 2
    np.testing.assert_allclose(np.delete(np.diff(beats.times_s), 100) * 1000, np.delete(RR_MS, np.s_[100:130]))
    assert beats.end_s == pytest.approx(BEATS_S[-1], abs=0.15)


def test_whole_numbers_of_peaks_could_be_samples_so_the_rate_is_asked(read):
    lines = ("R peaks", *(str(round(s * 500)) for s in BEATS_S))
    with pytest.raises(ChoiceNeededError, match="samples or milliseconds"):
        read(*lines)
    np.testing.assert_allclose(read(*lines, rate_hz=500).beats.times_s, BEATS_S, atol=1.1e-3)


def test_raw_counts_in_the_range_of_intervals_are_a_signal(read):
    with pytest.raises(ChoiceNeededError, match="sampling rate"):
        read(*(str(round(512 + 200 * value)) for value in ecg()))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["beat_s", "1", "1.8", "2.6", "2.2", "3.4", "4.2"], "row 5, column 'beat_s': this beat comes before"),
        (["beat_s", "800", "1600", "2400"], "800 s apart"),
        (["beat_s", "1.5"], "fewer than two beats"),
        (["beat_s", "1", "1.8", "oops", "3.4", "4.2", "5.0"], "row 4, column 'beat_s': 'oops' is not a number"),
        (["RR", "800", "810", "NaN", "790", "805"], "row 4, column 'RR': an interval is missing"),
        (["RR", "800", "810", "inf", "790", "805"], "row 4, column 'RR': an interval is missing"),
        (["[Params]", "Interval=5", "[HRData]", "70", "71"], "heart rate averaged over seconds"),
    ],
)
def test_a_faulty_list_is_refused_with_its_cause(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def test_a_cut_hrm_says_that_it_is_shorter_than_its_header(read):
    assert "cut off" in read("[Params]", "Length=01:00:00.0", "Interval=238", "[HRData]", *map(str, RR_MS)).notes[0]


def test_beats_are_no_channel(tmp_path):
    with pytest.raises(InputError, match="holds beats"):
        read_channel(write_text(tmp_path / "a.csv", "beat_s", *map(str, BEATS_S)), channel=None)
