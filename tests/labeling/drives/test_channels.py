import numpy as np
import pytest

from analysis.alignment import trigger_edges
from analysis.errors import InputError
from labeling.drives.channels import other_channel
from labeling.drives.services import change_stream
from tests.analysis.readers.making import ecg, write_edf, write_xdf
from tests.labeling.making import add_drive, work


def pulse(times_s, at_s):
    return ((times_s >= at_s) & (times_s < at_s + 0.5)).astype(float)


def edge_s(stream, name):
    stream.refresh_from_db()
    signal, late_s = other_channel(stream, name)
    return float(trigger_edges(signal)[0]) + late_s


def two_devices(study, folder, *markers):
    heart_s, light_s = 500 + np.arange(5000) / 250, 503 + np.arange(1500) / 100
    streams = [("Heart", "ECG", 250, heart_s, ecg()), ("Light", "Misc", 100, light_s, pulse(light_s, 510)), *markers]
    return add_drive(study, signal=write_xdf(folder / "lab.xdf", streams)).signal


def test_a_device_that_started_later_is_put_on_the_ecg_s_time(study, tmp_path):
    stream = two_devices(study, tmp_path, ("Notes", "Markers", 0, [509.0], ["go"]))
    assert edge_s(stream, "Light") == pytest.approx(10, abs=0.011)


def test_a_device_whose_start_is_unknown_is_refused(study, tmp_path):
    with pytest.raises(InputError, match="when the device of 'Light' started"):
        edge_s(two_devices(study, tmp_path), "Light")


def test_a_corrected_rate_holds_for_the_other_channels_too(study, tmp_path):
    path = write_edf(tmp_path / "lab.edf", {"ECG": ecg(), "Light": pulse(np.arange(5000) / 250, 10)})
    stream = change_stream(stream=add_drive(study, signal=path).signal, rate_hz=200)
    work()
    assert edge_s(stream, "Light") == pytest.approx(12.5, abs=0.01)
