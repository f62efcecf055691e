import numpy as np
import pytest

from analysis.beats import detect_beats
from analysis.errors import InputError
from analysis.intervals import clean_intervals
from analysis.recordings import load_beats
from benchmarks.mitdb import f1, read_records


def test_the_cardiologists_beats_are_found_whichever_way_up(real_data):
    records = read_records(real_data)
    found = [detect_beats(record.samples, record.rate_hz).times_s for record in records]
    assert f1(records, found, 0.150) >= 0.998
    assert f1(records, found, 0.025) >= 0.96
    for record, times_s in zip(records, found, strict=True):
        assert np.array_equal(detect_beats(-record.samples, record.rate_hz).times_s, times_s)


def test_one_reference_beat_excuses_only_one_detection(real_data):
    record = read_records(real_data)[0]
    assert f1([record], [np.sort(np.r_[record.beats_s, record.beats_s + 0.01])], 0.15) == pytest.approx(2 / 3)


@pytest.mark.parametrize("name", ["faros-hum.EDF", "biopac-noise.acq", "shimmer-hum.csv.gz"])
def test_a_recording_without_beats_is_reported(real_data, name):
    with pytest.raises(InputError, match=f"{name} has no heartbeats"):
        load_beats(real_data / "devices" / name)


def test_time_before_and_after_the_electrodes_were_on_is_unusable(real_data):
    beats = load_beats(real_data / "devices" / "faros.EdF")
    assert beats.usable_s[[0, -1], [0, 1]] == pytest.approx([155, 1470], abs=5)
    assert clean_intervals(beats).kept.mean() > 0.99


def test_deep_inverted_t_waves_are_not_beats(real_data):
    beats = load_beats(real_data / "devices" / "biopac.acq")
    assert len(beats.times_s) == 68
    assert clean_intervals(beats).kept.all()


def test_noisy_downward_beats_are_read(real_data):
    beats = load_beats(real_data / "devices" / "bare-column.csv", rate_hz=256)
    assert (len(beats.times_s), beats.inverted) == (22, True)


def test_the_steps_into_a_flat_ending_are_no_beats(real_data):
    for path in sorted((real_data / "study-arithmetic").glob("*-arithmetic.edf"))[:12]:
        assert 58 < load_beats(path).times_s[-1] < 60.05, path.name
