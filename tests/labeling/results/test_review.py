import pytest

from analysis.onsets import Onset
from labeling.ratings.imports import import_labels
from labeling.ratings.truth import set_truth
from labeling.studies.services import save_participant
from tests.labeling.making import client_of
from tests.labeling.results.simulated import add_people, add_person, get, onsets_of, page, train


def review(user, person, verdict, **body):
    return client_of(user).post(f"/api/v1/participants/{person.pk}/reviews/", {"verdict": verdict, **body})


def rows(user, run, **query):
    return {row["participant"]: row for row in get(user, f"runs/{run.pk}/participants/", **query)}


def test_the_table_sorts_and_flags_the_weak_cases(study, drives, researcher, supervisor):
    backwards = add_person(study, "P5", seed=5)
    set_truth(drive=backwards, onsets=[Onset(0, "drowsy"), Onset(600, "normal")], user=None)
    add_person(study, "P0", seed=6, labelled=False)
    run = train(researcher, study, protocols=["unseen"])
    rising, falling = (rows(supervisor, run, sort=sort) for sort in ("balanced_accuracy", "-balanced_accuracy"))
    scores = [row["balanced_accuracy"] for row in rising.values()]
    assert scores[:-1] == sorted(scores[:-1]) and list(falling)[-2:] == ["P5", "P0"] and list(rising)[-1] == "P0"
    assert "Lacks a state" in rising["P5"]["flags"] and "no ground truth" in rising["P0"]["left_out"]
    assert next(iter(falling.values()))["flags"].count("Near chance") == 0

    assert rising["P1"]["rater_kappa"] is None
    late = [Onset(0, "normal"), Onset(600, "drowsy")]
    import_labels(drive=drives[0], by_rater={"a": onsets_of(study.scheme), "b": late}, user=None)
    first = rows(supervisor, run)["P1"]
    assert first["rater_kappa"] == pytest.approx(0.5) and "Raters disagree" in first["flags"]


def test_an_exclusion_needs_a_reason_which_the_next_run_gives(run, study, drives, researcher, supervisor):
    accepted, excluded = drives[0].participant, drives[1].participant
    assert "Give the reason" in review(supervisor, excluded, "excluded", text=" ").json()["detail"]
    assert review(researcher, excluded, "excluded", text="No").status_code == 403
    assert review(researcher, accepted, "comment", text="<b>Fine</b>").status_code == 201
    review(supervisor, accepted, "accepted", run=run.pk)
    assert not get(supervisor, f"runs/{run.pk}/")["out_of_date"]
    review(supervisor, excluded, "excluded", text="Loose electrode")
    assert [row["verdict"] for row in rows(supervisor, run).values()] == ["accepted", "excluded", "", ""]
    assert get(supervisor, f"runs/{run.pk}/")["changes"] == ["The exclusion of P2 has changed."]
    assert "&lt;b&gt;Fine&lt;/b&gt;" in page(supervisor, f"/participants/{accepted.pk}/")

    later = rows(supervisor, train(researcher, study, protocols=["unseen"]))
    assert later["P2"]["left_out"] == "Excluded: Loose electrode" and later["P1"]["verdict"] == ""
    review(supervisor, excluded, "reopened")
    assert not get(supervisor, f"runs/{run.pk}/")["out_of_date"]
    verdicts = [entry["verdict"] for entry in get(supervisor, f"participants/{excluded.pk}/reviews/")]
    assert verdicts == ["excluded", "reopened"]


def test_an_override_is_used_except_under_unseen_and_follows_a_renamed_person(study, drives, researcher):
    person = drives[0].participant
    client_of(researcher).put(f"/api/v1/participants/{person.pk}/override/", {"measures": ["lf_hf", "lf_ms2"]})
    save_participant(participant=person, name="Renamed", cohort="Day")
    run = train(researcher, study)
    assert rows(researcher, run, protocol="personal")["Renamed"]["measures"] == ["lf_ms2", "lf_hf"]
    assert rows(researcher, run, protocol="unseen")["Renamed"]["measures"] != ["lf_ms2", "lf_hf"]
    save_participant(participant=person, name="Again", cohort="Day")
    shown = page(researcher, f"/participants/{person.pk}/")
    own = run.report["protocols"]["personal"]["participants"]["Renamed"]
    assert "Chosen by a researcher" in shown
    assert f'fine-tuned to them</th><td class="number">{own["fine_tuned"]["balanced_accuracy"]:.1%}' in shown


@pytest.mark.parametrize(
    "body", [{"measures": ["lf_hf"]}, {"measures": ["a", "b"]}, {"grouping": ["back_0", "back_1"]}]
)
def test_an_override_that_cannot_be_used_is_refused(study, researcher, body):
    address = f"/api/v1/participants/{add_people(study, 1)[0].participant_id}/override/"
    assert client_of(researcher).put(address, body).status_code == 400
    assert client_of(researcher).get(address).json() == {"measures": [], "grouping": []}
