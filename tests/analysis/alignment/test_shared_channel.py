import numpy as np
import pytest

from analysis.alignment import from_shared_channel
from analysis.clock import Clock
from analysis.errors import InputError
from analysis.readers import read_channel
from tests.analysis.breathing import breathing, record, worst_error_s

CHEST = breathing(0)


@pytest.mark.parametrize(
    ("true", "a_s", "b_s", "gain"),
    [
        (Clock(0, 0), 300, 300, 1),
        (Clock(187.321, 2000), 1800, 1800, 0.01),
        (Clock(-245.5, -2000), 1500, 1800, -300),
        (Clock(12.34, 35), 900, 900, -1),
        (Clock(2000, -700), 3000, 200, 1),
    ],
)
def test_breathing_at_two_rates_gives_the_clock_within_20_ms(true, a_s, b_s, gain):
    found = from_shared_channel(record(CHEST, a_s, 100), record(CHEST, b_s, 500, true, gain=gain))
    assert worst_error_s(found.clock, true, b_s) < 0.02
    assert found.confidence > 0.9


def test_very_regular_breathing_does_not_slip_a_breath():
    chest, true = breathing(1, irregularity=0.02), Clock(61.7, 1200)
    found = from_shared_channel(record(chest, 600, 100), record(chest, 600, 32, true))
    assert worst_error_s(found.clock, true, 600) < 0.02


def test_dropouts_flat_stretches_and_jolts_are_ridden_out():
    true = Clock(33.3, 900)
    a, b = record(CHEST, 1500, 50), record(CHEST, 1500, 100, true)
    a.samples[50_000:56_000], b.samples[30_000:60_000] = 0, np.nan
    a.samples[65_000:65_500] *= 300
    assert worst_error_s(from_shared_channel(a, b).clock, true, 1500) < 0.02


def test_a_recorder_that_lost_samples_unmarked_is_refused():
    skipping = record(lambda time_s: CHEST(time_s + 5 * (time_s > 1200)), 1800, 25)
    with pytest.raises(InputError, match=r"at shifts 5\.0 s apart"):
        from_shared_channel(record(CHEST, 1800, 50), skipping)


def test_a_short_overlap_admits_that_its_drift_is_unsure():
    true = Clock(1100, -2000)
    found = from_shared_channel(record(CHEST, 1200, 100), record(CHEST, 1200, 100, true, seed=1))
    assert abs(found.clock.offset_s - true.offset_s) < 0.02
    assert worst_error_s(found.clock, true, 1200) < 3 * found.error_s
    assert found.confidence < 0.5


@pytest.mark.parametrize(("name", "channel"), [("faros.EdF", "ECG"), ("a103l.hea", "PLETH")])
def test_a_real_ecg_or_pulse_serves_as_the_shared_channel(real_data, name, channel):
    signal, true = read_channel(real_data / "devices" / name, channel=channel), Clock(47.123, -1500)
    samples = signal.samples / signal.samples.std()

    def body(time_s):
        return np.interp(time_s * signal.rate_hz, np.arange(len(samples)), samples)

    length_s = signal.duration_s - 60
    found = from_shared_channel(record(body, length_s, 250), record(body, length_s, 130, true, gain=-2))
    assert worst_error_s(found.clock, true, length_s) < 0.005


@pytest.mark.parametrize("duration_s", [60, 600])
@pytest.mark.parametrize("irregularity", [0.02, 0.12])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_someone_else_breathing_at_the_same_rate_is_refused(duration_s, irregularity, seed):
    a, b = (record(breathing(s, irregularity=irregularity), duration_s, 25, seed=s) for s in (seed, seed + 10))
    with pytest.raises(InputError, match="share nothing"):
        from_shared_channel(a, b)


@pytest.mark.parametrize("source", [lambda t: np.sin(1.5 * t), lambda t: CHEST(t % 60)], ids=["sine", "loop"])
def test_a_signal_that_repeats_exactly_is_refused(source):
    with pytest.raises(InputError, match="repeat too evenly"):
        from_shared_channel(record(source, 400, 25, noise=0.01), record(source, 400, 50, Clock(71), noise=0.01))


def test_a_flat_or_brief_channel_is_named():
    good = record(CHEST, 100, 25)
    with pytest.raises(InputError, match=r"of b\.csv is flat"):
        from_shared_channel(good, record(CHEST, 100, 25, gain=0), names=("a.csv", "b.csv"))
    with pytest.raises(InputError, match=r"of a\.csv lasts 5\.0 s"):
        from_shared_channel(record(CHEST, 5, 25), good, names=("a.csv", "b.csv"))
