import numpy as np
import pytest

from analysis.alignment import from_events, match_events, trigger_edges
from analysis.clock import Clock
from analysis.errors import InputError
from analysis.streams import Signal
from tests.analysis.breathing import worst_error_s


def test_one_pair_gives_the_offset_and_two_the_drift():
    assert from_events([(10, 12.5)]).clock == Clock(2.5, 0)
    clock = from_events([(1010, 1013), (10, 12)]).clock
    assert (clock.offset_s, clock.drift_ppm) == pytest.approx((1.99, 1000))


def test_a_third_pair_checks_the_clock():
    good, bad = (from_events([(0, 5), (100, 105 + slip_s), (200, 205)]) for slip_s in (0, 1))
    assert from_events([(0, 5), (200, 205)]).residual_s is None
    assert (good.residual_s, good.confidence) == pytest.approx((0, 1))
    assert bad.residual_s > 0.5
    assert bad.confidence < 0.1


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([], "no pair"),
        ([(1, np.nan)], "no pair"),
        ([(1, 5), (1, 9)], "different order"),
        ([(1, 9), (5, 2)], "different order"),
        ([(0, 0), (100, 200)], "differ by 100%"),
    ],
)
def test_impossible_pairs_are_refused(pairs, cause):
    with pytest.raises(InputError, match=cause):
        from_events(pairs)


@pytest.mark.parametrize("seed", range(10))
def test_trains_with_missing_and_extra_events_are_paired(seed):
    rng = np.random.default_rng(seed)
    true, events_s = Clock(rng.uniform(-200, 200), rng.uniform(-2000, 2000)), rng.uniform(0, 1200, 14)
    frames_s = np.ceil(true.to_drive(events_s) * 30) / 30
    pairs = match_events(np.r_[events_s[2:], rng.uniform(0, 1200, 3)], np.r_[frames_s[:-2], rng.uniform(0, 1200, seed)])
    assert [stream_s for stream_s, _ in pairs] == sorted(events_s[2:-2])
    assert worst_error_s(from_events(pairs).clock, true, 1200) < 0.05


def test_one_or_two_events_on_each_side_are_paired():
    assert match_events([3], [8]) == [(3, 8)]
    assert match_events([3, 603], [8, 608.5]) == [(3, 8), (603, 608.5)]


@pytest.mark.parametrize(
    ("stream_s", "drive_s", "cause"),
    [
        (np.arange(0, 300, 10), np.arange(3, 280, 10), "more than one way"),
        ([5], [1, 9], "more than one way"),
        ([0, 10], [0, 47], "Only 1 of 2"),
        ([], [1], "0 events"),
        (*np.random.default_rng(0).uniform(0, 600, (2, 40)), "fit one clock"),
    ],
)
def test_ambiguous_or_unrelated_trains_are_refused(stream_s, drive_s, cause):
    with pytest.raises(InputError, match=cause):
        match_events(stream_s, drive_s)


TIME_S = np.arange(20_000) / 1000
EDGES_S = [2.0, 7.25, 15.5]
PULSES = sum((edge_s <= TIME_S) & (edge_s + 0.2 > TIME_S) for edge_s in EDGES_S)
NOISE = np.random.default_rng(0).standard_normal(len(TIME_S))


def edges_of(samples):
    return trigger_edges(Signal(np.asarray(samples, np.float32), 1000, "Trigger")).tolist()


@pytest.mark.parametrize(
    "samples",
    [
        pytest.param(5 * PULSES, id="digital"),
        pytest.param(5 - 5 * PULSES, id="active low"),
        pytest.param(2 + PULSES + 0.05 * NOISE, id="noisy"),
        pytest.param(PULSES * np.select([TIME_S < 5, TIME_S < 10], [1, 255], 16), id="codes"),
        pytest.param(PULSES * (np.abs(TIME_S - 2.005) > 0.002), id="bouncing"),
        pytest.param(PULSES + (TIME_S < 1), id="high at the start"),
        pytest.param(np.where(np.abs(TIME_S - 11) < 1, np.nan, PULSES + (np.abs(TIME_S - 12) < 0.3)), id="dropout"),
    ],
)
def test_each_pulse_gives_one_edge(samples):
    assert edges_of(samples) == pytest.approx(EDGES_S, abs=0.001)


def test_a_square_wave_fires_on_its_way_up():
    assert edges_of(TIME_S % 4 >= 2) == pytest.approx([2, 6, 10, 14, 18], abs=0.001)


@pytest.mark.parametrize("samples", [0 * NOISE, NOISE, NOISE * np.nan, np.round(NOISE / 4) * 0.0003])
def test_a_line_without_pulses_has_no_edges(samples):
    assert edges_of(samples) == []
