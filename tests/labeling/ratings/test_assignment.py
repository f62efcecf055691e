from collections import Counter
from datetime import timedelta

import pytest
from django.utils import timezone

from analysis.onsets import Onset
from labeling.ratings.assignment import assign
from labeling.ratings.imports import import_labels
from labeling.ratings.models import Rating
from labeling.studies.services import remove_member
from tests.labeling.making import add_drive, work
from tests.labeling.ratings.rating import fill, get, post, set_rules


def loads():
    return sorted(Counter(Rating.objects.counted().values_list("rater__username", flat=True)).values())


def test_only_filmed_and_unlabelled_drives_go_to_raters_and_none_to_the_researcher(study, filmed, researcher, member):
    bare, labelled = filmed("P01"), filmed("P02")
    add_drive(study, "P03", beats_s=range(100))
    import_labels(drive=labelled, by_rater={"": [Onset(0, "normal")]}, user=None)
    work()
    assert get(researcher, "queue/") == []
    rater = member("late", "rater")
    work()
    assert [entry["id"] for entry in get(rater, "queue/")] == [bare.ratings.get().pk]


def test_drives_are_shared_evenly_again_as_raters_come_and_go_but_begun_ones_stay(study, filmed, member, researcher):
    first = member("first", "rater")
    for number in range(6):
        filmed(f"P{number}")
    begun = get(first, "queue/")[0]["id"]
    get(first, f"ratings/{begun}/player/")
    member("second", "rater")
    third = member("third", "rater")
    work()
    assert loads() == [2, 2, 2]
    assert get(first, "queue/")[0]["id"] == begun

    set_rules(study, raters_per_drive=2)
    assert loads() == [4, 4, 4]
    assert {drive.ratings.count() for drive in study.drives.all()} == {2}
    remove_member(member=third.memberships.get())
    work()
    assert loads() == [6, 6]
    set_rules(study, raters_per_drive=0)
    assert list(Rating.objects.values_list("pk", flat=True)) == [begun]


def test_each_rater_has_an_order_and_names_of_their_own(study, filmed, member):
    raters = [member(name, "rater") for name in ("ann", "ben", "cat")]
    set_rules(study, raters_per_drive=3)
    for number in range(7):
        filmed(f"P{number}")
    drive_of = dict(Rating.objects.values_list("pk", "drive_id"))
    assert len({tuple(drive_of[entry["id"]] for entry in get(rater, "queue/")) for rater in raters}) > 1
    assert len(set(Rating.objects.values_list("code", flat=True))) > 7


def test_labels_that_arrive_later_take_an_unopened_drive_out_of_the_queue(rater, drive):
    assert len(get(rater, "queue/")) == 1
    import_labels(drive=drive, by_rater={"": [Onset(0, "normal")]}, user=None)
    work()
    assert get(rater, "queue/") == []


def test_a_withdrawn_rating_keeps_its_marks_and_its_drive_goes_to_someone_else(rater, drive, researcher, member):
    rating = fill(drive.ratings.get(), {0: "normal"}, submit=False)
    other = member("other", "rater")
    post(researcher, f"ratings/{rating.pk}/withdraw/")
    work()
    assert (len(get(rater, "queue/")), len(get(other, "queue/"))) == (0, 1)
    again = post(researcher, f"drives/{drive.pk}/ratings/", {"rater": rater.pk})
    assert (again["id"], again["status"], again["marks"]) == (rating.pk, "open", rating.marks)


def test_only_members_can_be_assigned_and_twice_is_once(drive, researcher, outsider):
    assert assign(drive=drive, rater=researcher) == assign(drive=drive, rater=researcher)
    assert "not a member" in post(researcher, f"drives/{drive.pk}/ratings/", {"rater": outsider.pk}, 400)["detail"]


def test_a_share_comes_back_later_looking_new_and_measures_the_rater(study, filmed, rater, supervisor):
    set_rules(study, repeat_share=0.5, repeat_after_days=7)
    for name in ("P01", "P02"):
        fill(filmed(name).ratings.get(), {0: "normal", 60: "drowsy"})
    work()
    repeat = Rating.objects.get(kind="repeat")
    assert [entry["status"] for entry in get(rater, "queue/")] == ["submitted"] * 2
    post(rater, f"ratings/{repeat.pk}/submit/", status=404)

    Rating.objects.filter(pk=repeat.pk).update(opens_at=timezone.now() - timedelta(seconds=1))
    setup = get(rater, f"ratings/{repeat.pk}/player/")
    assert setup["rating"]["marks"] == []
    assert "repeat" not in str([setup, get(rater, "queue/")])
    fill(repeat, {0: "normal", 90: "drowsy"})
    work()
    report = get(supervisor, f"studies/{study.pk}/agreement/")
    assert report["between_raters"]["drives"] == 0
    assert report["against_repeats"][0]["cohen_kappa"] == pytest.approx(0.5)
    assert repeat.drive.truths.get().onsets == [[0, "normal"], [60, "drowsy"]]


def test_researchers_see_each_raters_progress_and_time(study, filmed, rater, researcher):
    rating = filmed("P01").ratings.get()
    filmed("P02")
    for spans in ([[0, 30]], [[0, 30]], [[20, 60], [100, 110]]):
        post(rater, f"ratings/{rating.pk}/viewing/", {"position_s": 5, "watched_s": spans, "spent_s": 90}, 204)
    assert fill(rating, {0: "normal"}).watched_s == [[0, 60], [100, 110]]
    (row,) = get(researcher, f"studies/{study.pk}/raters/")
    assert (row["assigned"], row["submitted"], row["spent_s"]) == (2, 1, 90)
    assert row["pace"] == pytest.approx(90 / rating.end_s)
