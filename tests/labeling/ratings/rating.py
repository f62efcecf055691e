"""Short ways to rate through the API."""

import uuid

from rest_framework.test import APIClient

from labeling.ratings.assignment import assign
from labeling.ratings.rules import change_rules
from tests.labeling.making import work

# One for all calls: each new client loads the middleware afresh, which costs more than a request.
_client = APIClient()


def _as(user):
    _client.force_authenticate(user)
    return _client


def mark(time_s, value, kind="onset", **more):
    return {"id": uuid.uuid4().hex, "kind": kind, "time_s": time_s, "value": value, **more}


def adding(*marks, **more):
    return {"id": uuid.uuid4().hex, "changes": [{"after": one} for one in marks], **more}


def post(user, path, body=None, status=200):
    answer = _as(user).post(f"/api/v1/{path}", body or {})
    assert answer.status_code == status, answer.content
    return answer.json() if answer.content else None


def get(user, path):
    answer = _as(user).get(f"/api/v1/{path}")
    assert answer.status_code == 200, answer.content
    return answer.json()


def fill(rating, onsets, submit=True):
    """``onsets`` maps times to states."""
    post(rating.rater, f"ratings/{rating.pk}/edits/", adding(*(mark(*pair) for pair in onsets.items())))
    if submit:
        post(rating.rater, f"ratings/{rating.pk}/submit/")
    rating.refresh_from_db()
    return rating


def rate(drive, rater, onsets, submit=True):
    return fill(assign(drive=drive, rater=rater), onsets, submit)


def set_rules(study, **rules):
    change_rules(study=study, **rules)
    work()
