import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.readers.timestamps import TimestampError, fit_timing

RATES_HZ = st.sampled_from([100, 130.238, 200, 256, 512, 700, 1000, 2000])


def slots_of(timing, count):
    return np.arange(count) + np.repeat(timing.slots - timing.firsts, np.diff(timing.firsts, append=count))


@given(RATES_HZ, st.sampled_from([3, 6]), st.lists(st.integers(1, 59), max_size=4), st.integers(20, 9000))
def test_rounded_stamps_give_the_rate_and_every_dropout(rate_hz, decimals, places, lost):
    slots = np.arange(60_000)
    for place in places:
        slots[place * 1000 :] += lost
    timing = fit_timing((1.7e9 + slots / rate_hz).round(decimals))
    assert 1 / timing.period == pytest.approx(rate_hz, rel=2e-5)
    assert np.abs(slots_of(timing, len(slots)) - slots).max() <= 1


@given(RATES_HZ, st.sampled_from([8, 16, 73, 100]), st.floats(0, 0.3), st.booleans())
def test_late_packets_are_no_dropout_and_lost_ones_are(rate_hz, size, jitter, loses):
    packets = np.arange(600) + 40 * loses * (np.arange(600) >= 250)
    arrivals = packets + np.random.default_rng(size).uniform(0, jitter, 600)
    arrivals[400:405] = arrivals[405]
    timing = fit_timing(np.repeat(arrivals, size) * size / rate_hz)
    assert 1 / timing.period == pytest.approx(rate_hz, rel=1e-3)
    assert timing.firsts.tolist() == [0, 250 * size][: 1 + loses]
    assert timing.slots[-1] == pytest.approx(290 * size * loses, abs=size / 4)


def test_stamps_in_whole_seconds_give_the_rate():
    timing = fit_timing(np.floor(np.arange(150_000) / 250 + 0.4))
    assert (1 / timing.period, len(timing.firsts)) == (pytest.approx(250, rel=1e-4), 1)


def test_the_jitter_of_a_serial_logger_is_no_dropout():
    stamps = np.maximum.accumulate(np.arange(50_000) / 500 + np.random.default_rng(0).exponential(0.002, 50_000))
    timing = fit_timing(stamps)
    assert (1 / timing.period, len(timing.firsts)) == (pytest.approx(500, rel=1e-5), 1)


def test_many_single_losses_each_keep_their_place():
    slots = np.flatnonzero(np.random.default_rng(0).random(30_000) > 0.05)
    timing = fit_timing(slots / 512)
    np.testing.assert_array_equal(slots_of(timing, len(slots)), slots - slots[0])


@pytest.mark.parametrize("at", [0, 500, 4999])
@pytest.mark.parametrize("stray", [0, 1e12])
def test_one_stray_stamp_changes_nothing(at, stray):
    stamps = 1.7e9 + np.arange(5000) / 250
    stamps[at] = stray
    timing = fit_timing(stamps)
    assert (1 / timing.period, len(timing.firsts)) == (pytest.approx(250, rel=1e-5), 1)


def test_a_change_of_rate_is_refused():
    with pytest.raises(TimestampError, match="too uneven"):
        fit_timing(np.cumsum(np.repeat([1 / 250, 1 / 300], 20_000)))
