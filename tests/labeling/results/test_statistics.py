import csv
import io

import pandas as pd
import pytest
from scipy.stats import f_oneway
from statsmodels.stats.anova import AnovaRM

from analysis.onsets import Onset
from labeling.drives.services import change_drive
from labeling.ratings.self_reports import add_report
from labeling.ratings.truth import set_truth
from labeling.results.choices import review
from tests.labeling.making import work
from tests.labeling.results.simulated import add_people, get, page


@pytest.fixture
def no_statistics():
    """Here they are worked out."""


def test_a_study_without_labelled_drives_says_what_statistics_need(study, supervisor):
    assert "Nothing to compare yet" in page(supervisor, f"/studies/{study.pk}/statistics/")


def test_statistics_match_independent_tests_and_name_who_is_missing(study, supervisor):
    drives = add_people(study, 7)
    for drive in drives[4:6]:
        set_truth(drive=drive, onsets=[Onset(0, "normal"), Onset(300, "fighting_off")], user=None)
    for drive, kss in zip(drives, (8, 9, 7, None, 4, None, 1), strict=True):
        change_drive(drive=drive, kss=kss)
    for time_s, kss in ((10, 2), (800, 5)):
        add_report(drive=drives[5], time_s=time_s, kss=kss)
    review(participant=drives[6].participant, user=supervisor, verdict="excluded", text="Withdrew")
    assert get(supervisor, f"studies/{study.pk}/statistics/")["states"] is None
    work()

    found = get(supervisor, f"studies/{study.pk}/statistics/")
    hrv = pd.read_csv(io.BytesIO(get(supervisor, f"studies/{study.pk}/hrv.csv"))).query("participant < 'P5'")
    hrv["ratio"] = hrv.rmssd_ms / hrv.groupby("participant").rmssd_ms.transform("first")
    expected_f = AnovaRM(hrv, "ratio", "participant", ["state"]).fit().anova_table["F Value"].item()
    assert found["states"]["measures"]["rmssd_ms"]["anova"]["f"] == pytest.approx(expected_f)
    assert found["kss"]["anova"]["p"] == pytest.approx(f_oneway([8, 9, 7], [4, 5]).pvalue)

    shown = page(supervisor, f"/studies/{study.pk}/statistics/")
    for words in ("4 of 6 participants have every state", "2 lack Drowsy:</b> P5, P6", "1 gave no KSS: P4", "Withdrew"):
        assert words in shown
    rows = csv.DictReader(io.StringIO(get(supervisor, f"studies/{study.pk}/statistics.csv").decode()))
    values = {(row["measure"], row["statistic"]): row["value"] for row in rows}
    assert float(values["rmssd_ms", "anova_f"]) == pytest.approx(expected_f)
    assert float(values["kss", "anova_p"]) == found["kss"]["anova"]["p"]
    assert b"Fighting-off" in get(supervisor, f"studies/{study.pk}/figures/statistics.svg", normalisation="range")

    change_drive(drive=drives[3], kss=9)
    assert "Working them out" in page(supervisor, f"/studies/{study.pk}/statistics/")
