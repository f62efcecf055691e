"""Cut, corrupted and wrong files end in a message or a signal, and a shorter signal always comes with a note."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pytest
import wfdb
from scipy.io import savemat

from analysis.errors import InputError
from analysis.readers import read_signal
from tests.analysis.readers.making import ecg, rows, write_edf, write_mat73, write_xdf

ECG = ecg(250, 8)
TIMES = np.arange(len(ECG)) / 250
TEXT = "\n".join(["time,ecg", *rows(TIMES, ECG), ""]).encode()


def write_excel(path):
    book = openpyxl.Workbook()
    for row in (("time", "ecg"), *zip(TIMES, ECG, strict=True)):
        book.active.append(row)
    book.save(path)


def write_zip(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", TEXT)


WRITERS = {
    "a.edf": lambda path: write_edf(path, {"ECG": ECG}, annotations=[(1, "go")]),
    "a.bdf": lambda path: write_edf(path, {"ECG": ECG}, bdf=True),
    "a.dat": lambda path: wfdb.wrsamp("a", 250, ["mV"], ["II"], ECG[:, None], fmt=["212"], write_dir=str(path.parent)),
    "a.xdf": lambda path: write_xdf(path, [("Strap", "ECG", 250, TIMES, ECG)]),
    "4.mat": lambda path: savemat(path, {"fs": 250, "ecg": ECG}, format="4"),
    "5.mat": lambda path: savemat(path, {"rec": {"fs": 250, "name": "P01", "ecg": ECG}}),
    "7.mat": lambda path: savemat(path, {"fs": 250, "ecg": ECG}, do_compression=True),
    "73.mat": lambda path: write_mat73(path, {"fs": 250, "ecg": ECG}),
    "a.xlsx": write_excel,
    "a.zip": write_zip,
    "a.edf.gz": lambda path: path.write_bytes(gzip.compress(write_edf(path, {"ECG": ECG}).read_bytes())),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(TEXT)),
}
REAL = ("biopac.acq", "opensignals.h5")


@pytest.fixture(params=[*WRITERS, *REAL])
def path(request, tmp_path):
    path = tmp_path / request.param
    if request.param in REAL:
        path.write_bytes((request.getfixturevalue("real_data") / "devices" / request.param).read_bytes())
    else:
        WRITERS[request.param](path)
    return path


def assert_clear(error, path):
    message = str(error)
    assert path.name.partition(".")[0] + "." in message
    assert message.isprintable()
    assert str(path.parent) not in message


def test_a_cut_file_is_refused(path):
    whole = path.read_bytes()
    assert len(read_signal(path).samples) >= len(ECG)
    for length in (0, 3, 30, 200, len(whole) // 3, len(whole) * 9 // 10):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError) as refused:
            read_signal(path)
        assert_clear(refused.value, path)


def test_a_corrupted_file_gives_a_message_or_a_whole_signal(path, capfd):
    whole, length = path.read_bytes(), len(read_signal(path).samples)
    rng = np.random.default_rng(0)
    for reach in (300, 300, 300, 3000, 3000, 3000, len(whole), len(whole)):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(0, min(reach, len(data)), 6)] = rng.integers(0, 256, 6)
        path.write_bytes(data.tobytes())
        try:
            signal = read_signal(path)
        except InputError as error:
            assert_clear(error, path)
        else:
            assert len(signal.samples) == length or signal.notes
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x00\x00\x00\x20ftypisom" + bytes(200), "is a video"),
        (np.random.default_rng(0).bytes(5000), "no format that Wakemark reads"),
        (gzip.compress(bytes(range(256)) * 20), "no format that Wakemark reads"),
        (b"Dear all,\nthe recording follows tomorrow.\n", "no table of numbers"),
        (b"time,ecg\n", "no table of numbers"),
        (b" \r\n\r\n", "is empty"),
        (b"onset_s,state\n0,normal\n300,drowsy\n900,normal\n", "holds no signal"),
        (TEXT[:9000] + bytes(50) + TEXT[9000:], "not text"),
    ],
    ids=["video", "noise", "gzip", "prose", "header", "blank", "labels", "zeros"],
)
def test_the_wrong_kind_of_file_is_named_for_what_it_is(tmp_path, data, message):
    (tmp_path / "a.edf").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "a.edf")


@pytest.mark.parametrize(("name", "message"), [("gone.edf", "was not found"), (".", "is a folder")])
def test_what_is_no_file_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / name)


@pytest.mark.parametrize(
    ("at", "value"), [(145, 0x08), (163, 0x7F), (176, 0), (176, 200)], ids=["complex", "size", "no type", "odd type"]
)
def test_a_matlab_variable_that_contradicts_itself_never_reaches_the_parser(tmp_path, at, value):
    savemat(tmp_path / "a.mat", {"ecg": ECG, "fs": 250})
    data = bytearray((tmp_path / "a.mat").read_bytes())
    data[at] = value
    (tmp_path / "a.mat").write_bytes(data)
    with pytest.raises(InputError, match="contradicts itself"):
        read_signal(tmp_path / "a.mat")
