import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labeling.ratings.agreement import drive_agreements
from labeling.ratings.assignment import share_out
from labeling.ratings.self_reports import add_report
from tests.labeling.making import client_of
from tests.labeling.ratings.rating import get, rate, set_rules


@pytest.fixture
def raters(study, member):
    set_rules(study, raters_per_drive=2)
    return member("ann", "rater"), member("ben", "rater")


def test_agreement_uses_submitted_ratings_on_the_studys_epochs(study, drive, raters, member, supervisor):
    rate(drive, raters[0], {0: "normal", 60: "drowsy"})
    rate(drive, raters[1], {0: "normal", 80: "drowsy"})
    rate(drive, member("cat", "rater"), {0: "fighting_off"}, submit=False)
    assert drive_agreements(study)[drive.pk].cohen_kappa == pytest.approx(0.5)
    set_rules(study, epoch_s=20)
    report = get(supervisor, f"drives/{drive.pk}/agreement/")["between_raters"]
    assert (report["raters"], report["epochs"]) == (["ann", "ben"], 6)
    assert (report["cohen_kappa"], report["raw_agreement"]) == pytest.approx((2 / 3, 5 / 6))
    (match,) = report["pairs"][0]["onset_differences"]["onsets"]
    assert (match["drive"], match["difference_s"]) == (drive.pk, 20)
    assert "0.67" in client_of(supervisor).get(f"/drives/{drive.pk}/agreement/").text


def test_a_drive_that_all_call_normal_has_no_kappa_and_says_why(study, drive, raters, supervisor):
    for rater in raters:
        rate(drive, rater, {0: "normal"})
    figure = drive_agreements(study)[drive.pk]
    assert (figure.cohen_kappa, figure.alpha_ordinal, figure.raw_agreement) == (None, None, 1)
    page = client_of(supervisor).get(f"/studies/{study.pk}/agreement/").text
    assert "undefined" in page and figure.reason in page and "same state" in figure.reason


def test_raters_are_set_against_called_out_states_and_the_drivers_kss(study, drive, raters, supervisor):
    rate(drive, raters[0], {0: "normal", 70: "drowsy"})
    add_report(drive=drive, time_s=0, state="normal", kss=3)
    add_report(drive=drive, time_s=60, state="drowsy")
    add_report(drive=drive, time_s=90, kss=9)
    called, kss = get(supervisor, f"studies/{study.pk}/agreement/")["against_self_reports"]
    assert (called["cohen_kappa"], called["onset_differences"]["mean_s"]) == (1, 10)
    assert (kss["cohen_kappa"], kss["onset_differences"]["mean_s"]) == (0.5, -20)


def test_ratings_that_may_not_be_independent_are_counted(study, drive, raters, researcher):
    add_report(drive=drive, time_s=0, state="normal")
    rate(drive, raters[0], {0: "normal"})
    rate(drive, researcher, {0: "normal"})
    assert get(researcher, f"studies/{study.pk}/agreement/")["not_blind"] == {"to_raters": 1, "to_self_reports": 1}
    assert client_of(researcher).get(f"/studies/{study.pk}/agreement/").text.count("look higher than it is") == 2


def test_queries_do_not_grow_with_the_study(study, filmed, raters, supervisor):
    pages = [f"/studies/{study.pk}/{page}/" for page in ("rating", "agreement")] + [
        f"/api/v1/studies/{study.pk}/marks.csv"
    ]
    reviewing, rating = client_of(supervisor), client_of(raters[0])
    counts = []
    for names in ("AB", "CDEF"):
        for name in names:
            drive = filmed(name)
            for rater in raters if name not in "BF" else ():
                rate(drive, rater, {0: "normal", 60: "drowsy"})
        with CaptureQueriesContext(connection) as queries:
            assert {reviewing.get(page).status_code for page in pages} == {rating.get("/queue/").status_code} == {200}
            drive_agreements(study)
            share_out(study)
        counts.append(len(queries))
    assert counts[0] == counts[1]
