import json

import pytest

from wakemark.cli import main

SETTINGS = ["--duration", "100", "--epoch", "10"]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "a.csv").write_text("onset_s,state\n0,normal\n50,drowsy\n")
    (tmp_path / "other/a.csv").write_text("onset_s;state\n0;Normal\n60,0;Drowsy\n")
    (tmp_path / "both.csv").write_text("onset_s,state,rater\n0,normal,x\n50,drowsy,x\n0,normal,y\n60,drowsy,y\n")
    (tmp_path / "calm.csv").write_text("onset_s,state\n0,normal\n")
    (tmp_path / "late.csv").write_text("onset_s,state\n5000,normal\n")
    return lambda *names: [str(tmp_path / name) for name in names]


@pytest.mark.parametrize("names", [("a.csv", "other/a.csv"), ("both.csv",)])
def test_raters_come_from_files_or_from_a_column(files, capsys, names):
    assert main(["agreement", *files(*names), *SETTINGS, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    printed = [report[name] for name in ("cohen_kappa", "fleiss_kappa", "alpha_nominal", "alpha_ordinal")]
    assert printed == pytest.approx([0.8, 79 / 99, 80 / 99, 80 / 99])


def test_the_text_gives_figures_or_says_why_not(files, capsys):
    main(["agreement", *files("both.csv"), *SETTINGS])
    assert "x and y: kappa 0.800, onsets a median of 10.0 s apart" in capsys.readouterr().out
    main(["agreement", *files("calm.csv", "calm.csv"), *SETTINGS])
    assert "undefined. Every rating is the same state" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("names", "more", "message"),
    [
        (["a.csv"], [], "a.csv holds one rater's"),
        (["a.csv", "late.csv"], [], "late.csv has a rating that only starts at 5000 s"),
        (["both.csv"], ["--scheme", "load"], "not a state"),
        (["both.csv"], ["--epoch", "101"], "longer than the drive"),
    ],
)
def test_bad_input_exits_2_with_the_cause(files, capsys, names, more, message):
    assert main(["agreement", *files(*names), *SETTINGS, *more]) == 2
    assert message in capsys.readouterr().err
