import json
from dataclasses import replace

import numpy as np
import pytest
import torch

from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from analysis.streams import Beats
from classifier.evaluation import evaluate
from classifier.settings import PROTOCOLS, Settings
from tests.classifier.simulated import DROWSINESS, drive, quick, result, steady, study


@pytest.fixture(scope="module")
def evaluation():
    return evaluate(study(12), DROWSINESS, Settings(shuffles=4))


def test_published_effects_are_found_well_above_chance(evaluation):
    unseen, personal = evaluation.report["protocols"].values()
    assert unseen["interval"][0] < unseen["balanced_accuracy"] < unseen["interval"][1]
    assert min(unseen["balanced_accuracy"], personal["balanced_accuracy"]) > 0.72
    assert unseen["chance"] == pytest.approx(1 / 3, abs=0.1) and unseen["shuffles"] == 4
    assert unseen["loss_curve"][-1] < unseen["loss_curve"][0]


def test_the_parts_of_a_report_add_up_to_the_whole(evaluation):
    json.dumps([evaluation.report, evaluation.predictions], allow_nan=False)
    for name, found in evaluation.report["protocols"].items():
        for groups in (found["cohorts"], found["participants"], found["attributes"]["third"]):
            assert np.sum([own["confusion"] for own in groups.values()], axis=0).tolist() == found["confusion"]
            assert sum(own["learning"]["windows"] for own in groups.values()) == found["learning"]["windows"]
        pairs = [(row["actual"], row["predicted"]) for row in evaluation.predictions[name]]
        assert [[pairs.count((a, p)) for p in found["states"]] for a in found["states"]] == found["confusion"]
        assert found["cohorts"]["odd"]["participants"] == [f"P{number}" for number in range(1, 12, 2)]


def test_people_whose_states_have_no_effect_score_at_chance():
    found = [
        evaluate(
            [drive(first + at, effect=0) for at in range(12)], DROWSINESS, Settings(shuffles=1), keep_model=False
        ).report["protocols"]
        for first in range(0, 400, 100)
    ]
    for name in ("unseen", "personal"):
        for key in ("balanced_accuracy", "chance"):
            assert np.mean([each[name][key] for each in found]) == pytest.approx(1 / 3, abs=0.07)


def test_the_papers_procedure_reaches_its_figure_with_the_published_effects():
    assert result(study(20), Settings("drowsiness-ann", ["published"], shuffles=0))["accuracy"] >= 0.9


def test_the_papers_procedure_flatters_pure_noise_and_its_chance_level_shows_that():
    settings = Settings("drowsiness-ann", ["unseen", "published"], shuffles=6)
    unseen, published = (
        evaluate(study(20, effect=0), DROWSINESS, settings, keep_model=False).report["protocols"].values()
    )
    assert published["chance"] > 0.55
    assert published["balanced_accuracy"] == pytest.approx(published["chance"], abs=0.12)
    assert unseen["balanced_accuracy"] == pytest.approx(1 / 3, abs=0.07)


def test_the_time_only_model_exposes_states_that_come_in_a_fixed_order(evaluation):
    fixed = evaluation.report["protocols"]["unseen"]
    assert fixed["time_only"] > 0.95 and any("time on task" in note for note in fixed["notes"])
    mixed = result([drive(at, np.roll(DROWSINESS.names, at).tolist()) for at in range(6)], quick())
    assert mixed["time_only"] < 0.4 and not any("time on task" in note for note in mixed["notes"])


@pytest.mark.parametrize("recipe", ["personal-ann", "five-state-ann", "scalogram-cnn"])
def test_a_seed_gives_one_result_whatever_the_thread_count(recipe):
    def run(seed, threads):
        torch.set_num_threads(threads)
        found = evaluate(drives, DROWSINESS, quick(recipe, shuffles=1, seed=seed), keep_model=False)
        assert torch.get_num_threads() == threads
        return found.report, found.predictions

    drives, before = study(3), torch.get_num_threads()
    try:
        first = run(1, 1)
        assert first == run(1, 3)
        assert first[1] != run(2, 1)[1]
    finally:
        torch.set_num_threads(before)


