import json
from dataclasses import replace

import numpy as np
import pytest
from safetensors import safe_open
from safetensors.numpy import load_file, save_file

from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from classifier.evaluation import evaluate
from classifier.model import load_model
from classifier.recipes import RECIPES
from tests.classifier.simulated import DROWSINESS, drive, quick, study


@pytest.fixture(scope="module")
def model():
    return evaluate(
        study(8, effect=2), DROWSINESS, quick(options={"iterations": 40}, measures={"P1": ["lf_ms2", "lf_hf"]})
    ).model


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_loaded_model_predicts_the_same_for_known_drivers_and_strangers(recipe, tmp_path):
    options = {"fine_tune": True} if "fine_tune" in RECIPES[recipe].options else {}
    model = evaluate(study(3), DROWSINESS, quick(recipe, options=options)).model
    model.save(tmp_path / "model.safetensors")
    loaded = load_model(tmp_path / "model.safetensors")
    for own in (drive(0, occasion=1), drive(50)):
        expected = model.predict(own).probabilities
        assert len(expected) > 5 and expected.sum(axis=1) == pytest.approx(1)
        assert np.array_equal(loaded.predict(own).probabilities, expected)
    assert (loaded.recipe, loaded.scheme, loaded.design) == (recipe, DROWSINESS, model.design)


def test_a_file_that_is_no_model_is_refused_by_name(model, tmp_path):
    whole, path = tmp_path / "whole", tmp_path / "bad.safetensors"
    model.save(whole)
    with pytest.raises(InputError, match=r"bad\.safetensors is not a file"):
        load_model(path)
    for content in (b"", b"onset_s,state\n", whole.read_bytes()[:-40]):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"bad\.safetensors is not a Wakemark model"):
            load_model(path)
    save_file({"weights": np.zeros(3)}, path)
    with pytest.raises(InputError, match="not a Wakemark model"):
        load_model(path)
    with safe_open(whole, "numpy") as file:
        document = json.loads(file.metadata()["wakemark"])
    save_file(load_file(whole), path, {"wakemark": json.dumps(document | {"format": 2})})
    with pytest.raises(InputError, match="newer Wakemark"):
        load_model(path)


def test_a_monitor_that_keeps_only_the_recent_past_gets_the_same_answers(model):
    own = replace(drive(50, effect=2), onsets=[])
    baseline, times_s = model.baseline([own]), np.array([75.0, 203.0, 451.0, 700.0])
    whole = model.predict(own, end_s=times_s, baseline=baseline)
    assert whole.predicted == ["normal", "normal", "fighting_off", "drowsy"]
    for at, now_s in enumerate(times_s):
        from_s, beats = max(0, now_s - model.design.lookback_s - 20), own.beats
        recent = beats.times_s[(beats.times_s >= from_s) & (beats.times_s <= now_s)]
        buffer = replace(beats, times_s=recent, usable_s=np.array([[from_s, now_s]]), start_s=from_s, end_s=now_s)
        live = model.predict(replace(own, beats=buffer), end_s=now_s, baseline=baseline)
        assert live.probabilities[0] == pytest.approx(whole.probabilities[at], abs=1e-5)
    assert whole.measures["mean_ibi_ms"][[0, 3]] == pytest.approx([1, 1.15], abs=0.06)


def test_missing_signal_is_never_a_state(model):
    own = drive(50)
    own = replace(own, beats=replace(own.beats, usable_s=np.array([[0.0, 300], [400, 720]])))
    assert [state is None for state in model.predict(own, end_s=[20, 290, 380, 470, 900]).predicted] == [
        True,
        False,
        True,
        False,
        True,
    ]
    assert model.baseline([drive(50, ["normal"], 40)]) is None
    with pytest.raises(InputError, match="60 usable seconds"):
        model.predict(replace(drive(50), onsets=[Onset(0, "normal"), Onset(20, "drowsy")]))


def test_a_known_driver_keeps_their_own_measures(model):
    assert model.measures_of("P1") == ("lf_ms2", "lf_hf")
    assert "mean_ibi_ms" in model.measures_of("a stranger")


def test_suggested_onsets_on_an_unrated_drive_lie_near_the_true_ones(model):
    suggested = model.suggest_onsets(replace(drive(50, effect=2), onsets=[]))
    assert [onset.state for onset in suggested] == list(DROWSINESS.names)
    assert [onset.onset_s for onset in suggested] == pytest.approx([0, 240, 480], abs=60)
    assert model.suggest_onsets(drive(50, ["normal"], 20)) == []


@pytest.mark.parametrize("name", ["wierwille", "nback"])
def test_suggestions_are_states_that_a_rater_can_mark(name):
    scheme = SCHEMES[name]
    model = evaluate(study(4, scheme.names, 180, scheme=scheme, effect=2), scheme, quick()).model
    states = [onset.state for onset in model.suggest_onsets(drive(50, scheme.names, 180, scheme=scheme, effect=2))]
    assert len(states) > 1 and states[0] == scheme.baseline and set(states) <= set(scheme.names)


def test_a_confident_disagreement_points_at_the_mislabelled_time(model):
    own = drive(50, effect=2)
    assert model.disagreements(own) == []
    disputed = model.disagreements(replace(own, onsets=[*own.onsets[:2], Onset(480, "normal")]))
    assert disputed and all(
        (each["actual"], each["predicted"]) == ("normal", "drowsy") and each["start_s"] >= 480 for each in disputed
    )
