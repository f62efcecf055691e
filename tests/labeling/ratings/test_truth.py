import pytest

from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.ratings.drafts import start_draft
from labeling.ratings.imports import import_labels
from labeling.ratings.progress import rating_progress
from labeling.ratings.truth import current_truth, current_truths
from tests.labeling.ratings.rating import adding, fill, get, mark, post, rate, set_rules

LABELS = [Onset(0, "normal"), Onset(50, "drowsy")]


@pytest.fixture
def disputed(study, drive, member):
    set_rules(study, raters_per_drive=3)
    onsets = {"ann": {0: "normal", 30: "drowsy"}, "ben": {0: "normal", 40: "drowsy"}}
    onsets["cat"] = {0: "normal", 35: "fighting_off", 60: "drowsy"}
    return [rate(drive, member(name, "rater"), own) for name, own in onsets.items()]


def draft(user, drive):
    return get(user, f"drives/{drive.pk}/player/")["rating"]


def test_an_only_rating_becomes_ground_truth_and_ends_with_the_video(study, drive, rater):
    rating = rate(drive, rater, {0: "normal", 50: "drowsy"})
    assert current_truths(study)[drive.pk].analysis_onsets() == [*LABELS, Onset(drive.duration_s, "unratable")]
    assert rating_progress(study.drives.all()) == {drive.pk: (1, 1, False)}
    post(rater, f"ratings/{rating.pk}/reopen/")
    fill(rating, {20: "fighting_off"}, submit=False)
    assert current_truth(drive).version == 1
    post(rater, f"ratings/{rating.pk}/submit/")
    assert [(truth.version, len(truth.onsets)) for truth in drive.truths.all()] == [(2, 3), (1, 2)]


def test_imported_labels_are_taken_as_given_and_again_change_nothing(study, drive, researcher):
    import_labels(drive=drive, by_rater={"": LABELS}, user=None)
    assert current_truth(drive).analysis_onsets() == LABELS
    post(researcher, f"ratings/{draft(researcher, drive)['id']}/edits/", adding(mark(20, "fighting_off")))
    post(researcher, f"drives/{drive.pk}/truths/", status=201)
    import_labels(drive=drive, by_rater={"": LABELS}, user=None)
    truth = current_truth(drive)
    assert (truth.version, len(truth.analysis_onsets()), truth.signed_off) == (2, 3, False)
    with pytest.raises(InputError, match="'sleepy' is not a state"):
        import_labels(drive=drive, by_rater={"": [Onset(0, "sleepy")]}, user=None)


def test_imported_labels_settled_against_a_rater_end_with_the_video(drive, rater, supervisor):
    import_labels(drive=drive, by_rater={"": LABELS}, user=None)
    rating = rate(drive, rater, {0: "drowsy"})
    assert current_truth(drive).analysis_onsets() == LABELS
    post(supervisor, f"drives/{drive.pk}/draft/", {"rating": rating.pk})
    assert post(supervisor, f"drives/{drive.pk}/truths/", status=201)["end_s"] == drive.duration_s


def test_several_imported_raters_wait_for_review(study, drive):
    import_labels(drive=drive, by_rater={"A": LABELS, "B": LABELS[:1]}, user=None)
    assert current_truth(drive) is None
    assert rating_progress(study.drives.all()) == {drive.pk: (2, 2, True)}


def test_a_supervisor_settles_from_the_majority_and_no_rating_changes(study, drive, disputed, supervisor, researcher):
    assert current_truth(drive) is None
    comparison = get(supervisor, f"drives/{drive.pk}/comparison/")
    assert comparison["disagreements"] == [{"start_s": 30, "end_s": 60}]
    assert comparison["ties"] == [{"start_s": 35, "end_s": 40, "states": ["normal", "fighting_off", "drowsy"]}]
    started = post(supervisor, f"drives/{drive.pk}/draft/")
    assert [(one["time_s"], one["value"]) for one in started["marks"]] == [(0, "normal"), (40, "drowsy")]
    post(supervisor, f"ratings/{started['id']}/edits/", adding(mark(33, "fighting_off")))
    assert "Only a supervisor" in post(researcher, f"drives/{drive.pk}/truths/", status=400)["detail"]
    truth = post(supervisor, f"drives/{drive.pk}/truths/", {"note": "Yawns at 33"}, 201)
    assert (len(truth["onsets"]), truth["signed_off"], truth["author"]) == (3, True, "supervisor")
    assert rating_progress(study.drives.all()) == {drive.pk: (3, 3, False)}
    assert [rating.marks for rating in drive.ratings.counted()] == [rating.marks for rating in disputed]


def test_a_rating_sent_back_reopens_with_the_comment_and_needs_review_again(study, drive, disputed, supervisor):
    ann = disputed[0]
    seen = {str(rating.pk): rating.revision for rating in disputed}
    post(supervisor, f"drives/{drive.pk}/draft/", {"rating": ann.pk})
    post(supervisor, f"drives/{drive.pk}/truths/", {"seen": seen}, 201)
    post(supervisor, f"ratings/{ann.pk}/send-back/", {"note": "Look at 1:10"})
    entry = get(ann.rater, "queue/")[0]
    assert (entry["status"], entry["note"]) == ("returned", "Look at 1:10")
    fill(ann, {70: "normal"})
    assert (current_truth(drive).version, rating_progress(study.drives.all())[drive.pk].needs_review) == (1, True)
    assert "has changed" in post(supervisor, f"drives/{drive.pk}/truths/", {"seen": seen}, 400)["detail"]


def test_the_draft_follows_new_versions_unless_that_would_lose_its_changes(drive, researcher):
    assert draft(researcher, drive)["marks"] == []
    import_labels(drive=drive, by_rater={"": LABELS}, user=None)
    assert len(draft(researcher, drive)["marks"]) == 2
    edited = post(researcher, f"ratings/{draft(researcher, drive)['id']}/edits/", adding(mark(9, "unratable")))
    import_labels(drive=drive, by_rater={"": LABELS[:1]}, user=None)
    assert draft(researcher, drive)["marks"] == edited["marks"]
    assert len(post(researcher, f"drives/{drive.pk}/draft/", {"version": 1})["marks"]) == 2


def test_labels_that_began_as_a_suggestion_stay_marked_through_later_edits(drive, supervisor):
    suggested = start_draft(drive=drive, onsets=LABELS, user=supervisor, origin="A model", suggested=True)
    for time_s in (10, 20):
        post(supervisor, f"ratings/{suggested.pk}/edits/", adding(mark(time_s, "fighting_off")))
        assert post(supervisor, f"drives/{drive.pk}/truths/", status=201)["suggested"]
