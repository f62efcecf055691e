from dataclasses import replace

import numpy as np
import pytest

from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from classifier.design import Design
from classifier.people import gather
from tests.classifier.simulated import DROWSINESS, drive, folds, quick, result, steady, study

NBACK, OVERLOAD = SCHEMES["nback"], SCHEMES["overload"]


def with_usable(own, *spans):
    return replace(own, beats=replace(own.beats, usable_s=np.array(spans, dtype=float)))


def test_the_baseline_is_the_first_usable_minute_in_its_state_across_stretches_and_drives():
    first = with_usable(drive(0, ["drowsy", "normal"], 50), (0, 60), (70, 100))
    (person,) = gather([first, drive(0, occasion=1)], DROWSINESS, Design())
    baseline = [piece for piece in person.pieces if piece.baseline]
    assert [(piece.track, piece.start_s) for piece in baseline] == [(0, 50), (1, 0)]
    assert sum(map(person.usable_s, baseline)) == pytest.approx(60)
    assert 20 < baseline[1].end_s < 25


@pytest.mark.parametrize(("usable_s", "scored"), [(51, True), (46, False)])
def test_a_short_file_is_scored_only_if_four_fifths_of_a_window_is_usable(usable_s, scored):
    rests = study(4, ["normal"], 180, scheme=OVERLOAD)
    tasks = study(4, ["overload"], 62, scheme=OVERLOAD, occasion=1)
    found = result([*rests, with_usable(tasks[0], (0, usable_s)), *tasks[1:]], quick(), OVERLOAD)["participants"]["P0"]
    assert found["missing_states"] == ([] if scored else ["overload"])


def test_personal_trains_on_the_first_seventy_percent_of_each_states_time():
    (fold,) = folds([drive(0, DROWSINESS.names * 2, 300)], quick(protocols=["personal"]))
    spans, states = fold.labelled.samples.spans, fold.labelled.states
    for state in range(3):
        cut_s = 900 + 300 * state + 120
        assert spans[fold.train][states[fold.train] == state].max() == pytest.approx(cut_s)
        assert spans[fold.test][states[fold.test] == state].min() == pytest.approx(cut_s)


def test_a_shuffle_deals_each_participants_own_states_among_their_stretches():
    (person,) = gather([drive(0, DROWSINESS.names * 3, 150)], DROWSINESS, Design())
    dealt = [person.shuffled(person.pieces, 0, shuffle) for shuffle in range(1, 6)]
    assert len({tuple(pieces) for pieces in dealt}) == 5
    for pieces in dealt:
        assert pieces[0] == person.pieces[0] and pieces[0].baseline
        assert [piece[2:] for piece in pieces] == [piece[2:] for piece in person.pieces]
        assert sorted(piece.state for piece in pieces) == sorted(piece.state for piece in person.pieces)


def test_thinning_keeps_the_rare_states_whole():
    drives = [replace(each, onsets=[Onset(0, "normal"), Onset(620, "drowsy")]) for each in study(3)]
    fold = folds(drives, quick(options={"max_windows": 50}))[0]
    kept, states = fold.thinned(fold.train), fold.labelled.states
    assert 45 < len(kept) <= 50 < len(fold.train)
    assert np.sum(states[kept] == 2) == np.sum(states[fold.train] == 2)


def test_the_published_split_of_tjolleng_has_one_sample_a_state_and_a_constant_middle():
    found = folds(study(10), quick("drowsiness-ann", ["published"]))
    assert len(found) == 100 and {(len(fold.train), len(fold.test)) for fold in found} == {(21, 9)}
    labelled = found[0].labelled
    assert labelled.samples.spans[:3].tolist() == [[90, 150], [330, 390], [570, 630]]
    assert found[0].personalised(labelled.samples, np.flatnonzero(labelled.states == 1))[0] == pytest.approx(1)


def test_the_published_splits_of_arefnezhad_and_huang_set_their_validation_windows_aside():
    drives = study(2, stretch_s=330)
    (fold,) = folds(drives, quick("knn", ["published"]))
    states = fold.labelled.states
    assert [np.bincount(states[rows]).tolist() for rows in (fold.train, fold.test)] == [[16] * 3, [2] * 3]
    (fold,) = folds(drives, quick("ibi-cnn", ["published"], options={"step_beats": 1}))
    into_s = fold.labelled.samples.spans[:, 0] % 330
    assert into_s[fold.train].max() < 231 <= into_s[fold.test].min()
    assert len(fold.test) == pytest.approx(np.sum(into_s >= 231) / 2, abs=1)


def test_the_three_state_paper_drops_whoever_never_got_drowsy_and_the_five_state_one_pools_them():
    drives = [*study(4), drive(4, ["normal", "fighting_off"])]
    strict, pooled = (
        result(drives, quick(name, ["published"], options={"repetitions": 10}))
        for name in ("drowsiness-ann", "five-state-ann")
    )
    assert strict["left_out"] == [{"participant": "P4", "reason": "They have no usable 60 s window of drowsy."}]
    assert "P4" in pooled["participants"]


def nback_people():
    hearts = [[900, 895, 850, 800]] * 3 + [[900, 850, 845, 800], [900, 850, 800, 795]]
    return [
        steady(f"P{at}", ibi_ms, 180, scheme=NBACK, swing_ms=(ibi_ms / 4 - 190).tolist())
        for at, ibi_ms in enumerate(np.array(hearts))
    ]


def test_nback_tasks_group_for_each_person_but_a_held_out_driver_gets_the_commonest_grouping():
    options = {"measures": ["mean_ibi_ms", "rmssd_ms"], "repetitions": 20}
    published, unseen = (
        result(nback_people(), quick("load-ann", [name], options=options), NBACK) for name in ("published", "unseen")
    )
    assert published["states"] == ["low", "medium", "high"]
    assert published["learning"]["windows"] + published["windows"] == 20 * 5 * 3
    assert [published["participants"][name]["grouping"][0] for name in ("P0", "P3", "P4")] == [
        "driving",
        "back_0",
        "back_1",
    ]
    assert {tuple(own["grouping"]) for own in unseen["participants"].values()} == {("driving", "back_0")}
    assert any("commonest" in note for note in unseen["notes"])
    assert any("'median' needs a driver's labels" in note for note in unseen["notes"])


def test_a_researchers_grouping_is_used_where_labels_may_be_known():
    settings = quick("load-ann", ["published"], options={"repetitions": 20}, groupings={"P0": ["back_1", "back_2"]})
    assert result(nback_people(), settings, NBACK)["participants"]["P0"]["grouping"] == ["back_1", "back_2"]
