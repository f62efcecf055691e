import pytest

from labeling.ratings.assignment import assign
from tests.labeling.making import client_of
from tests.labeling.ratings.rating import adding, fill, get, mark, post, set_rules


@pytest.fixture
def rating(drive, rater):
    return assign(drive=drive, rater=rater)


@pytest.fixture
def send(rating, rater):
    return lambda edit, status=200: post(rater, f"ratings/{rating.pk}/edits/", edit, status)


def changing(before, after, **more):
    return adding(**more) | {"changes": [{"before": before, "after": after}]}


def test_an_edit_sent_again_counts_once_even_after_later_edits_and_submitting(rating, rater, send):
    onset = mark(1, "normal")
    first = adding(onset)
    send(first)
    send(changing(onset, onset | {"time_s": 2}))
    assert send(first)["revision"] == 2
    post(rater, f"ratings/{rating.pk}/submit/")
    assert send(first)["marks"] == [onset | {"time_s": 2}]


def test_edits_to_different_marks_merge_and_edits_to_the_same_one_clash(send):
    onset = mark(1, "normal")
    send(adding(onset))
    send(changing(onset, onset | {"time_s": 2}))
    assert len(send(adding(mark(9, "drowsy")))["marks"]) == 2
    for stale in (changing(onset, onset | {"time_s": 3}), changing(onset, None), adding(mark(9, "normal"))):
        refusal = send(stale, 409)
        assert (refusal["reason"], refusal["rating"]["revision"]) == ("clash", 3)
    forced = send(stale | {"force": True})["marks"]
    assert [(one["time_s"], one["value"]) for one in forced] == [(2, "normal"), (9, "normal")]


def test_history_says_who_did_what_and_restores_any_revision(rating, rater, send):
    onset = mark(1, "normal")
    edits = [adding(onset), adding(mark(5, "hm", "comment")), adding(mark(1, "drowsy"), force=True)]
    states = [[], *(send(edit)["marks"] for edit in edits)]
    for number in (1, 3, 0, 2):
        assert post(rater, f"ratings/{rating.pk}/restore/", {"revision": number})["marks"] == states[number]
    history = get(rater, f"ratings/{rating.pk}/revisions/")
    assert [(step["author"], step["action"]) for step in history] == [("rater", "edit")] * 3 + [
        ("rater", "restore")
    ] * 4
    assert {"before": onset, "after": None} in history[2]["changes"]
    assert "no revision 99" in post(rater, f"ratings/{rating.pk}/restore/", {"revision": 99}, 400)["detail"]


def test_a_submitted_rating_is_closed_until_its_rater_reopens_it(rating, rater, send):
    assert "at least one onset" in post(rater, f"ratings/{rating.pk}/submit/", status=400)["detail"]
    fill(rating, {0: "normal"}, submit=False)
    assert "another tab" in post(rater, f"ratings/{rating.pk}/submit/", {"revision": 0}, 400)["detail"]
    post(rater, f"ratings/{rating.pk}/submit/", {"revision": 1})
    late = adding(mark(4, "drowsy"))
    assert send(late, 409)["reason"] == "closed"
    post(rater, f"ratings/{rating.pk}/restore/", {"revision": 0}, 400)
    post(rater, f"ratings/{rating.pk}/reopen/")
    assert len(send(late)["marks"]) == 2


def test_bad_edits_are_refused_and_change_nothing(rating, rater, send):
    good = mark(1, "normal")
    bad_marks = [
        *(mark(1, value) for value in ("sleepy", None, ["normal"], {"a": 1}, 1)),
        *(mark(1, value, "kss") for value in (0, 10, True, 5.0, "5")),
        *(mark(1, value, "comment") for value in ("", "a\0b", "x" * 2001, 7)),
        *(mark(time_s, "normal") for time_s in ("nan", 1e99, None, "soon")),
        mark(1, "sneeze", "event"),
        mark(1, "normal", "other"),
    ]
    for edit in [*(adding(good, bad) for bad in bad_marks), changing(None, None), changing(good, mark(2, "normal"))]:
        send(edit, 400)
    for body in ("[]", '{"id": 1}', '{"id": "00000000000000000000000000000000", "changes": [null]}', "{"):
        answer = client_of(rater).post(f"/api/v1/ratings/{rating.pk}/edits/", body, content_type="application/json")
        assert answer.status_code == 400
    assert get(rater, f"ratings/{rating.pk}/")["revision"] == 0


def test_a_rating_keeps_the_segments_that_it_began_with(study, rating, rater):
    set_rules(study, mode="levels")
    get(rater, f"ratings/{rating.pk}/player/")
    set_rules(study, mode="kss", segment_s=10)
    segments = get(rater, f"ratings/{rating.pk}/player/")["segments"]
    assert (segments["length_s"], segments["count"], segments["kind"]) == (60, 2, "level")
    assert [answer["state"] for answer in segments["answers"]] == ["normal", "fighting_off", *["drowsy"] * 3]
    fill(rating, {0: "normal"}, submit=False)
    assert "Segment 2" in post(rater, f"ratings/{rating.pk}/submit/", status=400)["detail"]
    assert fill(rating, {60: "drowsy"}).status == "submitted"
