import pytest

from analysis.schemes import SCHEMES
from labeling.ratings.models import Rules
from labeling.ratings.rules import kss_states, level_states, state_keys
from tests.labeling.making import client_of
from tests.labeling.ratings.rating import get, post, rate


def state(label, key, **more):
    return {"label": label, "key": key, "colour": "#0072b2", **more}


OWN = [state("Wide awake", "w"), state("졸림", "d", guidance="Lids droop"), state("Gone", "g", trains_as="졸림")]


@pytest.fixture
def define(study, researcher):
    def put(states, **more):
        body = {"label": "Ours", "states": states, "baseline": states[0]["label"], "arousal": -1, **more}
        answer = client_of(researcher).put(f"/api/v1/studies/{study.pk}/scheme/", body)
        study.refresh_from_db()
        return answer

    return put


def test_a_study_rates_and_trains_with_its_own_states_and_keys(study, define, drive, rater):
    assert define(OWN).status_code == 200
    assert (study.scheme.name, study.scheme.for_training().names) == ("custom", ("wide_awake", "졸림"))
    rating = rate(drive, rater, {0: "wide_awake", 9: "gone"})
    states = get(rater, f"ratings/{rating.pk}/player/")["states"]
    assert [one["key"] for one in states] == ["W", "D", "G", "0"]
    assert "Lids droop" in client_of(rater).get(f"/ratings/{rating.pk}/").text


def test_the_scheme_cannot_change_under_an_open_rating_or_lose_a_state_in_use(study, define, drive, rater):
    reworded = [state(f"Our {name}", key, name=name) for key, name in zip("123", study.scheme.names, strict=True)]
    rating = rate(drive, rater, {0: "normal"}, submit=False)
    assert "open rating" in define(reworded).json()["detail"]
    post(rater, f"ratings/{rating.pk}/submit/")
    assert "'normal' is used" in define(OWN).json()["detail"]
    assert define(reworded).status_code == 200
    assert (study.scheme.name, study.scheme.states[0].label) == ("drowsiness", "Our normal")


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (state("wide-awake", "2"), "Two states are called"),
        (state("Unratable", "2"), "Two states are called"),
        (state("???", "2"), "no letter"),
        (state("Tired", "W"), "same key"),
        (state("Tired", "2", trains_as="nothing"), "not one of the states"),
        (state("Tired", "2", trains_as="Wide awake"), "at least two"),
        (state("Tired", "2", colour="red;x"), "colour"),
    ],
)
def test_a_faulty_scheme_is_refused(study, define, second, message):
    assert message in define([OWN[0], second]).text
    assert study.scheme.name == "drowsiness"


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_every_built_in_scheme_has_keys_and_a_guide_of_its_own_states(scheme):
    assert len(set(state_keys(scheme, Rules()).values())) == len(scheme.markable)
    levels, kss = level_states(scheme, Rules()), kss_states(scheme, Rules())
    about_load = scheme.name in ("load", "nback", "overload")
    assert (len(levels), len(kss)) == ((0, 0) if about_load else (5, 9))
    assert {*levels, *kss} <= set(scheme.names)
    assert about_load or levels[0] == kss[0] == scheme.baseline
