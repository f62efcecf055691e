import pytest

from wakemark.cli import main


@pytest.fixture(autouse=True)
def model(real_data, monkeypatch):
    monkeypatch.setenv("WAKEMARK_FACE_MODEL", str(real_data / "models/face_landmarker.task"))


def test_cues_are_printed_as_csv(real_data, capsys):
    assert main(["cues", str(real_data / "video/mjpeg.AVI")]) == 0
    assert capsys.readouterr().out == "kind,start_s,end_s\nno_face,0.0,2.733\n"


def test_a_file_that_is_no_video_exits_2(real_data, capsys):
    assert main(["cues", str(real_data / "devices/plux.edf")]) == 2
    assert "plux.edf is not a video" in capsys.readouterr().err


def test_a_model_that_is_named_but_missing_exits_2(real_data, tmp_path, capsys):
    assert main(["cues", str(real_data / "video/mjpeg.AVI"), "--face-model", str(tmp_path / "gone.task")]) == 2
    assert "gone.task cannot be opened" in capsys.readouterr().err
