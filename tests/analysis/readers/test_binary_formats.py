import zipfile
from datetime import datetime

import h5py
import numpy as np
import openpyxl
import pytest
import wfdb
from scipy.io import savemat

from analysis import limits
from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import companions, main_file, read_channel, read_signal
from tests.analysis.readers.making import breathing, ecg, intervals_ms, write_edf, write_mat73, write_text, write_xdf

ECG, BREATHING = ecg(), breathing()
TIMES = np.arange(len(ECG)) / 250


def assert_is_the_ecg(signal):
    assert signal.rate_hz == 250
    np.testing.assert_allclose(signal.samples, ECG, atol=2e-3)


def write_record(folder, name="drive", values=ECG):
    signals = np.column_stack([BREATHING[: len(values)], values])
    wfdb.wrsamp(name, 250, ["V", "mV"], ["Resp", "II"], signals, fmt=["16"] * 2, write_dir=str(folder))
    return folder / f"{name}.hea"


@pytest.mark.parametrize("bdf", [False, True])
def test_edf_and_bdf_give_samples_markers_and_start(tmp_path, bdf):
    path = write_edf(tmp_path / "a", {"Resp": BREATHING, "EKG": ECG}, bdf=bdf, annotations=[(2.5, "Überholen")])
    signal = read_signal(path)
    assert_is_the_ecg(signal)
    assert (signal.channel, signal.channels) == ("EKG", ("Resp", "EKG"))
    assert signal.markers == ((2.5, "Überholen"),)
    assert signal.started_at == datetime(2024, 3, 15, 9, 30)


def test_a_discontinuous_edf_keeps_its_pause_as_a_gap(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"ECG": ECG}, annotations=[(0.5, "start")])
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(10, 20):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 30))
    path.write_bytes(data)
    samples = read_signal(path).samples
    assert np.isnan(samples[2500:10_000]).all()
    np.testing.assert_allclose(np.delete(samples, np.s_[2500:10_000]), ECG, atol=1e-3)


def test_an_edf_that_was_never_closed_is_read_with_a_note(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"ECG": ECG})
    data = path.read_bytes()
    path.write_bytes(data[:236] + b"-1      " + data[244:] + b"\0\0")
    signal = read_signal(path)
    assert_is_the_ecg(signal)
    assert "did not close" in signal.notes[0]


def test_an_unnamed_ecg_is_found_by_its_signal(tmp_path):
    signal = read_signal(write_edf(tmp_path / "a.edf", {"A1": BREATHING, "A2": ECG}))
    assert signal.channel == "A2"
    assert "looks most like" in signal.notes[0]


@pytest.mark.parametrize("second", ["ECG 2", "Aux"])
def test_a_dead_lead_gives_way_to_a_live_one(tmp_path, second):
    signal = read_signal(write_edf(tmp_path / "a.edf", {"ECG 1": ECG * 0, second: ECG}))
    assert signal.channel == second
    assert "'ECG 1' shows no clear beats" in signal.notes[0]


@pytest.mark.parametrize("asked", ["Resp belt", "resp BELT", "resp", "2"])
def test_a_channel_is_chosen_by_name_or_number(tmp_path, asked):
    path = write_edf(tmp_path / "a.edf", {"ECG": ECG, "Resp belt": BREATHING})
    assert read_channel(path, channel=asked).channel == "Resp belt"


@pytest.mark.parametrize("asked", [None, "pulse"])
def test_a_missing_channel_is_asked_for(tmp_path, asked):
    with pytest.raises(ChoiceNeededError) as error:
        read_channel(write_edf(tmp_path / "a.edf", {"ECG": ECG, "Resp": BREATHING}), channel=asked)
    assert (error.value.setting, error.value.choices) == ("channel", ("ECG", "Resp"))


def test_a_given_rate_overrules_the_header_and_moves_the_markers(tmp_path):
    signal = read_signal(write_edf(tmp_path / "a.edf", {"ECG": ECG}, annotations=[(4, "go")]), rate_hz=500)
    assert (signal.rate_hz, signal.markers) == (500, ((2, "go"),))
    assert "although the file says 250 Hz" in signal.notes[0]


def test_any_file_of_a_wfdb_record_leads_to_the_rest(tmp_path):
    header, data = write_record(tmp_path), tmp_path / "drive.dat"
    assert (companions(header), companions(data)) == ([data], [header])
    assert main_file([data, write_text(tmp_path / "drive.atr", "x"), header]) == header
    assert_is_the_ecg(read_signal(data))