def test_whoever_is_left_out_is_named_with_the_reason():
    silent = Beats(np.empty(0), np.empty((0, 2)), 0.0, 720.0)
    drives = [
        *study(4),
        drive(4, ["drowsy"]),
        replace(drive(5), onsets=[]),
        replace(drive(6), beats=silent),
        drive(7, ["normal"], 70),
    ]
    found = evaluate(drives, DROWSINESS, quick(protocols=PROTOCOLS, shuffles=1, excluded={"P3": "Paced heart"})).report
    reasons = {each["participant"]: each["reason"] for each in found["protocols"]["unseen"]["left_out"]}
    expected = {
        "P3": "Paced heart",
        "P4": "baseline state",
        "P5": "No ratable state",
        "P6": "no usable",
        "P7": "Outside their baseline",
    }
    assert reasons.keys() == expected.keys() and all(words in reasons[name] for name, words in expected.items())
    for own in found["protocols"].values():
        assert list(own["participants"]) == ["P0", "P1", "P2"] and len(own["left_out"]) == 5


def test_a_protocol_that_cannot_run_gives_its_reason_and_the_others_still_run():
    found = evaluate(study(3, stretch_s=130), DROWSINESS, quick(protocols=["unseen", "personal"])).report["protocols"]
    assert found["unseen"]["windows"] and "about 160 s of each state" in found["personal"]["unsupported"]


@pytest.mark.parametrize(
    ("drives", "recipe", "words"),
    [
        (list, "personal-ann", "no drive"),
        (lambda: study(2), "personal-ann", "Too few participants.*2 of 2"),
        (lambda: study(4, stretch_s=20), "personal-ann", "Too few participants.*0 of 4"),
        (lambda: study(4, ["normal"]), "personal-ann", "Only the state normal is labelled"),
        (lambda: study(4, ["normal", "drowsy"], 70), "personal-ann", "Only the state drowsy fills"),
        (lambda: [replace(drive(0), onsets=[Onset(0, "sleepy")])], "personal-ann", "'sleepy', which is no state"),
        (lambda: [replace(drive(0), ecg=None)], "scalogram-cnn", "only beats"),
    ],
)
def test_a_study_that_supports_nothing_is_refused_with_the_cause(drives, recipe, words):
    with pytest.raises(InputError, match=words):
        evaluate(drives(), DROWSINESS, quick(recipe))


def test_states_fold_before_training():
    scheme = SCHEMES["wierwille"]
    found = result(study(3, scheme.names, 150, scheme=scheme), quick(), scheme)
    assert found["states"] == ["normal", "fighting_off", "drowsy"]
    assert sum(found["confusion"][2]) > 3 * sum(found["confusion"][1])


def test_an_attribute_can_differ_between_one_persons_drives():
    drives = [
        replace(drive(at, occasion=day), attributes={"mode": mode})
        for at in range(3)
        for day, mode in enumerate(["manual", "automated"])
    ]
    modes = result(drives, quick())["attributes"]["mode"]
    assert modes["manual"]["participants"] == modes["automated"]["participants"] == ["P0", "P1", "P2"]
    assert modes["manual"]["windows"] < modes["automated"]["windows"]


def test_onset_delay_false_alarms_and_usable_signal_describe_each_driver():
    prompt = [steady(f"P{at}", [800 + at, 900, 1000], 300) for at in range(4)]
    early = replace(
        steady("early", [800, 900, 1000], 300),
        onsets=[Onset(0, "normal"), Onset(500, "fighting_off"), Onset(600, "drowsy")],
    )
    deaf = steady("deaf", [800, 800, 800], 300)
    deaf = replace(deaf, beats=replace(deaf.beats, usable_s=np.array([[0.0, 720.0]])))
    found = result(
        [*prompt, early, deaf],
        quick("live-ann", options={"window_s": 20, "step_s": 5, "iterations": 40, "measures": ["mean_ibi_ms"]}),
    )
    people = found["participants"]
    assert 5 <= people["P0"]["onset_delay_s"] <= 20
    assert (people["P0"]["onsets"], people["P0"]["onsets_missed"], people["P0"]["false_alarms_per_hour"]) == (2, 0, 0)
    assert people["early"]["false_alarms_per_hour"] == pytest.approx(3600 / (5 * sum(people["early"]["confusion"][0])))
    assert (people["deaf"]["onset_delay_s"], people["deaf"]["onsets_missed"]) == (None, 2)
    assert people["deaf"]["usable_fraction"] == pytest.approx(0.8, abs=0.01)


