from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db.models import F

from labeling.studies import throttle
from labeling.studies.models import ResetLink, SignInAttempt
from labeling.studies.tokens import issue_token
from tests.labeling.making import client_of

OLD, NEW = "the old test password", "the new test password"


@pytest.fixture
def ann(member):
    user = member("ann", "researcher")
    user.set_password(OLD)
    user.save()
    return user


@pytest.fixture
def administrator():
    return User.objects.create_superuser("administrator")


@pytest.fixture
def sign_in():
    client = client_of(None)

    def send(password, username="ann", address="192.0.2.1", page=False):
        client.cookies.clear()
        body = {"username": username, "password": password}
        return client.post("/sign-in/" if page else "/api/v1/sign-in/", body, "multipart", REMOTE_ADDR=address)

    return send


def link_for(user, administrator):
    return client_of(administrator).post(f"/api/v1/accounts/{user.pk}/reset-link/").json()["link"]


def reset(link, password=NEW, client=None):
    return (client or client_of(None)).post(link, {"new_password1": password, "new_password2": password}, "multipart")


def change(client, old):
    return client.post(
        "/account/password/", {"old_password": old, "new_password1": NEW, "new_password2": NEW}, "multipart"
    )


def test_the_page_and_the_api_share_ten_wrong_passwords_however_the_name_is_spelt(ann, sign_in):
    for name in ("ann", "ANN", " ann ", "ａnn", "Ann"):
        assert sign_in("wrong", name, page=True).status_code == 200
        assert sign_in("wrong", name).status_code == 400

    for answer in (sign_in(OLD), sign_in(OLD, page=True)):
        assert answer.status_code == 429
        assert 800 < int(answer["Retry-After"]) <= 900
        assert b"Try again in 15 min" in answer.content
        assert "wakemark_session" not in answer.cookies
    assert sign_in(OLD, address="192.0.2.2").status_code == 201


def test_the_wait_ends_by_itself_and_knocking_does_not_lengthen_it(ann, sign_in):
    for _ in range(10):
        sign_in("wrong")
    SignInAttempt.objects.update(at=F("at") - timedelta(minutes=14))
    assert {sign_in(OLD).status_code for _ in range(12)} == {429}
    SignInAttempt.objects.update(at=F("at") - timedelta(minutes=1))
    assert sign_in(OLD, page=True).status_code == 302
    assert not SignInAttempt.objects.exists()


def test_an_unknown_name_is_treated_like_a_known_one_and_is_not_stored(sign_in):
    assert [sign_in("wrong", "my password").status_code for _ in range(11)] == [400] * 10 + [429]
    assert "my password" not in str(list(SignInAttempt.objects.values()))


def test_guesses_from_many_addresses_or_at_many_accounts_are_limited_too(ann, sign_in, monkeypatch):
    monkeypatch.setattr(throttle, "MOST_FOR_ACCOUNT", 3)
    monkeypatch.setattr(throttle, "MOST_FROM_ADDRESS", 3)
    assert [sign_in("wrong", address=f"192.0.2.{n}").status_code for n in range(10, 14)] == [400, 400, 400, 429]
    assert [sign_in("wrong", f"user{n}").status_code for n in range(4)] == [400, 400, 400, 429]


def test_guesses_still_being_checked_count(rf):
    for _ in range(10):
        throttle.begin_attempt(rf.post("/"), "ann")
    with pytest.raises(throttle.ThrottledError):
        throttle.begin_attempt(rf.post("/"), "ann")


def test_an_unattended_session_cannot_be_used_to_guess_the_password(ann):
    client = client_of(ann)
    assert [change(client, "wrong").status_code for _ in range(11)] == [200] * 10 + [429]


def test_a_reset_link_works_once_and_ends_all_that_the_old_password_opened(ann, study, administrator, sign_in):
    session, token = client_of(ann), {"Authorization": f"Bearer {issue_token(user=ann, name='script')[1]}"}
    invitation = session.post(f"/api/v1/studies/{study.pk}/invitations/", {"roles": ["researcher"]}).json()["link"]
    for _ in range(10):
        sign_in("wrong")
    link, browser = link_for(ann, administrator), client_of(None)
    assert link.split("/")[-2] not in str(list(ResetLink.objects.values()))
    assert browser.get(link).status_code == session.get("/account/").status_code == 200
    assert b"too common" in reset(link, "password").content

    assert reset(link, client=browser).status_code == 302

    assert reset(link, "a third test password").status_code == 410
    assert browser.get("/account/").status_code == 200
    assert session.get("/api/v1/studies/").status_code == 401
    assert client_of(None).get("/api/v1/studies/", headers=token).status_code == 401
    assert client_of(None).get(invitation).status_code == 410
    assert (sign_in(OLD).status_code, sign_in(NEW).status_code) == (400, 201)
    told = study.audit_entries.filter(action="account").values_list("username", "detail")
    assert list(told) == [
        ("ann", "Chose a new password through a reset link"),
        ("administrator", "Made a reset link for ann"),
    ]


@pytest.mark.parametrize("end", ["expired", "replaced", "withdrawn", "remembered"])
def test_a_reset_link_ends(ann, administrator, end):
    link = link_for(ann, administrator)
    {
        "expired": lambda: ResetLink.objects.update(expires_at=F("expires_at") - timedelta(hours=24)),
        "replaced": lambda: link_for(ann, administrator),
        "withdrawn": lambda: client_of(administrator).delete(f"/api/v1/accounts/{ann.pk}/reset-link/"),
        "remembered": lambda: change(client_of(ann), OLD),
    }[end]()
    assert reset(link).status_code == 410


def test_a_researcher_cannot_take_over_an_account_in_their_study(ann, study, researcher, sign_in):
    client = client_of(researcher)
    assert client.post(f"/api/v1/accounts/{ann.pk}/reset-link/").status_code == 403
    invitation = client.post(f"/api/v1/studies/{study.pk}/invitations/", {"roles": ["rater"]}).json()["link"]
    assert reset(invitation.replace("/join/", "/reset/")).status_code == 410
    for name in ("ann", "Ann"):
        form = {"username": name, "password1": NEW, "password2": NEW}
        assert b"already exists" in client_of(None).post(invitation, form, "multipart").content
    assert sign_in(OLD).status_code == 201


def test_a_removed_researcher_cannot_come_back_through_a_link_of_their_own(ann, study, researcher):
    anns, others = (
        client_of(user).post(f"/api/v1/studies/{study.pk}/invitations/", {"roles": ["researcher"]}).json()["link"]
        for user in (ann, researcher)
    )
    client_of(researcher).delete(f"/api/v1/members/{ann.memberships.get().pk}/")
    assert client_of(ann).post(anns).status_code == 410
    assert client_of(None).get(others).status_code == 200