def test_wfdb_with_several_samples_to_a_frame_keeps_the_full_rate(tmp_path):
    frames = np.column_stack([(ECG * 1000).round().reshape(-1, 25), np.zeros(200)])
    frames.astype("<i2").tofile(tmp_path / "m.dat")
    lines = ("m 2 10 200", "m.dat 16x25 1000/mV 16 0 0 0 0 ECG", "m.dat 16 1/bpm 16 0 0 0 0 HR")
    assert_is_the_ecg(read_signal(write_text(tmp_path / "m.hea", *lines)))


def test_wfdb_segments_are_joined_round_their_gaps(tmp_path):
    write_record(tmp_path, "one", ECG[:3000])
    write_record(tmp_path, "two", ECG[3000:])
    header = write_text(tmp_path / "all.hea", "all/3 2 250 5500 09:30:00 15/03/2024", "one 3000", "~ 500", "two 2000")
    signal = read_signal(header)
    np.testing.assert_allclose(signal.samples, np.insert(ECG, 3000, [np.nan] * 500), atol=1e-3)
    assert signal.started_at == datetime(2024, 3, 15, 9, 30)
    assert main_file(sorted(tmp_path.iterdir())) == header


@pytest.mark.parametrize("name", ["../drive.dat", "{outside}/drive.dat", "..\\drive.dat"])
def test_a_wfdb_header_cannot_reach_outside_its_folder(tmp_path, name):
    text = write_record(tmp_path).read_text().replace("drive.dat", name.format(outside=tmp_path))
    (tmp_path / "upload").mkdir()
    header = write_text(tmp_path / "upload" / "drive.hea", text)
    assert companions(header) == []
    with pytest.raises(InputError, match="in another folder"):
        read_signal(header)


def test_a_wfdb_header_names_its_missing_file(tmp_path):
    header = write_record(tmp_path)
    (tmp_path / "drive.dat").unlink()
    with pytest.raises(InputError, match=r"needs the file 'drive\.dat'"):
        read_signal(header)


def test_changed_wfdb_samples_fail_the_checksum(tmp_path):
    header, data = write_record(tmp_path), tmp_path / "drive.dat"
    data.write_bytes(data.read_bytes()[:-400] + bytes(400))
    assert "checksum" in read_signal(header).notes[0]


