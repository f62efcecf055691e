import json
import subprocess
import sys

import pytest

from analysis.errors import InputError
from analysis.schemes import SCHEMES
from classifier.recipes import RECIPES
from classifier.settings import Settings


def test_settings_survive_json():
    settings = Settings(
        protocols=["published", "unseen"],
        seed=7,
        options={"hidden": 20, "measures": ["rmssd_ms", "mean_ibi_ms"]},
        measures={"P1": ["lf_hf", "sdnn_ms"]},
        groupings={"P1": ["back_0", "back_1"]},
        excluded={"P2": "Paced heart"},
    )
    assert Settings.from_json(json.loads(json.dumps(settings.to_json()))) == settings
    assert settings.protocols == ("unseen", "published")
    assert settings.design.hidden == 20
    assert Settings.from_json({}) == Settings()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([], "map from names"),
        ({"format": 2}, "newer Wakemark"),
        ({"colour": 1}, "no setting called 'colour'"),
        ({"recipe": ["knn"]}, "personal-ann"),
        ({"protocols": []}, "one or more of: unseen"),
        ({"protocols": "unseen"}, "a list"),
        ({"seed": -1}, "whole number from 0"),
        ({"seed": True}, "whole number"),
        ({"shuffles": 1.5}, "whole number"),
        ({"hold_out_drives": "yes"}, "true or false"),
        ({"options": {"trees": 5}}, "has no setting 'trees'"),
        ({"options": {"decay": float("nan")}}, "number from 0"),
        ({"options": {"sweep": "beats"}}, "none, hidden"),
        ({"options": {"window_s": 10, "measures": ["lf_ms2"]}}, "too short"),
        ({"measures": {"P1": ["sdnn_ms", "sdnn_ms"]}}, "two different"),
        ({"groupings": {"P1": ["driving", "back_2"]}}, "neighbouring"),
        ({"excluded": {"P1": " "}}, "without a reason"),
    ],
)
def test_bad_settings_name_the_mend(data, words):
    with pytest.raises(InputError, match=words):
        Settings.from_json(data)


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_the_defaults_that_a_form_shows_are_accepted_and_change_nothing(recipe):
    shown = json.loads(json.dumps(recipe.to_json()))
    options = {option["name"]: option["default"] for option in shown["options"]}
    assert Settings(recipe.name, options=options).design == recipe.design


def test_a_recipe_says_which_schemes_it_does_not_suit():
    assert "at least 3 states" in RECIPES["drowsiness-ann"].unsuited(SCHEMES["overload"])
    assert RECIPES["drowsiness-ann"].unsuited(SCHEMES["wierwille"]) is None


def test_the_web_process_can_import_the_catalogue_and_models_without_heavy_libraries():
    code = (
        "import sys, classifier.settings, classifier.metrics, classifier.drives, classifier.model, analysis.statistics;"
        "import classifier.learners.network; print({'torch', 'scipy', 'sklearn', 'optuna'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