def test_fine_tuning_helps_the_driver_who_differs_from_the_pool():
    drives = [steady(f"P{at}", [800, 840, 880], 600) for at in range(5)] + [steady("strong", [800, 880, 960], 600)]
    options = {"measures": ["mean_ibi_ms"], "iterations": 40}
    pooled, tuned = (
        result(drives, quick(protocols=["personal"], options=options | {"fine_tune": on}))["participants"]["strong"]
        for on in (False, True)
    )
    assert pooled["balanced_accuracy"] == pooled["pooled"]["balanced_accuracy"] < 0.8
    assert tuned["balanced_accuracy"] == pooled["fine_tuned"]["balanced_accuracy"] == 1


def test_the_table_of_the_five_state_paper_shows_what_normalising_gains():
    scheme = SCHEMES["alertness"]
    drives = [drive(at, scheme.names[2:] if at % 2 else scheme.names[2::-1], 70, scheme=scheme) for at in range(24)]
    rows = result(drives, Settings("five-state-ann", ["published"], shuffles=0, options={"repetitions": 4}), scheme)[
        "sweep"
    ]["rows"]
    accuracy = np.reshape([row["accuracy"] for row in rows], (4, 4))
    assert accuracy[1].mean() > accuracy[0].mean() + 0.3
    assert accuracy[2].tolist() == accuracy[3].tolist()


@pytest.mark.parametrize(
    ("recipe", "name", "values"), [("time-ann", "hidden", range(5, 31, 5)), ("ibi-cnn", "beats", range(16, 48))]
)
def test_a_sweep_scores_every_size_and_leaves_the_headline_alone(recipe, name, values):
    drives = study(1, stretch_s=150)
    plain, swept = (result(drives, quick(recipe, ["personal"], options={"sweep": sweep})) for sweep in ("none", name))
    assert [row["options"][name] for row in swept["sweep"]["rows"] if row["windows"]] == list(values)
    assert swept | {"sweep": None} == plain


@pytest.mark.parametrize("recipe", ["personal-ann", "ibi-cnn"])
def test_progress_rises_to_one_shows_the_loss_and_can_cancel(recipe):
    heard, curves = [], []
    drives, settings = study(3), quick(recipe, shuffles=1)
    evaluate(
        drives,
        DROWSINESS,
        settings,
        progress=lambda done, _: heard.append(done),
        loss=lambda _, curve: curves.append(curve),
    )
    assert heard == sorted(heard) and (heard[0], heard[-1]) == (0, 1) and len(set(heard)) > 3
    assert curves and all(curves)

    def cancel(done, message):
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evaluate(drives, DROWSINESS, settings, progress=cancel)


def test_the_methods_paragraph_follows_the_settings():
    settings = quick("time-ann", ["personal"], options={"hidden": 7, "window_s": 20, "normalisation": "range"}, seed=5)
    text = evaluate(study(2), DROWSINESS, settings, keep_model=False).report["methods"]
    for words in (
        "7 tanh units",
        "20 s windows",
        "range over the states",
        "seed 5",
        "2 participants scored",
        "first 70%",
    ):
        assert words in text
    assert "unseen" not in text


def test_a_recipe_says_which_measures_its_window_cannot_support():
    report = evaluate(study(3), DROWSINESS, quick("knn", options={"window_s": 10, "search_trials": 0})).report
    assert "too short for LF, HF, LF/HF, VLF" in report["notes"][0]
