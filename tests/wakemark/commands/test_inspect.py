import json

import pytest

from tests.analysis.readers.making import ecg, write_edf, write_text
from wakemark.cli import main


def inspect(capsys, *arguments):
    assert main(["inspect", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_an_ecg_gives_its_channel_rate_beats_and_polarity(tmp_path, capsys):
    facts = inspect(capsys, write_edf(tmp_path / "a.edf", {"ECG": -ecg()}))
    expected = {"kind": "ecg", "channel": "ECG", "rate_hz": 250, "duration_s": 20, "inverted": True}
    assert expected.items() <= facts.items()
    assert facts["beats"] in (24, 25)
    assert facts["usable_fraction"] > 0.9


def test_an_ecg_without_beats_says_so_and_succeeds(tmp_path, capsys):
    path = write_edf(tmp_path / "a.edf", {"ECG": ecg() * 0})
    facts = inspect(capsys, path)
    assert (facts["beats"], facts["usable_fraction"]) == (0, 0)
    assert main(["inspect", str(path)]) == 0
    assert "No beats were found" in capsys.readouterr().out


def test_a_beats_file_has_no_channel(tmp_path, capsys):
    facts = inspect(capsys, write_text(tmp_path / "a.csv", "beat_s", "0.5", "1.3", "2.1"))
    assert {"kind": "beats", "beats": 3, "duration_s": 2.1, "channel": None}.items() <= facts.items()


def test_a_missing_rate_is_asked_for_in_one_line(tmp_path, capsys):
    path = write_text(tmp_path / "a.csv", *map(str, ecg()))
    assert main(["inspect", str(path)]) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n"), "--rate" in output.err) == ("", 1, True)
    assert inspect(capsys, path, "--rate", 250)["duration_s"] == 20


@pytest.mark.parametrize(
    ("name", "frames"),
    [
        ("eye-closures.mp4", 203),
        ("head-drops.mp4", 318),
        ("variable-rate-hevc.mov", 169),
        ("interlaced.mts", 13),
        ("rotated-gps.mov", 120),
        ("mjpeg.AVI", 41),
    ],
)
def test_a_video_gives_its_frames(real_data, capsys, name, frames):
    facts = inspect(capsys, real_data / "video" / name)
    assert (facts["kind"], facts["frames"]) == ("video", frames)
