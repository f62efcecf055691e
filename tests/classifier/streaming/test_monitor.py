import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.beats import detect_beats
from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from analysis.simulate.heart import simulate_beats
from analysis.streams import BeatFile, Beats, Signal
from benchmarks import live_steps, mitdb
from benchmarks.live_beats import streamed_beats
from classifier.drives import LabelledDrive
from classifier.evaluation import evaluate
from classifier.streaming.hysteresis import Hysteresis, Rule
from classifier.streaming.monitor import Monitor, learnt_scheme, watch
from tests.classifier import simulated
from tests.classifier.streaming.watched import ecg, model

RATE_HZ = 130.238


@pytest.fixture(scope="module")
def samples():
    return ecg(150, 135, RATE_HZ)


@pytest.fixture(scope="module")
def whole(samples):
    return Monitor(model(), rate_hz=RATE_HZ).push_samples(samples)


def watched(beats, recipe="live-fast", scheme="overload", **options):
    return list(watch(model(recipe, scheme), BeatFile(beats), **options))


def test_the_baseline_fills_for_two_minutes_and_then_each_second_has_a_state(whole):
    assert [reading.t_s for reading in whole] == list(range(1, len(whole) + 1))
    assert {reading.status for reading in whole[:120]} == {"baseline"}
    assert whole[59].baseline == pytest.approx(0.5, abs=0.03)
    assert {reading.state for reading in whole[124:135]} == {"normal"}
    assert (whole[-1].state, whole[-1].warning) == ("overload", True)
    assert whole[-1].measures["mean_ibi_ms"] == pytest.approx(0.8, abs=0.06)
    assert sum(reading.alarm for reading in whole) == 1


def test_chunk_size_restarts_and_the_future_change_no_answer(samples, whole):
    known = samples[: round(143.5 * RATE_HZ)]
    monitor, readings, rng = Monitor(model(), rate_hz=RATE_HZ), [], np.random.default_rng(0)
    while monitor.next_sample < len(known):
        readings += monitor.push_samples(known[monitor.next_sample :][: rng.choice([1, 7, 130, 131, 900])])
        if rng.random() < 0.1:
            monitor = Monitor(model(), rate_hz=RATE_HZ, saved=json.loads(json.dumps(monitor.save(), allow_nan=False)))
    assert readings == whole[:143]


@pytest.mark.parametrize("recipe", ["live-fast", "live-ann", "personal-ann"])
def test_beats_with_faults_give_the_same_answers_piece_by_piece_with_no_later_beat_in_view(recipe):
    times_s = live_steps.stepped(51, step_s=700, end_s=760).times_s
    times_s = np.delete(times_s, [200, 201, 500, 640, *range(300, 340)])
    beats = Beats(times_s, np.array([[0, times_s[296]], [times_s[297], 760]]), 0.0, 760.0)
    monitor, readings = Monitor(model(recipe)), []
    for until_s in [*np.cumsum(np.random.default_rng(1).uniform(0.1, 12, 100)), 760]:
        past = Beats(times_s[times_s <= until_s], beats.usable_s, 0.0, until_s)
        readings += monitor.push_beats(past, until_s)
        monitor = Monitor(model(recipe), saved=monitor.save())
    assert readings == watched(beats, recipe)
    assert {"no_signal", "recovering", "watching"} <= {reading.status for reading in readings}


def test_the_probabilities_are_the_models_own():
    beats = live_steps.stepped(52, step_s=200, end_s=300)
    reading = watched(beats, "live-ann")[259]
    end_s = beats.times_s[beats.times_s <= 260][-1]
    offline = model("live-ann").predict(LabelledDrive("", "", "drive", beats, ()), end_s=end_s + 1e-6)
    assert list(reading.probabilities.values()) == pytest.approx(offline.probabilities[0], abs=0.02)
    assert list(reading.measures.values()) == pytest.approx([each[0] for each in offline.measures.values()], abs=0.01)


def test_memory_does_not_grow_with_the_drive():
    beats, monitor, sizes = simulate_beats([], 7200, scheme=SCHEMES["overload"], seed=3), Monitor(model()), []
    for until_s in (900, 7200):
        monitor.push_beats(beats, until_s)
        sizes.append(len(json.dumps(monitor.save())))
    assert sizes[1] < 1.3 * sizes[0]
    monitor = Monitor(model(), rate_hz=100)
    monitor.push_samples(np.zeros(360_000))
    assert len(monitor._samples) <= 2000


