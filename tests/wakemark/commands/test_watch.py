import csv
import io
import socket

import pytest

from benchmarks.live_steps import stepped
from tests.classifier.streaming.watched import model
from wakemark.cli import main


@pytest.fixture
def saved(tmp_path):
    model().save(tmp_path / "fast.model")
    return str(tmp_path / "fast.model")


def beats_file(folder, times_s):
    (folder / "beats.csv").write_text("beat_s\n" + "".join(f"{time_s:.4f}\n" for time_s in times_s))
    return str(folder / "beats.csv")


def test_watch_prints_a_row_a_second_after_the_baseline_and_no_state_in_a_gap(tmp_path, saved, capsys):
    times_s = stepped(50, -0.2, 200, 230).times_s
    assert main(["watch", beats_file(tmp_path, times_s[abs(times_s - 160) > 10]), "--model", saved]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("t_s,state,probability,")
    rows = {int(row["t_s"]): row for row in csv.DictReader(io.StringIO(printed))}
    assert min(rows) in (121, 122)
    assert list(rows) == list(range(min(rows), 230))
    assert [rows[t_s]["state"] for t_s in (140, 160, 190, 215)] == ["normal", "", "normal", "overload"]
    assert (rows[160]["status"], rows[160]["probability"]) == ("no_signal", "")
    assert 0.5 < float(rows[215]["probability"]) <= 1


@pytest.mark.parametrize(
    ("options", "words"), [([], "beats.csv has under 120 s"), (["--participant", "Nobody"], "knows no participant")]
)
def test_watch_says_why_it_cannot(tmp_path, saved, capsys, options, words):
    assert main(["watch", beats_file(tmp_path, stepped(50, end_s=100).times_s), "--model", saved, *options]) == 2
    printed = capsys.readouterr()
    assert (printed.out, words in printed.err) == ("", True)


def test_stream_says_why_it_cannot(capsys, monkeypatch):
    monkeypatch.delenv("WAKEMARK_TOKEN", raising=False)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        for arguments, words in [
            ([address, "--rr"], "There is no token"),
            ([address, "--token", "t"], "--rate HZ"),
            (["chunks", "--token", "t", "--rr"], "not a web address"),
            ([address, "--token", "t\nx", "--rr"], "Copy it again"),
            ([address, "--token", "t", "--rr", "--patience", "0.001"], "does not answer"),
        ]:
            assert main(["stream", "--to", *arguments]) == 2
            assert words in capsys.readouterr().err
