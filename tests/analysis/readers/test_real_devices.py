"""Public files as equipment wrote them, against the facts published with them."""

import numpy as np
import pytest
import wfdb

from analysis.beats import detect_beats
from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import read_channel, read_signal
from analysis.streams import BeatFile, Signal
from tests.analysis.readers.making import compress_acq, write_text

SIGNALS = {
    "faros.EdF": ("ECG", 1000, 1540, True),
    "faros-hum.EDF": ("ECG", 500, 78, False),
    "plux.edf": ("ECG", 1000, 60, True),
    "opensignals.h5": ("channel_1", 1000, 300, True),
    "opensignals.txt": ("A2", 1000, 22.35, True),
    "biopac.acq": ("EKG - ERS100C", 1000, 61.9, True),
    "biopac-noise.acq": ("ECG - ECG100C", 2000, 65.7, False),
    "polar-h10.xdf": ("Polar H10 85530429", 130.238, 1873.2, True),
    "apple-watch.csv": ("Lead I", 513.625, 30.0, True),
    "a103l.hea": ("II", 250, 330, True),
    "a103l.mat": ("II", 250, 330, True),
    "shimmer-hum.csv.gz": ("TEST_EMG_CH1_24BIT_CAL", 512, 9.2, False),
    "commented-column.txt": ("ECG", 1000, 15, True),
    "iso-timestamps.csv": ("ecg", 1000, 10, True),
}


@pytest.fixture
def devices(real_data):
    return real_data / "devices"


@pytest.mark.parametrize("name", SIGNALS)
def test_a_device_file_gives_its_channel_rate_and_length(devices, name):
    channel, rate_hz, duration_s, has_beats = SIGNALS[name]
    signal = read_signal(devices / name)
    assert signal.channel == channel
    assert signal.rate_hz == pytest.approx(rate_hz, abs=0.001)
    assert signal.duration_s == pytest.approx(duration_s, abs=0.051)
    assert bool(len(detect_beats(signal.samples, signal.rate_hz).times_s)) == has_beats


@pytest.mark.parametrize("name", ["plux.edf", "opensignals.h5", "biopac.acq", "apple-watch.csv", "shimmer-hum.csv.gz"])
def test_the_format_is_told_by_content(devices, tmp_path, name):
    renamed = tmp_path / "recording.xlsx"
    renamed.write_bytes((devices / name).read_bytes())
    np.testing.assert_array_equal(read_signal(renamed).samples, read_signal(devices / name).samples)


@pytest.mark.parametrize(("name", "count"), [("biopac.acq", 10), ("polar-h10.xdf", 68)])
def test_markers_are_kept(devices, name, count):
    signal = read_signal(devices / name)
    assert len(signal.markers) == count
    assert all(0 <= marker.time_s <= signal.duration_s for marker in signal.markers)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("faros.EdF", "2019-03-01T16:12:43+01:00"),
        ("apple-watch.csv", "2021-12-17T12:58:58+08:00"),
        ("opensignals.txt", "2016-06-11T07:03:47.290000"),
        ("empatica-IBI.csv", "2019-03-01T15:15:01+00:00"),
        ("polar.hrm", "2014-12-15T19:59:34"),
    ],
)
def test_the_start_time_is_kept(devices, name, start):
    assert read_signal(devices / name).started_at.isoformat() == start


def test_empatica_intervals_keep_their_own_times(devices):
    beats = read_signal(devices / "empatica-IBI.csv").beats
    runs = [beats.times_s[(beats.times_s >= start) & (beats.times_s <= end)] for start, end in beats.usable_s]
    listed = np.loadtxt(devices / "empatica-IBI.csv", delimiter=",", skiprows=1)
    assert len(listed) == 49
    np.testing.assert_allclose(np.concatenate([run[1:] for run in runs]), listed[:, 0], atol=1e-3)
    np.testing.assert_allclose(np.concatenate([np.diff(run) for run in runs]), listed[:, 1], atol=1e-3)


def test_polar_hrm_gives_its_intervals(devices):
    beats = read_signal(devices / "polar.hrm").beats
    assert len(beats.times_s) - 1 == 19_001
    assert beats.duration_s == pytest.approx(9512.1, abs=0.05)


def test_a_bare_column_asks_for_its_rate(devices):
    with pytest.raises(ChoiceNeededError) as asked:
        read_signal(devices / "bare-column.csv")
    assert asked.value.setting == "rate_hz"
    signal = read_signal(devices / "bare-column.csv", rate_hz=256)
    assert detect_beats(signal.samples, signal.rate_hz).inverted


def test_the_matlab_half_of_a_wfdb_record_asks_for_its_rate(devices, tmp_path):
    alone = tmp_path / "a103l.mat"
    alone.write_bytes((devices / "a103l.mat").read_bytes())
    with pytest.raises(ChoiceNeededError) as asked:
        read_signal(alone)
    assert asked.value.setting == "rate_hz"
    signal = read_signal(alone, rate_hz=250)
    assert signal.duration_s == 330
    assert signal.channel in ("val 1", "val 2")


def test_a_wfdb_signal_file_alone_asks_for_its_header(real_data, tmp_path):
    (tmp_path / "100.dat").write_bytes((real_data / "mitdb" / "100.dat").read_bytes())
    with pytest.raises(InputError, match=r"\.hea"):
        read_signal(tmp_path / "100.dat")


def test_labchart_without_an_ecg_says_so_and_offers_its_channels(devices):
    with pytest.raises(ChoiceNeededError, match="has no ECG") as asked:
        read_signal(devices / "labchart-no-ecg.txt")
    assert len(asked.value.choices) == 9


def test_labchart_blocks_lie_at_their_own_times(devices):
    flow = read_channel(devices / "labchart-no-ecg.txt", channel="Flow")
    starts = np.flatnonzero(np.diff(np.isfinite(flow.samples), prepend=False))[::2]
    assert flow.rate_hz == 100
    assert len(starts) == 6
    assert starts[1] / 100 == pytest.approx(22 * 60 + 57.43, abs=0.01)
    assert flow.markers[0] == (pytest.approx(1.93), "INSPI")


def test_a_compressed_acq_gives_the_same_samples(devices, tmp_path):
    packed = read_signal(compress_acq(devices / "biopac.acq", tmp_path / "packed.acq"))
    plain = read_signal(devices / "biopac.acq")
    np.testing.assert_array_equal(packed.samples, plain.samples)
    assert packed.markers == plain.markers


@pytest.mark.parametrize("record", ["100", "108", "200", "208", "228"])
def test_bare_counts_and_bare_intervals_are_told_apart(real_data, tmp_path, record):
    name = str(real_data / "mitdb" / record)
    counts = wfdb.rdrecord(name, sampto=20_000, physical=False).d_signal[:, 0]
    marks = wfdb.rdann(name, "atr")
    intervals_ms = np.diff(marks.sample[np.isin(marks.symbol, list("NLRAVF"))]) * 1000 // 360
    claim = "# Sampling rate: 360 Hz"
    assert isinstance(read_signal(write_text(tmp_path / "a.txt", claim, *map(str, counts))), Signal)
    assert isinstance(read_signal(write_text(tmp_path / "b.txt", claim, *map(str, intervals_ms))), BeatFile)


def test_bare_counts_of_hum_are_not_taken_for_intervals(devices, tmp_path):
    hum = read_signal(devices / "faros-hum.EDF").samples
    counts = (512 + 250 * hum / np.abs(hum).max()).astype(int)
    with pytest.raises(ChoiceNeededError):
        read_signal(write_text(tmp_path / "a.txt", *map(str, counts)))
