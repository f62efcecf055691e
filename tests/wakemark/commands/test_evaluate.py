import json

import numpy as np
import pytest

from classifier.model import load_model
from tests.classifier.simulated import drive
from wakemark.cli import main


def write_study(folder, people=4, labels="0,normal\n240,fighting_off\n480,drowsy\n", extra=""):
    (folder / "labels.csv").write_text(f"onset_s,state\n{labels}")
    rows = ["participant,cohort,signal,labels,offset_s,rate_hz"]
    for number in range(people):
        # The beats are on a clock that is 1000 s ahead of the labels'.
        times_s = drive(number, effect=2).beats.times_s + 1000
        np.savetxt(folder / f"{number}.csv", times_s, "%.4f", header="beat_s", comments="")
        rows.append(f"P{number},{'ab'[number % 2]},{number}.csv,labels.csv,-1000,")
    (folder / "study.csv").write_text("\n".join(rows) + "\n" + extra)
    return str(folder / "study.csv")


def test_json_has_the_one_protocols_scores_at_the_top_and_the_model_is_saved(tmp_path, capsys):
    assert main(["evaluate", write_study(tmp_path), "--json", "--save", str(tmp_path / "model")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["recipe"], printed["protocol"]) == ("personal-ann", "unseen")
    assert printed["states"] == ["normal", "fighting_off", "drowsy"]
    assert printed["accuracy"] == np.trace(printed["confusion"]) / np.sum(printed["confusion"])
    assert printed["balanced_accuracy"] > 0.7 > 0.5 > printed["chance"]
    assert list(printed["cohorts"]) == ["a", "b"] and len(printed["participants"]["P3"]["confusion"]) == 3
    assert load_model(tmp_path / "model").predict(drive(9, effect=2), end_s=700).predicted == ["drowsy"]


def test_tables_show_the_score_beside_chance_with_a_sweep(tmp_path, capsys):
    flags = [
        "--protocol",
        "personal",
        "--shuffles",
        "1",
        "--set",
        "sweep=hidden",
        "--set",
        "measures=mean_ibi_ms,rmssd_ms",
    ]
    assert main(["evaluate", write_study(tmp_path), *flags, "--set", "iterations=5"]) == 0
    printed = capsys.readouterr().out
    for words in (
        "Balanced accuracy",
        "Chance (1 shuffles)",
        "Time only",
        "fighting_off",
        "mean IBI, RMSSD",
        "Hidden units",
    ):
        assert words in printed


def test_drives_without_beats_or_labels_are_left_out_and_the_run_goes_on(tmp_path, capsys):
    (tmp_path / "flat.csv").write_text("ecg\n" + "0.0\n" * 5000)
    (tmp_path / "blank.csv").write_text("onset_s,state\n")
    (tmp_path / "one.csv").write_text("beat_s\n1\n")
    rows = [
        "Flat,a,flat.csv,labels.csv,,250",
        "Unrated,a,0.csv,,,",
        "P1,b,2.csv,blank.csv,,",
        "P1,b,one.csv,labels.csv,,",
    ]
    study = write_study(tmp_path, extra="\n".join(rows))
    assert main(["evaluate", study, "--json", "--shuffles", "0"]) == 0
    printed = json.loads(capsys.readouterr().out)
    reasons = {each["participant"]: each["reason"] for each in printed["left_out"]}
    assert list(reasons) == ["Flat", "Unrated"] and "flat.csv" in reasons["Flat"] and "no labels" in reasons["Unrated"]
    assert len(printed["drives_left_out"]) == 4 and len(printed["participants"]) == 4


@pytest.mark.parametrize(
    ("study", "flags", "words"),
    [
        ({"people": 1}, [], "study.csv: Too few participants"),
        ({"labels": "0,normal\n"}, [], "study.csv: Only the state normal"),
        ({"labels": "0,normal\n100,sleepy\n"}, [], "labels.csv"),
        ({"extra": "P9,a,gone.csv,labels.csv,,\n"}, [], "gone.csv"),
        ({}, ["--recipe", "scalogram-cnn"], "only beats"),
        ({}, ["--recipe", "live-ann", "--protocol", "personal"], "120 s window"),
        ({}, ["--recipe", "best"], "Choose one of: personal-ann"),
        ({}, ["--protocol", "all"], "Choose one of: unseen"),
        ({}, ["--set", "hidden"], "NAME=VALUE"),
        ({}, ["--set", "hidden=many"], "whole number"),
        ({}, ["--seed", "-1"], "whole number from 0"),
        ({}, ["--save", "no/such/folder/model"], "folder that exists"),
    ],
)
def test_what_cannot_be_evaluated_exits_2_with_one_line(tmp_path, capsys, study, flags, words):
    assert main(["evaluate", write_study(tmp_path, **study), *flags]) == 2
    captured = capsys.readouterr()
    assert words in captured.err and captured.err.count("\n") == 1 and not captured.out
