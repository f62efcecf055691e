"""The scripts in examples/, run as a reader would run them, on simulated beats."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from analysis.schemes import DROWSINESS
from tests.labeling.results.simulated import onsets_of, write_beats
from tests.server import Server

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def study_file(tmp_path):
    """It lists P0 to P2, and P3's file lies beside it."""
    for n in range(4):
        write_beats(tmp_path / f"P{n}.csv", DROWSINESS, n)
    labels = "".join(f"{onset_s},{state}\n" for onset_s, state in onsets_of(DROWSINESS))
    (tmp_path / "labels.csv").write_text(f"onset_s,state\n{labels}")
    rows = "".join(f"P{n},P{n}.csv,labels.csv\n" for n in range(3))
    (tmp_path / "study.csv").write_text(f"participant,signal,labels\n{rows}")
    return tmp_path / "study.csv"


def run(name, *arguments, **environment):
    command = [sys.executable, EXAMPLES / name, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_a_script_uploads_a_drive_and_gets_its_results(study_file, tmp_path):
    with Server(tmp_path) as server:
        token = server.join("ann").headers["Authorization"].split()[1]
        assert server.command("import", study_file, "--study", "Scripted").returncode == 0
        files = tmp_path / "P3.csv", tmp_path / "labels.csv"
        printed = run("upload_and_train.py", 1, "P3", *files, WAKEMARK_URL=server.url, WAKEMARK_TOKEN=token)
    assert re.search(r"predicted +drowsy +fighting_off +normal", printed)
    assert float(re.search(r"P3 +\d+ +([\d.]+)", printed)[1]) > 0.5


def test_a_script_measures_and_trains_without_a_server(study_file):
    printed = run("without_a_server.py", study_file, "drowsiness")
    normal_ms, drowsy_ms = (float(re.search(rf"{state} +([\d.]+)", printed)[1]) for state in ("normal", "drowsy"))
    assert 500 < normal_ms < drowsy_ms < 1500
    assert float(re.search(r"unseen people: ([\d.]+)", printed)[1]) > 0.5
