"""The beats, hrv and align commands."""

import csv
import io
import json
import sys

import numpy as np
import pytest

from analysis.clock import Clock
from analysis.hrv import MEASURES
from tests.analysis.breathing import breathing, record, worst_error_s
from tests.analysis.hearts import ecg, swaying
from wakemark.cli import main

TRUE_S = swaying(240)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds a simulated ECG with a dead stretch, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    samples = ecg(TRUE_S, 240, 125)
    samples[150 * 125 : 170 * 125] = 0
    save("ecg.csv", time_s=np.arange(len(samples)) / 125, ecg=samples)

    def run(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def save(name, **columns):
    np.savetxt(name, np.transpose(list(columns.values())), "%.5f", ",", header=",".join(columns), comments="")


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_beats_prints_a_beats_file(run):
    times_s = [float(row["beat_s"]) for row in table(run("beats ecg.csv"))]
    assert times_s == pytest.approx(TRUE_S[np.abs(TRUE_S - 160) > 10], abs=0.001)


def test_beats_read_back_give_the_same_hrv(run):
    run("beats ecg.csv --out found")
    from_ecg, from_beats = (table(run(f"hrv {name} --window 60 --step 30")) for name in ("ecg.csv", "found/ecg.csv"))
    assert [[row[name] for name in MEASURES] for row in from_ecg] == [
        [row[name] for name in MEASURES] for row in from_beats
    ]


def test_beats_overwrites_neither_an_input_nor_another_result(run, tmp_path):
    original = (tmp_path / "ecg.csv").read_bytes()
    (tmp_path / "ECG.txt").write_bytes(original)
    assert "would both be written" in run("beats ecg.csv ECG.txt --out found", 2)
    assert "would replace" in run("beats ecg.csv --out .", 2)
    assert "--out" in run("beats ecg.csv ECG.txt", 2)
    assert "cannot be written" in run("beats ecg.csv --out ECG.txt", 2)
    assert not (tmp_path / "found").exists()
    assert (tmp_path / "ecg.csv").read_bytes() == original


def test_a_flat_file_is_reported_and_does_not_stop_the_batch(run, tmp_path):
    save("flat.csv", time_s=np.arange(5000) / 250, ecg=np.ones(5000))
    assert "flat.csv has no heartbeats in channel 'ecg': the signal is flat" in run("beats flat.csv ecg.csv --out o", 2)
    assert [path.name for path in (tmp_path / "o").iterdir()] == ["ecg.csv"]


def test_hrv_of_a_whole_file_is_one_row(run):
    text = run("hrv ecg.csv")
    assert text.startswith(
        "state,start_s,end_s,mean_ibi_ms,sdnn_ms,rmssd_ms,lf_ms2,hf_ms2,lf_hf,usable_fraction,notes\n"
    )
    (row,) = table(text)
    found = [float(row[name]) for name in ("end_s", "mean_ibi_ms", "lf_ms2", "hf_ms2", "usable_fraction")]
    assert found == pytest.approx([240, 800, 450, 200, 0.91], rel=0.02)


def test_a_damaged_window_has_empty_cells_and_a_reason(run):
    rows = table(run("hrv ecg.csv --window 60"))
    assert [float(row["start_s"]) for row in rows] == [0, 60, 120, 180]
    assert [rows[2][name] for name in MEASURES] == [""] * 6
    assert rows[2]["notes"] == "under 80% of the window is usable"
    assert "under 120 s" in rows[0]["notes"]


def test_labels_give_a_row_for_each_stretch_with_or_without_a_scheme(run, tmp_path):
    (tmp_path / "labels.csv").write_text("onset_s,state\n5,normal\n70,unratable\n100,overload\n130,normal\n")
    rows = table(run("hrv ecg.csv --labels labels.csv"))
    spans = [(row["state"], float(row["start_s"]), float(row["end_s"])) for row in rows]
    assert spans == [("normal", 5, 70), ("overload", 100, 130), ("normal", 130, 240)]
    assert (rows[1]["lf_ms2"], rows[1]["notes"]) == ("", "lf_ms2 and lf_hf too short: needs 50 s")
    assert table(run("hrv ecg.csv --labels labels.csv --scheme overload")) == rows
    assert "overload" in run("hrv ecg.csv --labels labels.csv --scheme drowsiness", 2)


def test_hrv_says_why_it_has_no_rows(run, tmp_path):
    (tmp_path / "late.csv").write_text("onset_s,state\n5000,normal\n")
    assert "late.csv gives no ratable state" in run("hrv ecg.csv --labels late.csv", 2)
    assert "shorter --window" in run("hrv ecg.csv --window 600", 2)
    assert "longer --step" in run("hrv ecg.csv --window 60 --step 1e-9", 2)
    assert "--window" in run("hrv ecg.csv --step 10", 2)


def test_align_maps_b_onto_a_and_refuses_a_stranger(run):
    true, time_s = Clock(42.5, -800), np.arange(300 * 50) / 50
    save("a.csv", time_s=time_s, resp=record(breathing(0), 300, 50).samples, speed=time_s % 7)
    save("b.csv", belt=record(breathing(0), 300, 100, true).samples)
    save("other.csv", belt=record(breathing(1), 300, 100).samples)
    found = json.loads(run("align a.csv b.csv --channel resp --rate 100 --json"))
    assert worst_error_s(Clock(found["offset_s"], found["drift_ppm"]), true, 300) < 0.02
    assert 0.9 < found["confidence"] <= 1
    assert "share nothing" in run("align a.csv other.csv --channel resp --rate 100 --json", 2)
    assert "b.csv does not say its sampling rate" in run("align a.csv b.csv --channel resp", 2)
    assert "a.csv has several channels" in run("align a.csv b.csv --rate 100", 2)


def test_a_redirected_result_is_utf_8_whatever_the_code_page(run, tmp_path, monkeypatch):
    (tmp_path / "labels.csv").write_text("onset_s,state\n0,졸음\n", "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    run("hrv ecg.csv --labels labels.csv")
    assert table(written.getvalue().decode())[0]["state"] == "졸음"
