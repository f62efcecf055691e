import numpy as np
import pytest

from analysis.beats import detect_beats, display_trace, ecg_score
from tests.analysis.hearts import ecg, swaying

RATE_HZ = 250
TRUE_S = swaying(120)
CLEAN = ecg(TRUE_S, 120, RATE_HZ)
TIME_S = np.arange(len(CLEAN)) / RATE_HZ
NOISE = np.random.default_rng(1).standard_normal(len(CLEAN))


def assert_finds(beats, true_s, within_s=0.001):
    np.testing.assert_allclose(beats.times_s, true_s, rtol=0, atol=within_s)


@pytest.mark.parametrize("rate_hz", [100, 128, 130.238, 199, 360, 513.625, 1000, 2000])
def test_peaks_are_placed_between_samples_at_any_rate(rate_hz):
    beats = detect_beats(ecg(TRUE_S, 120, rate_hz), rate_hz)
    assert_finds(beats, TRUE_S)
    assert beats.usable_fraction == 1


@pytest.mark.parametrize("samples", [CLEAN * 1e-9, CLEAN * 1e9, CLEAN * 500 + 2**23, (CLEAN * 200).astype(np.int16)])
def test_unit_and_offset_do_not_matter(samples):
    assert_finds(detect_beats(samples, RATE_HZ), detect_beats(CLEAN, RATE_HZ).times_s, 0.0002)


def test_swapped_leads_give_the_very_same_beats_and_are_reported():
    upright, swapped = detect_beats(CLEAN, RATE_HZ), detect_beats(-CLEAN, RATE_HZ)
    assert (upright.inverted, swapped.inverted) == (False, True)
    assert np.array_equal(upright.times_s, swapped.times_s)


def test_a_given_polarity_overrides_the_vote():
    samples = ecg(TRUE_S, 120, RATE_HZ, waves=((0, 0.008, 1), (0.04, 0.008, -0.7)))
    assert_finds(detect_beats(samples, RATE_HZ), TRUE_S)
    assert_finds(detect_beats(samples, RATE_HZ, inverted=True), TRUE_S + 0.04)


@pytest.mark.parametrize(("s_wave", "lag_s", "inverted"), [(-1.3, 0, False), (-3, 0.04, True)])
def test_the_r_wave_is_timed_unless_the_s_wave_dwarfs_it(s_wave, lag_s, inverted):
    beats = detect_beats(ecg(TRUE_S, 120, RATE_HZ, waves=((0, 0.008, 1), (0.04, 0.008, s_wave))), RATE_HZ)
    assert_finds(beats, TRUE_S + lag_s, 0.002)
    assert beats.inverted == inverted


@pytest.mark.parametrize("bpm", [30, 45, 120, 180, 220])
def test_any_heart_rate_is_followed(bpm):
    true_s = swaying(60, 60 / bpm, ((0.1, 600 / bpm),))
    assert_finds(detect_beats(ecg(true_s, 60, RATE_HZ), RATE_HZ), true_s)


@pytest.mark.parametrize(
    "waves",
    [
        pytest.param(((0, 0.01, 1), (0.25, 0.035, 1.2)), id="tall T"),
        pytest.param(((0, 0.01, 1), (0.3, 0.045, -2)), id="deep inverted T"),
        pytest.param(((0, 0.012, 1), (0.4, 0.028, 0.8)), id="late pointed T"),
        pytest.param(((-0.2, 0.018, 0.45), (0, 0.01, 1), (0.25, 0.045, 0.3)), id="tall P"),
        pytest.param(((0, 0.035, 1), (0.28, 0.06, -0.5)), id="wide QRS"),
    ],
)
def test_other_waves_are_not_taken_for_beats(waves):
    beats = detect_beats(ecg(TRUE_S, 120, RATE_HZ, waves=waves), RATE_HZ)
    assert_finds(beats, TRUE_S, 0.005)
    assert not beats.inverted


def test_a_wholly_irregular_rhythm_is_read():
    true_s = np.cumsum(np.random.default_rng(0).gamma(4, 0.1, 150) + 0.28)
    assert_finds(detect_beats(ecg(true_s, true_s[-1] + 0.5, RATE_HZ), RATE_HZ), true_s)


def test_small_beats_between_far_taller_ventricular_ones_are_found():
    sound_s = np.arange(0.5, 59, 1.7)
    samples = ecg(sound_s, 60, RATE_HZ) + ecg(sound_s + 0.55, 60, RATE_HZ, waves=((0, 0.02, 5), (0.25, 0.06, -1)))
    assert_finds(detect_beats(samples, RATE_HZ), np.sort(np.r_[sound_s, sound_s + 0.55]), 0.003)


@pytest.mark.parametrize("gain", [0.05, 10])
def test_a_sudden_change_of_gain_loses_no_beat(gain):
    assert_finds(detect_beats(CLEAN * np.where(TIME_S > 60, gain, 1), RATE_HZ), TRUE_S)