LAYOUTS = {
    "variables": {"ecg": ECG, "fs": 250},
    "a struct": {"rec": {"samples": ECG, "Fs": 250.0}},
    "a nested header": {"rec": {"data": ECG, "header": {"sampling_rate": 250}}},
    "a matrix": {"data": np.column_stack([BREATHING, ECG]), "srate": 250},
    "a time vector": {"x": ECG, "t": TIMES},
    "a time column": {"data": np.column_stack([TIMES, ECG])},
    "a rate each": {"resp": BREATHING[::10], "fs_resp": 25, "ecg": ECG, "fs_ecg": 250},
    "with its peaks": {"signal": ECG, "fs": 250, "rr": intervals_ms()},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("version", ["5", "7", "7.3"])
def test_matlab_layouts_give_the_ecg(tmp_path, layout, version):
    path = tmp_path / "a.mat"
    if version == "7.3":
        write_mat73(path, LAYOUTS[layout])
    else:
        savemat(path, LAYOUTS[layout], do_compression=version == "7")
    assert_is_the_ecg(read_signal(path))


def test_matlab_4_gives_the_ecg(tmp_path):
    savemat(tmp_path / "a.mat", LAYOUTS["variables"], format="4")
    assert_is_the_ecg(read_signal(tmp_path / "a.mat"))


@pytest.mark.parametrize(
    "variables",
    [
        {"data": np.column_stack([BREATHING, ECG]), "labels": ["RSP", "ECG"], "isi": 4, "isi_units": "ms"},
        {"data": np.r_[BREATHING, ECG], "titles": ["RSP", "ECG"], "samplerate": [250] * 2}
        | {"datastart": [1, 5001], "dataend": [5000, 10_000]},
        {
            "EEG": {
                "data": np.array([BREATHING, ECG]),
                "srate": 250,
                "chanlocs": np.array([("Fz",), ("ECG",)], [("labels", "O")]),
            }
        },
    ],
    ids=["AcqKnowledge", "LabChart", "EEGLAB"],
)
def test_matlab_exports_name_their_channels(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables)
    signal = read_signal(tmp_path / "a.mat")
    assert signal.channel == "ECG"
    assert_is_the_ecg(signal)


def test_matlab_intervals_are_beats(tmp_path):
    savemat(tmp_path / "a.mat", {"RR": intervals_ms() / 1000})
    np.testing.assert_allclose(np.diff(read_signal(tmp_path / "a.mat").beats.times_s) * 1000, intervals_ms())


def test_plain_hdf5_takes_its_rate_from_an_attribute(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("drive/ecg", data=ECG).attrs["fs"] = 250
        file["drive/again"] = file["drive"]
    assert_is_the_ecg(read_signal(tmp_path / "a.h5"))


@pytest.mark.parametrize("how", ["link", "storage"])
def test_hdf5_cannot_draw_on_other_files(tmp_path, how):
    ECG.tofile(tmp_path / "other")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if how == "link":
            file["ecg"] = h5py.ExternalLink(str(tmp_path / "other"), "/ecg")
        else:
            file.create_dataset("ecg", ECG.shape, "f8", external=str(tmp_path / "other"))
    with pytest.raises(InputError, match="in other files"):
        read_signal(tmp_path / "a.h5", rate_hz=250)


def test_xdf_takes_its_rate_from_packets_of_stamps_and_keeps_a_dropout(tmp_path):
    values = ecg(130, 120)
    arrivals = (np.arange(len(values)) // 73 + 1) * 73 / 130.3
    stamps = 900 + arrivals + np.random.default_rng(0).uniform(0, 0.03, 999)[np.arange(len(values)) // 73]
    kept = np.r_[: 73 * 50, 73 * 70 : len(values) // 73 * 73]
    streams = [("Events", "Markers", 0, [910.0], ["go"]), ("Strap", "ECG", 130, stamps[kept], values[kept])]
    signal = read_signal(write_xdf(tmp_path / "a.xdf", streams))
    assert signal.rate_hz == pytest.approx(130.3, abs=0.02)
    assert np.isnan(signal.samples).sum() == pytest.approx(73 * 20, abs=3)
    assert signal.markers == ((pytest.approx(9.7, abs=0.05), "go"),)


def test_xdf_with_only_intervals_gives_beats(tmp_path):
    stream = ("Strap", "RR", 0, 50 + np.cumsum(intervals_ms()) / 1000, intervals_ms())
    found = read_signal(write_xdf(tmp_path / "a.xdf", [stream], closed=False))
    np.testing.assert_allclose(np.diff(found.beats.times_s) * 1000, intervals_ms())
    assert "did not close" in found.notes[0]


def test_excel_gives_the_sheet_with_the_ecg(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Recorded in the simulator"])
    sheet = book.create_sheet("Data")
    for row in (["Drive 1"], [], ["Time (s)", "ECG (mV)"], *zip(TIMES, ECG, strict=True)):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    signal = read_signal(tmp_path / "a.xlsx")
    assert (signal.format, signal.unit) == ("Excel", "mV")
    assert_is_the_ecg(signal)


def test_a_stray_cell_far_out_in_a_sheet_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD900000"] = "ecg", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="reaches to cell XFD900000"):
        read_signal(tmp_path / "a.xlsx")


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("folder", ["", "P01/", "../../", "{outside}/escaped/"])
def test_a_zipped_set_is_read_and_writes_nothing_outside(tmp_path, monkeypatch, folder):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    files = [write_record(tmp_path), tmp_path / "drive.dat"]
    members = {folder.format(outside=tmp_path) + file.name: file.read_bytes() for file in files}
    path = write_zip(tmp_path / "a.zip", members | {"__MACOSX/._drive.hea": "x", "README.txt": "About"})
    before = set(tmp_path.rglob("*"))
    assert_is_the_ecg(read_signal(path))
    assert set(tmp_path.rglob("*")) == before


def test_a_zip_of_two_recordings_names_both(tmp_path):
    data = write_edf(tmp_path / "a.edf", {"ECG": ECG}).read_bytes()
    with pytest.raises(InputError, match=r"two\.zip.*'a\.edf', 'b\.edf' are separate"):
        read_signal(write_zip(tmp_path / "two.zip", {"a.edf": data, "b.edf": data}))


def test_a_zip_that_unpacks_beyond_the_cap_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_signal(write_zip(tmp_path / "a.zip", {"ecg.csv": "0\n" * 10**6}))


def test_a_file_beyond_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.edf").open("wb") as sparse:
        sparse.truncate(limits.MAX_SIGNAL_BYTES + 1)
    with pytest.raises(InputError, match="the limit for such a file is 20 GB"):
        read_signal(tmp_path / "a.edf")


def test_a_signal_beyond_48_hours_is_refused_by_its_header(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"ECG": ECG})
    data = path.read_bytes()
    path.write_bytes(data[:244] + b"9000    " + data[252:])
    with pytest.raises(InputError, match="spans 50 h"):
        read_signal(path)