@pytest.mark.parametrize(("fault", "status"), [("lost", "no_signal"), ("flat", "no_signal"), ("noise", "poor_signal")])
def test_a_bad_signal_is_never_a_state_and_the_monitor_recovers(fault, status):
    spoilt = ecg(170, 170, 100.0).copy()
    spoilt[13000:14500] = {"lost": np.nan, "flat": 0.3, "noise": np.random.default_rng(0).normal(0, 1, 1500)}[fault]
    readings = Monitor(model(), rate_hz=100).push_samples(spoilt)
    during = readings[134 if fault == "noise" else 130 : 145]
    assert {(each.status, each.state, each.probability, each.warning) for each in during} == {
        (status, None, None, False)
    }
    assert readings[129].state == readings[-1].state == "normal"
    assert not any(reading.alarm for reading in readings)


def test_live_fast_sees_a_step_of_12_percent_within_15_s_and_is_quiet_before():
    fast, slow = (
        [live_steps.outcome(model(r), live_steps.stepped(s)) for s in range(2000, 2000 + count)]
        for r, count in (("live-fast", 20), ("live-ann", 3))
    )
    assert sum(each.delay_s <= 15 and not each.false_alarms for each in fast) >= 16
    assert np.median([each.delay_s for each in fast]) <= 8
    assert all(15 < each.delay_s < 120 for each in slow)


@pytest.mark.parametrize("recipe", ["live-fast", "live-ann"])
@pytest.mark.parametrize("name", SCHEMES)
def test_both_recipes_warn_under_every_scheme(name, recipe):
    scheme = SCHEMES[name]
    beats = simulate_beats(
        [Onset(0, scheme.baseline), Onset(200, scheme.names[-1])], 360, scheme=scheme, seed=50, effect=2
    )
    readings, learnt = watched(beats, recipe, name), learnt_scheme(model(recipe, name))
    assert readings[150].state == learnt.baseline
    assert readings[-1].warning
    assert tuple(readings[-1].probabilities) == learnt.names


@pytest.mark.parametrize("recipe", ["live-fast", "personal-ann"])
def test_a_known_participant_is_watched_with_their_own_measures(recipe):
    personal, beats = model(recipe), live_steps.stepped(1, step_s=100, end_s=130)
    known = {name: replace(personal.known["S0"], measures=own) for name, own in (("A", (0, 1)), ("B", (1, 2)))}
    own, others = (list(watch(replace(personal, known=known), BeatFile(beats), participant=who))[-1] for who in known)
    assert own.measures == others.measures
    assert own.probabilities != others.probabilities


@pytest.mark.parametrize("recipe", ["ibi-cnn", "scalogram-cnn"])
def test_models_of_pictures_can_watch_too(recipe):
    settings = simulated.quick(recipe, options={"baseline_s": 20})
    pictures = evaluate(simulated.study(3, stretch_s=120), simulated.DROWSINESS, settings).model
    readings = list(watch(pictures, Signal(ecg(170, 170, 100.0)[:3200], 100, "ECG")))
    assert sum(readings[-1].probabilities.values()) == pytest.approx(1, abs=1e-3)


def test_a_monitor_saved_by_a_later_version_is_refused():
    with pytest.raises(InputError, match="newer Wakemark"):
        Monitor(model(), saved={"format": 2})


def test_hysteresis_ignores_a_flicker_and_holds_a_warning_through_one():
    hysteresis, shares = Hysteresis(0, 0), [0.9, 0.9, 0.1, 0.55, 0.55, 0.55, 0.9, 0.9, 0.9, 0.1, 0.1, 0.5, *[0.1] * 5]
    steps = [(hysteresis.step(t, [1 - p, p], Rule(), False), hysteresis.held) for t, p in enumerate(shares, 1)]
    assert [held for _, held in steps] == [0] * 8 + [1] * 8 + [0]
    assert [at for at, (alarm, _) in enumerate(steps) if alarm] == [8]


def test_streamed_beats_agree_with_the_offline_detector_on_hard_records(real_data):
    """A minute of each of the hardest; the benchmark takes all of every record."""
    hard = [each for each in mitdb.read_records(real_data) if each.name in ("104", "108", "200", "208", "210", "228")]
    excerpts = [each._replace(samples=each.samples[360 * 60 : 360 * 120]) for each in hard]
    offline = [each._replace(beats_s=detect_beats(each.samples, 360).times_s) for each in excerpts]
    streamed = [streamed_beats(each.samples, 360) for each in excerpts]
    settled = [each._replace(beats_s=each.beats_s[each.beats_s < 58]) for each in offline]
    assert mitdb.f1(settled, [times_s[times_s < 58] for times_s in streamed], 0.15) >= 0.995
