import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from matplotlib.image import imread

from labeling.results.exports import workbook
from labeling.studies.services import save_participant
from tests.labeling.results.simulated import get, train

FORMULA, MARKUP = "=1+1", "<script>$x^$</script>\x07"


@pytest.fixture
def no_statistics():
    """A report holds them."""


def table(user, run, name):
    return list(csv.DictReader(io.StringIO(get(user, f"runs/{run.pk}/tables/{name}.csv").decode("utf-8-sig"))))


def test_every_export_holds_the_runs_numbers_and_keeps_names_as_text(study, drives, researcher):
    for drive, name in zip(drives[::2], (FORMULA, "{=2+2}"), strict=True):
        save_participant(participant=drive.participant, name=name, cohort=MARKUP)
    study.simulated = True
    study.save(update_fields=["simulated"])
    run = train(researcher, study)
    unseen = run.report["protocols"]["unseen"]

    def overall(rows):
        return [row for row in rows if (row["protocol"], row["set"], row["grouping"]) == ("unseen", "test", "everyone")]

    scores = {(row["state"], row["metric"]): float(row["value"]) for row in overall(table(researcher, run, "scores"))}
    assert scores["", "balanced_accuracy"] == unseen["balanced_accuracy"] and scores["", "chance"] == unseen["chance"]
    assert scores["drowsy", "f1"] == unseen["by_state"]["drowsy"]["f1"]
    counts = [int(row["windows"]) for row in overall(table(researcher, run, "confusion"))]
    assert counts == np.ravel(unseen["confusion"]).tolist()
    windows = [row for row in table(researcher, run, "windows") if row["protocol"] == "unseen"]
    assert sum(row["actual"] == row["predicted"] for row in windows) == np.trace(unseen["confusion"])
    assert windows[0]["participant"] == f"'{FORMULA}"

    todays = csv.DictReader(io.StringIO(get(researcher, f"studies/{study.pk}/statistics.csv").decode()))
    assert table(researcher, run, "statistics") == [row for row in todays if row["measure"] != "kss"]

    book = openpyxl.load_workbook(io.BytesIO(get(researcher, f"runs/{run.pk}/tables.xlsx")))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["drives"]["A"]] == ["participant", FORMULA, "P2", "{=2+2}", "P4"]
    assert [cell.value for cell in book["confusion"]["G"][1:10]] == counts

    svg = ElementTree.fromstring(get(researcher, f"runs/{run.pk}/figures/matrices.svg"))
    texts = [text.strip() for text in svg.itertext()]
    assert {MARKUP[:-1], "Night", "Simulated data", str(counts[0])} <= set(texts)
    picture = imread(io.BytesIO(get(researcher, f"runs/{run.pk}/figures/scores.png")))
    assert picture.shape[1] > 1500 and picture[..., :3].min() < 0.2

    report = get(researcher, f"runs/{run.pk}/report.html").decode()
    assert not re.search(r"<script|<link|href=|url\(|src=\"(?!data:)", report)
    assert "every 30 s" in report and "All data were simulated" in report
    assert f"{unseen['balanced_accuracy']:.1%}" in report


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook({"windows": (["n"], [[1], [2], [3]])})))
    assert {sheet.title: [cell.value for cell in sheet["A"]] for sheet in book} == {
        "windows": ["n", 1, 2],
        "windows 2": ["n", 3],
    }
