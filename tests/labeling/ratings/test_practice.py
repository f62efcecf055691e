import pytest

from analysis.onsets import Onset
from labeling.ratings.imports import import_labels
from labeling.ratings.models import Rating
from tests.labeling.making import client_of
from tests.labeling.ratings.rating import fill, get, post, set_rules


@pytest.fixture
def reference(study, filmed, supervisor):
    drive = filmed("Reference")
    assert client_of(supervisor).put(f"/api/v1/drives/{drive.pk}/reference/").status_code == 400
    import_labels(drive=drive, by_rater={"": [Onset(0, "normal"), Onset(61.5, "drowsy")]}, user=None)
    assert client_of(supervisor).put(f"/api/v1/drives/{drive.pk}/reference/").status_code == 204
    set_rules(study, pass_kappa=0.8)
    return drive


def test_a_rater_sees_the_reference_only_afterwards_and_must_pass_first(study, reference, rater, drive, supervisor):
    practice, real = get(rater, "queue/")
    assert (practice["practice"], real["waits_for"]) == (True, "practice")
    assert client_of(rater).get(f"/api/v1/ratings/{real['id']}/video/").status_code == 404
    assert "61.5" not in str(get(rater, f"ratings/{practice['id']}/player/"))

    fill(Rating.objects.get(pk=practice["id"]), {0: "normal", 90: "drowsy"})
    feedback = get(rater, f"ratings/{practice['id']}/player/")["feedback"]
    assert (feedback["kappa"], feedback["onset_difference_s"], feedback["passed"]) == (0.5, 28.5, False)
    assert feedback["onsets"][1] == {"onset_s": 61.5, "state": "drowsy"}
    assert "Yours is 0.50" in client_of(rater).get("/queue/").text
    assert "kappa 0.50" in client_of(rater).get(f"/ratings/{practice['id']}/").text
    post(rater, f"ratings/{practice['id']}/reopen/", status=400)

    fill(Rating.objects.get(pk=post(rater, f"ratings/{practice['id']}/again/")["id"]), {0: "normal", 58: "drowsy"})
    assert get(rater, f"ratings/{real['id']}/player/")["feedback"] is None
    (row,) = get(supervisor, f"studies/{study.pk}/raters/")
    assert (row["qualification"], row["practice"]["attempts"], row["assigned"]) == ("passed", 2, 1)
    assert reference.truths.count() == 1


def test_calling_the_hard_part_unratable_does_not_pass(study, reference, rater, drive):
    fill(reference.ratings.get(rater=rater), {0: "normal", 30: "unratable", 90: "drowsy"})
    assert get(rater, "queue/")[0]["waits_for"] == "practice"


def test_a_supervisor_can_waive_the_pass(study, reference, rater, drive, supervisor):
    post(supervisor, f"studies/{study.pk}/waivers/", {"rater": rater.pk}, 204)
    assert get(rater, "queue/")[-1]["waits_for"] == ""


def test_whoever_has_seen_a_reference_cannot_rate_it_blind(reference, rater, drive, researcher):
    fill(reference.ratings.get(rater=rater), {0: "normal"})
    assert "in practice" in post(researcher, f"drives/{reference.pk}/ratings/", {"rater": rater.pk}, 400)["detail"]


def test_a_pass_mark_cannot_be_left_without_a_reference(study, reference, supervisor, researcher):
    address = f"/api/v1/drives/{reference.pk}/reference/"
    assert client_of(supervisor).delete(address).status_code == 400
    set_rules(study, pass_kappa=None)
    assert client_of(supervisor).delete(address).status_code == 204
    answer = client_of(researcher).patch(f"/api/v1/studies/{study.pk}/rating-rules/", {"pass_kappa": 0.5})
    assert "needs a reference" in answer.json()["detail"]
