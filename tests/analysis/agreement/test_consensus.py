from analysis.agreement import Span, Tie, disagreements, majority
from analysis.onsets import UNRATABLE, Onset
from analysis.schemes import DROWSINESS


def tiring(*times_s):
    return [Onset(*pair) for pair in zip(times_s, DROWSINESS.names, strict=False)]


def test_the_majority_of_three_changes_with_the_second_rater():
    ratings = {"a": tiring(0, 10, 50), "b": tiring(1, 20, 60), "c": tiring(2, 30)}
    assert majority(ratings, 100) == (tiring(0, 20, 60), [])
    assert disagreements(ratings, 100) == [Span(10, 30), Span(50, 100)]
    assert disagreements(ratings, 100, shortest_s=21) == [Span(50, 100)]


def test_a_tie_is_flagged_and_keeps_the_state_before_it():
    ratings = {"a": [*tiring(0, 10), Onset(15, "fighting_off")], "b": tiring(0, 20)}
    assert majority(ratings, 100, scheme=DROWSINESS) == (tiring(0, 20), [Tie(10, 20, ("normal", "fighting_off"))])


def test_a_tie_from_the_start_does_not_depend_on_the_order_of_raters():
    ratings = {"a": [Onset(0, UNRATABLE)], "b": [Onset(0, "drowsy")], "c": [Onset(0, "fighting_off")]}
    expected = ([Onset(0, "fighting_off")], [Tie(0, 9, ("fighting_off", "drowsy", UNRATABLE))])
    assert majority(ratings, 9, scheme=DROWSINESS) == expected
    assert majority(dict(reversed(ratings.items())), 9, scheme=DROWSINESS) == expected


def test_marks_outside_the_drive_and_empty_ratings_cast_no_vote():
    ratings = {"a": tiring(-9, -5, 200), "b": []}
    assert majority(ratings, 100) == ([Onset(0, "fighting_off")], [])
    assert (majority({}, 100), disagreements(ratings, 100)) == (([], []), [])
