"""What must hold of every recipe for its scores to mean what they say."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from classifier.evaluation import evaluate
from classifier.recipes import RECIPES
from tests.classifier.simulated import DROWSINESS, drive, folds, quick, study

NBACK = SCHEMES["nback"]


def own_predictions(drives, settings, scheme):
    rows = evaluate(drives, scheme, settings, keep_model=False).predictions["unseen"]
    return {
        (row["start_s"], row["end_s"]): (row["predicted"], row["probability"])
        for row in rows
        if row["participant"] == "P0"
    }


def assert_relabelling_changes_nothing(drives, settings, scheme, **changes):
    first, *others = scheme.names
    relabelled = [
        Onset(0, first),
        Onset(133, others[-1]),
        Onset(301, "unratable"),
        Onset(337, others[0]),
        Onset(526, first),
    ]
    before = own_predictions(drives, settings, scheme)
    after = own_predictions([replace(drives[0], onsets=relabelled), *drives[1:]], replace(settings, **changes), scheme)
    shared = sorted(before.keys() & after.keys())
    assert len(shared) >= 5 and before.keys() != after.keys()
    assert [before[span][0] for span in shared] == [after[span][0] for span in shared]
    assert [before[span][1] for span in shared] == pytest.approx([after[span][1] for span in shared], abs=1e-6)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_held_out_drivers_labels_change_none_of_their_predictions(recipe):
    assert_relabelling_changes_nothing(study(3, stretch_s=250), quick(recipe), DROWSINESS)


def test_nor_do_they_through_grouping_search_thinning_or_overrides():
    settings = quick(options={"search_trials": 2, "max_windows": 60})
    overrides = {"measures": {"P0": ["lf_ms2", "hf_ms2"]}, "groupings": {"P0": ["back_1", "back_2"]}}
    assert_relabelling_changes_nothing(study(4, NBACK.names, 190, scheme=NBACK), settings, NBACK, **overrides)


def test_nor_do_they_when_participants_are_held_out_in_groups():
    drives, settings = study(31, stretch_s=250), quick(options={"step_s": 60, "iterations": 5})
    assert len(folds(drives, settings)) == 10
    assert_relabelling_changes_nothing(drives, settings, DROWSINESS)


def reaches(fold, rows, person, track):
    """The spans that rows read, from the start of their context."""
    samples, design = fold.labelled.samples, fold.labelled.design
    rows = rows[(samples.person[rows] == person) & (samples.track[rows] == track)]
    start_s, end_s = samples.spans[rows].T
    context_s = np.maximum(end_s - max(design.context_s, default=0), samples.floor_s[rows])
    return np.minimum(start_s, context_s), end_s


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize(("protocol", "later"), [("unseen", False), ("personal", False), ("personal", True)])
def test_no_test_window_or_its_context_overlaps_a_training_window_or_the_baseline(recipe, protocol, later):
    drives = [
        drive(number, stretch_s=400 + 17 * number, occasion=occasion) for number in range(3) for occasion in (0, 1)
    ]
    settings = quick(recipe, [protocol], hold_out_drives=later)
    for fold in folds(drives, settings) + folds(drives, settings, shuffle=1):
        assert len(fold.train) and len(fold.test)
        for person, track in np.ndindex(3, 2):
            (train_from, train_to), (test_from, test_to) = (
                reaches(fold, rows, person, track) for rows in (fold.train, fold.test)
            )
            assert not np.any((test_from[:, None] < train_to) & (train_from < test_to[:, None]))
            assert track or np.all(test_from >= settings.design.baseline_s)
            assert not later or not len(train_from if track else test_from)


def test_under_personal_a_drivers_later_heart_changes_nothing_that_is_fitted_to_them():
    drives, settings = study(3, stretch_s=300), quick("drowsiness-ann", ["personal"])
    times_s = drives[0].beats.times_s
    wilder = np.where(times_s % 300 > 212, times_s + 0.04 * (-1) ** np.arange(len(times_s)), times_s)
    wilder = np.where(times_s % 300 > 298, times_s, wilder)
    changed = [replace(drives[0], beats=replace(drives[0].beats, times_s=wilder)), *drives[1:]]
    (before,), (after,) = folds(drives, settings), folds(changed, settings)
    assert not np.allclose(before.labelled.samples.values[before.test], after.labelled.samples.values[after.test])
    one, other = before.labelled.profiles[0], after.labelled.profiles[0]
    assert one.sensitivity == pytest.approx(other.sensitivity)
    assert one.calibration.scale == pytest.approx(other.calibration.scale)
