import json

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import periodogram

from analysis.hrv import ALL_MEASURES, by_state, measure
from analysis.intervals import clean_intervals
from analysis.onsets import Stretch
from analysis.windows import sliding
from tests.analysis.hearts import beats_at, beats_from, swaying

BOTH_SPECTRA = pytest.mark.parametrize("spectrum", ["fft", "lomb"])


def row_of(beats, start_s=0, end_s=None, **options):
    return measure(clean_intervals(beats), [Stretch("", start_s, end_s or beats.end_s)], **options).rows()[0]


def test_time_measures_follow_their_definitions():
    ibi_ms = np.array([800, 860, 810, 790, 900, 850, 770.0])
    change_ms, row = np.diff(ibi_ms), row_of(beats_from(ibi_ms))
    sd1_ms, sd2_ms = np.std(change_ms / 2**0.5, ddof=1), np.std((ibi_ms[1:] + ibi_ms[:-1]) / 2**0.5, ddof=1)
    expected = {
        "mean_ibi_ms": ibi_ms.mean(),
        "sdnn_ms": ibi_ms.std(ddof=1),
        "rmssd_ms": np.sqrt(np.mean(change_ms**2)),
        "pnn50": 50,
        "sd1_ms": sd1_ms,
        "sd2_ms": sd2_ms,
        "sd1_sd2": sd1_ms / sd2_ms,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


@BOTH_SPECTRA
@pytest.mark.parametrize("window_s", [60, 300, 900])
@pytest.mark.parametrize("ibi_s", [0.5, 0.8, 1.0, 1.2])
@pytest.mark.parametrize(("lf_hz", "hf_hz"), [(0.1, 0.25), (0.08, 0.35), (0.12, 0.2)])
def test_a_sinusoid_has_half_its_squared_amplitude_in_its_band(spectrum, window_s, ibi_s, lf_hz, hf_hz):
    intervals = clean_intervals(beats_at(swaying(910, ibi_s, ((lf_hz, 40), (hf_hz, 25)))))
    windows = [Stretch("", start_s, start_s + window_s) for start_s in range(0, 901 - window_s, 97)]
    values = measure(intervals, windows, window_s=window_s, spectrum=spectrum).values
    np.testing.assert_allclose(values["lf_ms2"], 40**2 / 2, rtol=0.03)
    np.testing.assert_allclose(values["hf_ms2"], 25**2 / 2, rtol=0.03)
    np.testing.assert_allclose(values["lf_hf"], 40**2 / 25**2, rtol=0.05)


@BOTH_SPECTRA
def test_a_broad_spectrum_agrees_with_scipys_periodogram_of_a_spline(spectrum):
    beats = beats_from(650 + 20 * np.random.default_rng(0).standard_normal(400))
    time_s, ibi_ms = beats.times_s[1:], 1000 * np.diff(beats.times_s)
    hz, density = periodogram(CubicSpline(time_s, ibi_ms)(np.arange(*time_s[[0, -1]], 0.25)), 4, "hann", 8192, "linear")
    expected = [density[(hz >= low) & (hz < high)].sum() * hz[1] for low, high in ((0.04, 0.15), (0.15, 0.4))]
    row = row_of(beats, spectrum=spectrum)
    assert [row["lf_ms2"], row["hf_ms2"]] == pytest.approx(expected, rel=0.03)


@BOTH_SPECTRA
def test_vlf_is_measured_where_two_cycles_fit(spectrum):
    beats = beats_at(swaying(1500, waves=((0.015, 30),)))
    assert row_of(beats, spectrum=spectrum)["vlf_ms2"] == pytest.approx(450, rel=0.02)
    assert row_of(beats, end_s=600, spectrum=spectrum)["notes"]["vlf_ms2"] == "too short: needs 667 s"


@BOTH_SPECTRA
@pytest.mark.parametrize("missing", [np.arange(20, 700, 45), np.arange(250, 400)], ids=["single beats", "two minutes"])
def test_missing_beats_do_not_dilute_the_power(spectrum, missing):
    row = row_of(beats_at(np.delete(swaying(600), missing)), spectrum=spectrum)
    assert (row["lf_ms2"], row["hf_ms2"]) == pytest.approx((450, 200), rel=0.05)


def test_no_difference_is_taken_across_a_rejected_beat():
    row = row_of(beats_from([800] * 10 + [1700] + [900] * 10))
    assert (row["mean_ibi_ms"], row["rmssd_ms"]) == pytest.approx((850, 0), abs=1e-6)


def test_a_state_pools_its_stretches_without_joining_them():
    intervals = clean_intervals(beats_from([800] * 100 + [900] * 100 + [1000] * 100))
    first, second = by_state(intervals, [Stretch("a", 0, 80), Stretch("b", 80, 170), Stretch("a", 170, 270)])
    assert (first["state"], first["duration_s"], first["usable_fraction"]) == ("a", 180, 1)
    assert (first["mean_ibi_ms"], first["rmssd_ms"], first["lf_ms2"]) == pytest.approx((900, 0, 0), abs=1e-6)
    assert first["sdnn_ms"] == pytest.approx(np.std([800, 1000] * 100, ddof=1))
    assert second["mean_ibi_ms"] == pytest.approx(900)


def test_short_stretches_do_not_add_up_to_a_spectrum():
    stretches = [Stretch("a", start_s, start_s + 30) for start_s in range(0, 300, 60)]
    (row,) = by_state(clean_intervals(beats_at(swaying(300))), stretches)
    assert (row["lf_ms2"], row["notes"]["lf_ms2"]) == (None, "too short: needs 50 s")


@pytest.mark.parametrize(
    ("length_s", "missing", "flagged"),
    [
        (10, {"lf_ms2", "hf_ms2", "lf_hf"}, False),
        (49, {"lf_ms2", "lf_hf"}, False),
        (50, set(), True),
        (120, set(), False),
    ],
)
def test_a_band_needs_two_cycles_and_lf_is_flagged_under_two_minutes(length_s, missing, flagged):
    row = row_of(beats_at(swaying(200)), 20, 20 + length_s)
    assert {name for name in ALL_MEASURES if row[name] is None} == missing | {"vlf_ms2"}
    assert row["notes"].get("lf_ms2", "").startswith("short") == flagged


def test_a_window_counts_from_80_percent_and_has_no_measures_below():
    intervals = clean_intervals(beats_at(np.r_[0:49, 73:121]))
    enough, damaged = measure(intervals, sliding([Stretch("", 0, 120)], 60, 60), window_s=60).rows()
    assert (enough["usable_fraction"], enough["counts"], enough["mean_ibi_ms"]) == (0.8, True, 1000)
    assert not damaged["counts"]
    assert all(damaged[name] is None and "80%" in damaged["notes"][name] for name in ALL_MEASURES)


@BOTH_SPECTRA
def test_a_window_depends_only_on_the_beats_inside_it(spectrum):
    times_s = swaying(400)
    windows = [Stretch("", 0, 300), Stretch("", 100, 160), Stretch("", 330, 345)]
    among = measure(clean_intervals(beats_at(times_s)), windows, spectrum=spectrum).rows()[1]
    alone = row_of(beats_at(times_s[(times_s >= 100) & (times_s <= 160)]), 100, 160, spectrum=spectrum)
    assert [among[name] for name in ALL_MEASURES] == pytest.approx([alone[name] for name in ALL_MEASURES])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("times_s", [[1], [1, 2], [1, 50, 99], range(1, 100)])
def test_whatever_is_missing_is_none_with_a_reason(times_s):
    intervals, spans = clean_intervals(beats_at(times_s)), [Stretch("a", 0, 100), Stretch("b", 500, 600)]
    rows = measure(intervals, spans).rows() + by_state(intervals, spans)
    json.dumps(rows, allow_nan=False)
    assert all(row["lf_hf"] is None for row in rows)
    assert all(name in row["notes"] for row in rows for name in ALL_MEASURES if row[name] is None)
    assert measure(intervals, []).rows() == by_state(intervals, []) == []
