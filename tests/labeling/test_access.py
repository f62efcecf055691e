"""Every route and method, as each kind of person, on real rows."""

import json
import re
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
from django.db import transaction
from django.test import Client, override_settings
from django.urls import URLResolver, get_resolver, resolve

from analysis.face import model
from labeling.studies import services
from labeling.studies.models import AuditEntry, Role
from tests.awkward import WORD
from tests.labeling.access_table import ANYONE, API, FOREIGN, MEMBERS, PAGES, RATERS, SIGNED_IN, Line, filled
from tests.labeling.lab import Lab

TABLE = API + PAGES
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
OPEN_TO_STRANGERS = {"healthz", "api:schema", "api:sign-in", "sign-in", "join", "reset"}
# One for all calls: each new client loads the middleware afresh, which costs more than a request.
_client = Client()


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def lab(django_db_setup, django_db_blocker, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, override_settings(MEDIA_ROOT=tmp_path_factory.mktemp("media")):
        patch.delenv("WAKEMARK_FACE_MODEL", raising=False)
        patch.setattr(model, "download_model", lambda folder: None)
        with django_db_blocker.unblock(), undone():
            lab = Lab()
            lab.last_audit_id = AuditEntry.objects.first().pk
            yield lab


@pytest.fixture(autouse=True)
def media(lab, db):
    """In place of a fresh media folder for each test."""


def route_of(lab, line):
    return resolve(line.on(lab.ids)[1].partition("?")[0])


def send(lab, who, line, method=None, by_token=False):
    """The answer, with the audit entries that the request ``logged``. Whatever it changed is then undone."""
    own_method, path = line.on(lab.ids)
    headers = dict(line.headers or {})
    _client.cookies.clear()
    if by_token or who == "device":
        headers["Authorization"] = f"Bearer {lab.tokens[who]}"
    elif who != "stranger":
        _client.cookies["wakemark_session"] = lab.sessions[who]
    if isinstance(line.body, bytes):
        body, kind = line.body, "application/offset+octet-stream"
    elif path.startswith("/api/v1/"):
        body, kind = json.dumps(filled(line.body, lab.ids)) if line.body else "", "application/json"
    else:
        body, kind = urlencode(line.body or {}), "application/x-www-form-urlencoded"
    with undone():
        answer = _client.generic(method or own_method, path, body, kind, headers=headers)
        answer.data = answer.getvalue()
        if answer.status_code == 200:
            new = AuditEntry.objects.filter(pk__gt=lab.last_audit_id)
            answer.logged = list(new.values_list("study", "username", "action"))
    return answer


def outcome(answer):
    return "sign-in" if answer.get("Location", "").startswith("/sign-in/?next=") else answer.status_code


def expected(line, who):
    if who in line.admitted:
        return line.status
    if who not in SIGNED_IN:
        return "sign-in" if " /" in line.request else 401
    return 302 if who in line.sent_away else line.refusal


@pytest.mark.parametrize("line", TABLE, ids=lambda line: line.request)
def test_each_person_gets_what_the_table_says(lab, line):
    answers = {who: send(lab, who, line) for who in sorted(ANYONE)}
    assert {who: outcome(answer) for who, answer in answers.items()} == {who: expected(line, who) for who in answers}

    for who, answer in answers.items():
        assert "frame-ancestors 'none'" in answer["Content-Security-Policy"]
        assert re.search("private|no-store", answer["Cache-Control"])
        if who in RATERS:
            hidden = "secret", "others" if who == "rater" else "own"
            assert not re.search(f"{WORD}({'|'.join(hidden)})|secret\\.(mp4|csv)".encode(), answer.data), who
        elif who not in MEMBERS and "/join/" not in line.request:
            assert not re.search(f"{WORD}(?!token)".encode(), answer.data), who
        if answer.get("Content-Disposition", "").startswith("attachment"):
            assert answer.logged == [(lab.study.pk, lab.users[who].username, "export")]
        elif answer.get("Content-Type", "").startswith(("video/", "image/")):
            assert answer.logged == [(lab.study.pk, lab.users[who].username, "video")]


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


def test_the_table_has_every_route(lab):
    assert {route_of(lab, line).route for line in TABLE} == set(routes(get_resolver().url_patterns))


def test_no_route_takes_a_method_that_the_table_lacks(lab):
    listed = {(route_of(lab, line).route, line.on(lab.ids)[0]) for line in TABLE}
    taken = []
    for route, line in {route_of(lab, line).route: line for line in TABLE if line.admitted}.items():
        who = line.someone
        for method in (method for method in METHODS if (route, method) not in listed):
            if send(lab, who, line, method).status_code != 405:
                taken.append(f"{method} {route}")
    assert taken == []


def test_strangers_reach_only_the_open_routes_by_any_method(lab):
    lines = {route_of(lab, line).view_name: line for line in TABLE}
    answered = {
        name
        for name, line in lines.items()
        for method in (*METHODS, "HEAD", "OPTIONS")
        if outcome(send(lab, "stranger", line, method)) not in ("sign-in", 401)
    }
    assert answered == OPEN_TO_STRANGERS
    assert _client.get("/static/css/base.css").status_code == 200
    stored = lab.video.derived("video.mp4")
    for path in (
        stored.name,
        *(f"{top}/{'/'.join(stored.parts[-n:])}" for top in ("media", "static") for n in range(6)),
    ):
        assert _client.get(f"/{path}").status_code == 404


@pytest.mark.parametrize("who", ["rater", "supervisor", "researcher"])
def test_a_removed_member_is_shut_out_at_once_by_session_and_by_token(lab, who):
    assert send(lab, who, Line("GET studies/{study}/", MEMBERS), by_token=True).status_code == 200
    services.add_member(study=lab.study, user=lab.users["other_rater"], roles=["researcher"])
    lab.call("delete", f"members/{lab.users[who].memberships.get().pk}/", who="other_rater")

    for line in TABLE:
        if who not in line.admitted or "{token}" in line.request or "_secret}" in line.request:
            continue
        for by_token in (False, True) if line in API else (False,):
            answer = send(lab, who, line, by_token=by_token)
            assert "{" not in line.request + str(line.body or "")[1:] or answer.status_code == line.refusal, (
                line.request
            )
            assert not re.search(f"{WORD}(?!token)".encode(), answer.data), line.request
    sending = send(lab, "device", Line("GET live-drives/{live}/chunks/", set()))
    assert sending.status_code == (401 if who == "researcher" else 200)


@pytest.mark.parametrize(("asked", "body"), FOREIGN, ids=[asked for asked, _ in FOREIGN])
def test_an_id_from_another_study_is_refused_like_one_that_does_not_exist(lab, asked, body, monkeypatch):
    for study in (lab.study, lab.other):
        services.add_member(study=study, user=lab.users["researcher"], roles=Role.values)
    line = Line(asked, set(), body=body)
    foreign = send(lab, "researcher", line)
    for name in [name for name in lab.ids if name.startswith("foreign_")]:
        monkeypatch.setitem(lab.ids, name, 10**9 if name != "foreign_file" else "0" * 32)
    absent = send(lab, "researcher", line)

    assert foreign.status_code == absent.status_code == (404 if " /" in asked else 400)
    if " /" not in asked:
        assert re.sub(r"[-\da-f]+", "", foreign.json()["detail"]) == re.sub(r"[-\da-f]+", "", absent.json()["detail"])


def test_a_signed_in_browser_changes_nothing_without_the_csrf_token(lab, monkeypatch):
    monkeypatch.setattr(_client.handler, "enforce_csrf_checks", True)
    for line in TABLE:
        if not line.request.startswith(("GET", "POST sign-in/")) and line.admitted & SIGNED_IN:
            assert send(lab, line.someone, line).status_code == 403, line.request
