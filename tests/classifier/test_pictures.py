import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from analysis.clock import Clock
from analysis.schemes import SCHEMES
from analysis.streams import Signal
from classifier.pictures import PUBLISHED_EDGES_MS, one_hot
from classifier.scalograms import RATE_HZ, frequencies_hz, resample, scalograms
from classifier.settings import Settings
from tests.classifier.simulated import quick, result, steady, study

OVERLOAD = SCHEMES["overload"]


def test_intervals_fall_in_the_bins_of_huang():
    (picture,) = one_hot(np.array([[600, 624.9, 625, 700, 1099, 1100, 1200, 599, 1201]]), PUBLISHED_EDGES_MS)
    assert picture.shape == (28, 9)
    assert picture.argmax(axis=0)[:7].tolist() == [0, 0, 1, 4, 23, 24, 27]
    assert picture.sum(axis=0).tolist() == [1] * 7 + [0, 0]


@pytest.mark.parametrize("size", [32, 64, 100, 224])
def test_a_scalogram_puts_each_tone_at_its_frequency_time_and_strength(size):
    time_s = np.arange(1280) / RATE_HZ
    low, high = (size * 2 // 3, size // 5)
    tones = np.sin(2 * np.pi * frequencies_hz(size)[[low, high], None] * time_s)
    (picture,) = scalograms(np.where(time_s < 5, tones[0], tones[1] / 2).astype(np.float32)[None] * 700, size)
    early, late = picture[:, size // 4], picture[:, 3 * size // 4]
    assert (early.argmax(), late.argmax()) == (low, high)
    assert late.max() / early.max() == pytest.approx(0.5, abs=0.02)
    assert np.argmax(picture[high] > late.max() / 2) == pytest.approx(size / 2, abs=1)


@pytest.mark.parametrize("size", [32, 100, 224])
def test_a_click_is_at_the_same_time_in_every_row_of_a_scalogram(size):
    window = np.zeros((1, 1280), np.float32)
    window[0, 639:641] = 1
    (picture,) = scalograms(window, size)
    middles = picture @ (np.arange(size) + 0.5) / picture.sum(axis=1)
    assert middles[: size * 3 // 4] == pytest.approx(size / 2, abs=0.06)


def test_the_ecg_is_resampled_onto_the_drives_clock_across_a_dropout():
    samples = np.sin(2 * np.pi * 3 * np.arange(10_000) / 500).astype(np.float32)
    samples[:500] = np.nan
    found = resample(Signal(samples, 500, "ECG"), Clock(100.1, 1000), 100.1, 120)
    expected = np.sin(2 * np.pi * 3 * np.arange(len(found)) / RATE_HZ / 1.001)
    assert np.isfinite(found).all()
    assert found[256:-128] == pytest.approx(expected[256:-128], abs=0.03)


def test_the_interval_cnn_learns_a_planted_effect_even_above_100_bpm_with_fitted_bins():
    drives = [steady(f"P{at}", [560 + 3 * at, 500 + 3 * at], 130, scheme=OVERLOAD) for at in range(3)]
    options = {"step_beats": 4, "epochs": 6, "beats": 16}
    fitted, published = (
        result(drives, quick("ibi-cnn", options=options | {"bins": bins}), OVERLOAD) for bins in ("fitted", "published")
    )
    assert fitted["balanced_accuracy"] > 0.9
    assert published["balanced_accuracy"] == 0.5


def test_the_scalogram_cnn_learns_a_planted_effect():
    def ecg(own):
        signal, clock = own.ecg()
        time_s = np.arange(len(signal.samples)) / signal.rate_hz
        tremor = 0.15 * np.sin(2 * np.pi * 8 * time_s) * (time_s > 150)
        return replace(signal, samples=(signal.samples + tremor).astype(np.float32)), clock

    drives = [replace(own, ecg=partial(ecg, own)) for own in study(3, OVERLOAD.names, 150, scheme=OVERLOAD, effect=0)]
    options = {"picture_px": 32, "width": 8, "epochs": 8, "learning_rate": 0.005, "step_s": 5}
    assert (
        result(drives, Settings("scalogram-cnn", ["unseen"], shuffles=0, options=options), OVERLOAD)[
            "balanced_accuracy"
        ]
        > 0.9
    )


def test_pictures_of_the_published_size_are_streamed_and_not_kept():
    drives = study(1, OVERLOAD.names, 100, scheme=OVERLOAD)
    drives[0].ecg()

    def peak_and_windows(step_s):
        tracemalloc.start()
        found = result(
            drives, quick("scalogram-cnn", ["personal"], options={"picture_px": 224, "step_s": step_s}), OVERLOAD
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, found["learning"]["windows"]

    (small, few), (large, many) = peak_and_windows(8), peak_and_windows(2)
    assert many > 3 * few
    assert large - small < (many - few) * 224 * 224 * 4 / 4
