import io
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from threading import Thread

import pytest

from analysis.errors import InputError
from analysis.face.model import FILE_NAME, download_model, find_model, install_model, read_networks
from wakemark.cli import main


@pytest.fixture
def published(real_data):
    return (real_data / "models" / FILE_NAME).read_bytes()


@pytest.fixture
def mirror(tmp_path, published, monkeypatch):
    """The address of a loopback server, which also stands in for the published one."""
    served = tmp_path / "served"
    served.mkdir()
    for name, data in (("whole", published), ("cut", published[:-1]), ("long", published * 2)):
        (served / name).write_bytes(data)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr("analysis.face.model.URL", f"{address}/whole")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.delenv("WAKEMARK_FACE_MODEL", raising=False)
        yield address
        server.shutdown()


def test_a_download_is_installed_and_found(mirror, tmp_path, published):
    folder, shares = tmp_path / "data", []
    assert find_model(folder) is None
    assert download_model(folder, progress=shares.append) == find_model(folder)
    assert (find_model(folder).read_bytes(), shares[-1]) == (published, 1)


@pytest.mark.parametrize(("name", "message"), [("cut", "checksum"), ("long", "checksum"), ("gone", "upload it")])
def test_a_bad_download_leaves_the_installed_model_alone(mirror, tmp_path, published, name, message):
    installed = install_model(io.BytesIO(published), tmp_path / "data")
    with pytest.raises(InputError, match=message):
        download_model(installed.parent, url=f"{mirror}/{name}")
    assert (list(installed.parent.iterdir()), installed.read_bytes()) == ([installed], published)


def test_another_file_is_neither_installed_nor_run(tmp_path):
    with pytest.raises(InputError, match=r"cat\.jpg is not the face model"):
        install_model(io.BytesIO(b"miaow"), tmp_path, name="cat.jpg")
    (tmp_path / "other.task").write_bytes(b"PK")
    with pytest.raises(InputError, match="checksum"):
        read_networks(tmp_path / "other.task")


def test_the_command_downloads_only_when_asked(mirror, tmp_path, real_data, capsys):
    command = ["cues", str(real_data / "video/interlaced.mts"), "--data", str(tmp_path / "data")]
    assert main(command) == 2
    assert "--download" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()
    assert main([*command, "--download"]) == main(command) == 0
