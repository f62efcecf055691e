from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest

from analysis.readers import read_signal
from analysis.streams import BeatFile
from benchmarks.live_steps import stepped
from classifier.streaming.monitor import Monitor, watch
from labeling.drives import derived
from labeling.live import watching
from labeling.results import stored
from tests.classifier.streaming.watched import ecg, model
from tests.labeling.making import client_of


@pytest.fixture
def samples():
    return ecg(170, 170, 100.0)


def test_the_page_gets_the_very_readings_that_watch_gives(device, samples):
    edges = [0, 5000, 10000, 12210, 12211, 12290, 12480, 13000]
    for number, (first, stop) in enumerate(pairwise(edges)):
        answer = device.post(number=number, start_s=first / 100, rate_hz=100, samples=samples[first:stop].tolist())
        assert answer.status_code == 201
    screen = device.screen()
    expected = Monitor(model("live-fast", "drowsiness"), rate_hz=100).push_samples(samples[:13000])
    assert screen["readings"] == [asdict(reading) for reading in expected]
    assert (screen["link"], screen["readings"][-1]["state"]) == ("current", "normal")
    assert [reading["t_s"] for reading in device.screen(after_s=128)["readings"]] == [129, 130]
    assert device.screen(after_s=130)["strip"] is None
    strip = screen["strip"]
    at = [round((beat_s - strip["start_s"]) * strip["rate_hz"]) for beat_s in strip["beats_s"][-8:]]
    assert min(strip["trace"][index] for index in at) > 0.6 * max(strip["trace"])


def test_a_repeated_chunk_counts_once_and_a_changed_one_is_refused(device, samples):
    assert [device.second(samples, 0), device.second(samples, 0), device.second(-samples, 0)] == [201, 200, 409]
    assert bytes(device.live.chunks.get().content) == samples[:100].tobytes()


def test_a_chunk_that_is_a_little_late_is_waited_for(device, samples):
    for number in (0, 1, 3, 4):
        device.second(samples, number)
    assert device.screen()["watched_s"] == 2
    device.second(samples, 2)
    assert [reading["status"] for reading in device.screen()["readings"]] == ["baseline"] * 5


def test_a_missing_chunk_shows_as_no_signal_and_still_reaches_the_drive_if_it_ever_comes(device, samples):
    for number in (1, 2, 3, 4, 6, 7, *range(9, 20)):
        device.second(samples, number)
    assert device.screen()["link"] == "behind"
    device.wait(3)
    shown = device.screen()["readings"]
    assert [reading["t_s"] for reading in shown if reading["status"] == "no_signal"] == [1, 6, 9]
    assert device.second(samples, 5) == 201
    assert device.screen()["readings"] == shown

    signal = device.finish().signal
    expected = samples[:2000].copy()
    expected[:100] = expected[800:900] = np.nan
    kept = read_signal(signal.originals[0])
    np.testing.assert_array_equal(kept.samples, expected)
    assert (kept.rate_hz, signal.ready, device.live.chunks.count()) == (100, True, 0)
    assert device.second(samples, 20) == 409


def test_a_device_that_falls_silent_is_not_current(device, samples):
    assert device.screen()["link"] == "waiting"
    device.second(samples, 0)
    device.wait(5)
    assert device.screen()["link"] == "silent"
    position = client_of(None).get(f"{device.address}chunks/", headers=device.headers).json()
    assert (position["next_number"], position["received_s"], position["idle_s"] >= 5) == (1, 1, True)


def test_intervals_are_watched_and_saved_with_their_gaps(device):
    times_s = stepped(50, 0.2, 200, 260).times_s.round(3)
    rr_ms = (1000 * np.diff(times_s)).round()
    rr_ms[30] *= -1
    for number, first in enumerate(range(0, len(rr_ms), 7)):
        if number != 2:
            assert (
                device.post(number=number, start_s=times_s[first], rr_ms=rr_ms[first:][:7].tolist()).status_code == 201
            )
        if number == 3:
            device.wait(3)
    screen = device.screen()
    assert screen["readings"][-1]["warning"]
    assert screen["strip"]["beats_s"][-3:] == pytest.approx(times_s[-3:])

    beats = derived.drive_beats(device.finish().signal)
    assert beats.usable_s == pytest.approx(times_s[[0, 14, 21, 30, 31, -1]].reshape(3, 2), abs=1e-4)
    again = watch(model("live-fast", "drowsiness"), BeatFile(beats))
    assert [reading.state for reading in again] == [reading["state"] for reading in screen["readings"]]


def test_two_processes_that_watch_the_same_second_store_it_once(device, samples):
    device.second(samples, 0)
    stale = device.live
    device.second(samples, 1)
    stale.received_s = 2
    watching.advance(stale)
    assert [reading["t_s"] for reading in device.screen()["readings"]] == [1, 2]


def test_the_signal_is_kept_even_when_the_model_is_gone(device, samples, run):
    run.file(stored.MODEL).unlink()
    assert [device.second(samples, number) for number in range(12)] == [201] * 12
    assert "missing from the data folder" in device.screen()["problem"]
    assert device.page.get(f"/live-drives/{device.pk}/").status_code == 200
    assert device.finish().signal.facts["duration_s"] == 12


def test_bad_chunks_are_refused_with_their_cause_and_nothing_is_lost(device, samples):
    device.second(samples, 0), device.second(samples, 3)
    good = {"number": 1, "start_s": 1, "rate_hz": 100, "samples": [0.5, None]}
    intervals = {"rate_hz": ..., "samples": ...}
    for change, status, words in [
        ({"samples": []}, 400, "list of 1 to"),
        ({"samples": "1 2"}, 400, "list of 1 to"),
        *(({"samples": [bad]}, 400, "Give numbers") for bad in ("1", True, [1], 10**400, 1e300)),
        ({"samples": [0] * 6001}, 400, "at most 60 s"),
        ({"number": 2**40}, 400, "number"),
        ({"start_s": "nan"}, 400, "start_s"),
        ({"rate_hz": ...}, 400, "either samples"),
        ({"rr_ms": [800]}, 400, "either samples"),
        *((intervals | {"rr_ms": bad}, 400, "milliseconds") for bad in ([0.8], [1.1], [800, 0], [800, None])),
        (intervals | {"rr_ms": [1e12]}, 400, "48 h"),
        (intervals | {"rr_ms": [800]}, 409, "began with ECG samples at 100 Hz"),
        ({"rate_hz": 200}, 409, "began with"),
        ({"start_s": 0.99}, 409, "before chunk 0 ends"),
        ({"start_s": 2.99}, 409, "before chunk 1 ends"),
    ]:
        answer = device.post(**{key: value for key, value in (good | change).items() if value is not ...})
        assert (answer.status_code, words in answer.content.decode()) == (status, True), change
    assert device.live.chunks.count() == 2
    assert device.post(**good).status_code == 201


@pytest.mark.parametrize("values", [[None], [1], [1e15, -1e15] * 300, [None] * 300])
def test_the_oddest_samples_can_be_shown_and_saved(device, values):
    assert device.post(number=0, start_s=0, rate_hz=130.238, samples=values).status_code == 201
    assert len(device.screen()["strip"]["trace"]) == len(values)
    assert device.finish().signal.originals[0].exists()
