"""The ``run`` script, in a copy whose path has a space. A stand-in for pip keeps it quick and off the network."""

import ast
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

RUN = Path(__file__).parents[1] / "run"
PIP = """
import pathlib, sys
with open("pip.log", "a") as log:
    print(sys.argv[-1], file=log)
sys.exit(pathlib.Path("cut off").exists())
"""


class Checkout:
    def __init__(self, root):
        self.root = root
        self.packages = Path(sysconfig.get_path("purelib", "venv", {"base": root / ".venv"}))
        venv.create(root / ".venv", symlinks=sys.platform != "win32")
        shutil.copy(RUN, root)
        for name in ("requirements.txt", "pyproject.toml"):
            (root / name).touch()
        self.add("pip", PIP)
        self.add("wakemark", "import sys; print(*sys.argv[1:])")

    def add(self, name, code="", whole=True):
        (self.packages / f"{name}.py").write_text(code)
        record = self.packages / f"{name}-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
        if whole:
            (record / "INSTALLER").touch()
        return record

    def run(self, *arguments):
        return subprocess.run([sys.executable, self.root / "run", *arguments], capture_output=True, text=True)

    @property
    def installs(self):
        return (self.root / "pip.log").read_text().split().count("requirements.txt")


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path / "my lab")


def test_it_installs_once_and_passes_arguments_on(checkout):
    assert checkout.run().stdout == "serve\n"
    assert checkout.run("--port", "1").stdout == "serve --port 1\n"
    assert checkout.run("--version").stdout == "--version\n"
    assert checkout.installs == 1


def test_a_cut_off_install_is_done_again_and_keeps_what_was_whole(checkout):
    (checkout.root / "cut off").touch()
    failed = checkout.run()
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "run this again" in failed.stderr

    (checkout.root / "cut off").unlink()
    torch, half_written = checkout.add("torch"), checkout.add("numpy", whole=False)
    assert checkout.run().stdout == "serve\n"
    assert checkout.installs == 2
    assert torch.exists()
    assert not half_written.exists()


def test_an_old_python_gets_as_far_as_a_message(checkout):
    ast.parse(RUN.read_text(), feature_version=(3, 6))
    code = "import runpy, sys; sys.version_info = (3, 9, 6); runpy.run_path(sys.argv.pop(), run_name='__main__')"
    refused = subprocess.run([sys.executable, "-c", code, checkout.root / "run"], capture_output=True, text=True)
    assert refused.returncode == 1
    assert "needs Python 3.11 or newer" in refused.stderr
