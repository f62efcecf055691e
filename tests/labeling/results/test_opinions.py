import pytest

from analysis.onsets import Onset
from labeling.ratings.drafts import publish
from labeling.ratings.models import Rating, Status
from labeling.ratings.truth import current_truth, set_truth
from tests.labeling.making import client_of, work
from tests.labeling.results.simulated import add_person, get, page, train

SURE = {"protocols": ["unseen"], "shuffles": 0, "options": {"ensemble": 1}}


def adopt(user, drive):
    return client_of(user).post(f"/api/v1/drives/{drive.pk}/opinion/adopt/")


def test_labels_that_began_as_a_suggestion_stay_marked(study, drives, researcher, supervisor):
    unrated = add_person(study, "P1", seed=0, labelled=False)
    assert "no model yet" in adopt(supervisor, unrated).json()["detail"]
    train(researcher, study, **SURE)
    onsets = get(supervisor, f"drives/{unrated.pk}/opinion/")["onsets"]
    assert [onset["state"] for onset in onsets] == ["normal", "fighting_off", "drowsy"]
    assert [onset["onset_s"] for onset in onsets] == pytest.approx([0, 300, 600], abs=90)

    assert adopt(supervisor, unrated).status_code == 201
    assert current_truth(unrated) is None
    truth = publish(drive=unrated, user=supervisor)
    assert truth.suggested and truth.given_onsets() == [Onset(**onset) for onset in onsets]
    assert "already has ground truth" in adopt(supervisor, unrated).json()["detail"]
    later = train(researcher, study, **SURE)
    assert "1 of 5 drives began as a model" in page(supervisor, f"/runs/{later.pk}/")


def test_the_model_points_to_a_wrong_label_but_not_for_someone_who_is_rating_it(study, drives, researcher, member):
    train(researcher, study, **SURE)
    both, drive = member("both", "supervisor", "rater"), drives[0]
    set_truth(drive=drive, onsets=[Onset(0, "normal")], user=None)
    assert "yet to read" in get(both, f"drives/{drive.pk}/opinion/")["reason"]
    work()
    last = get(both, f"drives/{drive.pk}/opinion/")["disagreements"][-1]
    assert (last["actual"], last["predicted"]) == ("normal", "drowsy") and last["start_s"] > 500
    link, pages = f"?t={last['start_s']:.2f}", (f"/drives/{drive.pk}/", f"/studies/{study.pk}/opinions/")
    assert all(f"/drives/{drive.pk}/player/{link}" in page(both, path) for path in pages)

    rating = Rating.objects.create(drive=drive, rater=both)
    assert get(both, f"drives/{drive.pk}/opinion/")["disagreements"] == []
    assert get(both, f"studies/{study.pk}/opinions/")[0]["disagreements"] == []
    assert not any(f"/drives/{drive.pk}/player/{link}" in page(both, path) for path in pages)
    Rating.objects.filter(pk=rating.pk).update(status=Status.SUBMITTED)
    assert get(both, f"drives/{drive.pk}/opinion/")["disagreements"]