@pytest.mark.parametrize("rate_hz", [100, 250, 1000])
@pytest.mark.parametrize("mains_hz", [50.1, 59.9])
def test_an_ecg_under_hum_and_wander_is_still_read(rate_hz, mains_hz):
    time_s = np.arange(120 * rate_hz) / rate_hz
    samples = ecg(TRUE_S, 120, rate_hz) + 10 * np.sin(2 * np.pi * mains_hz * time_s) + 3 * np.sin(2 * time_s)
    assert_finds(detect_beats(samples, rate_hz), TRUE_S, 0.002)


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(0 * NOISE, id="flat"),
        pytest.param(0 * NOISE + 50, id="at the rail"),
        pytest.param(NOISE * np.nan, id="dropout"),
        pytest.param(NOISE * 0.01, id="faint noise"),
        pytest.param(NOISE, id="noise"),
        pytest.param(NOISE * 1e4, id="huge artefact"),
        pytest.param(np.sin(2 * np.pi * 50 * TIME_S), id="hum"),
    ],
)
def test_a_bad_stretch_yields_nothing_and_leaves_the_rest_alone(fault):
    beats = detect_beats(np.where((TIME_S > 50) & (TIME_S < 80), fault, CLEAN), RATE_HZ)
    assert not np.any((beats.times_s > 50) & (beats.times_s < 80))
    assert len(beats.usable_s) == 2
    assert beats.usable_fraction == pytest.approx(0.745, abs=0.015)
    away_s = beats.times_s[np.abs(beats.times_s - 65) > 16]
    np.testing.assert_allclose(away_s, TRUE_S[np.abs(TRUE_S - 65) > 16], rtol=0, atol=0.001)


def test_an_ecg_is_found_in_a_file_that_is_mostly_dead():
    samples = np.r_[np.tile(NOISE, 5), -CLEAN, np.zeros(300 * RATE_HZ)]
    beats = detect_beats(samples, RATE_HZ)
    assert_finds(beats, TRUE_S + 600)
    assert beats.inverted


def test_no_interval_spans_even_a_short_dropout():
    samples = np.where(np.abs(TIME_S - TRUE_S[40] - 0.4) < 0.05, np.nan, CLEAN)
    beats = detect_beats(samples, RATE_HZ)
    assert_finds(beats, TRUE_S)
    assert TRUE_S[40] < beats.usable_s[0, 1] < beats.usable_s[1, 0] < TRUE_S[41]


@pytest.mark.filterwarnings("error")
def test_stray_bad_samples_are_bridged():
    samples = CLEAN.copy()
    samples[::97], samples[5000], samples[9000] = np.nan, 1e30, np.inf
    assert_finds(detect_beats(samples, RATE_HZ), TRUE_S, 0.002)


NOT_ECG = {
    "empty": np.empty(0),
    "one second": CLEAN[:RATE_HZ],
    "zeros": 0 * NOISE,
    "constant": 0 * NOISE + 3.3,
    "missing": NOISE * np.nan,
    "white noise": NOISE,
    "drifting noise": NOISE.cumsum(),
    "crackle": np.random.default_rng(0).standard_cauchy(len(NOISE)),
    "hum": np.sin(2 * np.pi * 60 * TIME_S) + 0.01 * NOISE,
    "breathing": np.round(20 * np.sin(2 * np.pi * 0.25 * TIME_S)),
    "sine at a heart's rate": np.sin(2 * np.pi * 1.2 * TIME_S),
    "square wave": np.sign(np.sin(2 * np.pi * TIME_S + 0.1)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", NOT_ECG)
def test_what_is_no_ecg_has_no_beats(kind):
    beats = detect_beats(NOT_ECG[kind], RATE_HZ)
    assert (len(beats.times_s), beats.usable_s.shape, beats.usable_fraction) == (0, (0, 2), 0)
    assert ecg_score(NOT_ECG[kind], RATE_HZ) < 0.2


def test_an_ecg_outscores_the_pulse_and_trigger_that_keep_time_with_it():
    pulse = ecg(TRUE_S, 120, RATE_HZ, waves=((0.15, 0.06, 1), (0.35, 0.1, 0.5)), noise=0.001)
    trigger = ecg(TRUE_S, 120, RATE_HZ, waves=((0, 0.01, 5),), noise=0.001)
    assert ecg_score(CLEAN, RATE_HZ) > 0.9
    assert ecg_score(pulse, RATE_HZ) < 0.2
    assert ecg_score(trigger, RATE_HZ) < 0.2


def test_the_display_trace_loses_hum_and_wander_and_keeps_time_and_dropouts():
    time_s = np.arange(60_000) / 1000
    samples = np.sin(2 * np.pi * 5 * time_s) + 2 * np.sin(2 * np.pi * 50 * time_s) + 2 * np.sin(time_s / 2) + 100
    samples[40_000:41_000] = np.nan
    trace, rate_hz = display_trace(samples, 1000)
    assert (trace.dtype, rate_hz) == (np.float32, 250)
    assert np.flatnonzero(np.isnan(trace)).tolist() == list(range(10_000, 10_250))
    np.testing.assert_allclose(trace[1250:8000], np.sin(2 * np.pi * 5 * time_s[::4])[1250:8000], atol=0.02)
