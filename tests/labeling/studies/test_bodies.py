import pytest

from tests.labeling.making import add_drive, client_of


def change(researcher, drive, attributes):
    body = f'{{"attributes": {attributes}}}'
    return client_of(researcher).patch(f"/api/v1/drives/{drive.pk}/", body, content_type="application/json")


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        (r'{"\ud800": "half a character"}', "half of a character"),
        (r'{"a\u0000": "a null"}', "null character"),
        ('{"speed": 1e999}', "too large"),
        ("[" * 50 + "]" * 50, "too deeply"),
        ("[" * 50_000 + "]" * 50_000, "too deeply"),
    ],
    ids=range(5),
)
def test_json_that_cannot_be_stored_or_sent_back_is_refused(study, researcher, attributes, cause):
    answer = change(researcher, add_drive(study), attributes)
    assert answer.status_code == 400
    assert cause in answer.json()["detail"]


def test_a_character_written_as_two_halves_is_taken(study, researcher):
    assert change(researcher, add_drive(study), r'{"\ud83d\ude34": "yes"}').json()["attributes"] == {"😴": "yes"}


def test_a_form_with_too_many_fields_is_told_so(researcher):
    answer = client_of(researcher).post(
        "/api/v1/tokens/", "a=1&" * 2000, content_type="application/x-www-form-urlencoded"
    )
    assert answer.status_code == 400
    assert "holds too much" in answer.json()["detail"]


def test_faulty_fields_are_named_in_a_sentence_and_listed(study, researcher):
    body = {"participant": "someone", "attributes": {"speed": None}}
    answer = client_of(researcher).post(f"/api/v1/studies/{study.pk}/drives/", body).json()
    assert answer["detail"] == "participant: A valid integer is required. speed: This field may not be null."
    assert answer["fields"]["attributes"] == {"speed": ["This field may not be null."]}


@pytest.mark.parametrize(("path", "cause"), [("nowhere/", "no such route"), ("studies/999999/", "does not exist")])
def test_what_is_not_there_is_answered_in_json(researcher, path, cause):
    answer = client_of(researcher).get(f"/api/v1/{path}")
    assert answer.status_code == 404
    assert cause in answer.json()["detail"]


def test_a_post_without_the_last_slash_is_sent_on_as_a_post(researcher):
    answer = client_of(researcher).post("/api/v1/studies", {"name": "New"})
    assert (answer.status_code, answer["Location"]) == (308, "/api/v1/studies/")
