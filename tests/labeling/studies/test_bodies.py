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
