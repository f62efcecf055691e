from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from analysis.schemes import DROWSINESS
from labeling.studies import invitations, services
from labeling.studies.access import roles_of
from labeling.studies.models import Invitation, Token
from tests.labeling.making import client_of

PASSWORD = "a long test password"


def join(path, username, password=PASSWORD):
    return client_of(None).post(path, {"username": username, "password1": password, "password2": password}, "multipart")


def link(researcher, study, *roles):
    return client_of(researcher).post(f"/api/v1/studies/{study.pk}/invitations/", {"roles": roles}).json()["link"]


def test_the_first_link_makes_one_administrator_who_gets_the_studies_imported_before():
    study = services.create_study(name="Imported", scheme=DROWSINESS, owners=[])
    path = invitations.first_account_path()

    assert join(path, "first").status_code == 302
    assert join(path, "second").status_code == 410

    (user,) = User.objects.all()
    assert user.is_superuser
    assert roles_of(user, study) == {"researcher", "supervisor"}
    assert invitations.first_account_path() is None


def test_a_restart_ends_the_earlier_first_link():
    earlier = invitations.first_account_path()
    invitations.first_account_path()
    assert join(earlier, "first").status_code == 410


def test_an_invitation_gives_its_roles_once(study, researcher):
    address = link(researcher, study, "rater", "supervisor")

    assert join(address, "newcomer").status_code == 302
    assert join(address, "latecomer").status_code == 410

    newcomer = User.objects.get(username="newcomer")
    assert roles_of(newcomer, study) == {"rater", "supervisor"}
    assert not newcomer.is_superuser


def test_a_weak_password_does_not_use_the_link_up(study, researcher):
    address = link(researcher, study, "rater")
    assert b"too common" in join(address, "newcomer", "password").content
    assert join(address, "newcomer").status_code == 302


def test_an_expired_invitation_is_refused(study, researcher):
    address = link(researcher, study, "rater")
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert join(address, "newcomer").status_code == 410


def test_someone_with_an_account_joins_with_it_but_not_by_only_opening_the_link(study, researcher, outsider):
    address, client = link(researcher, study, "rater"), client_of(outsider)
    client.get(address)
    assert roles_of(outsider, study) == set()
    client.post(address)
    assert roles_of(outsider, study) == {"rater"}


def test_a_token_signs_in_until_it_is_revoked_and_is_not_stored(study, researcher):
    researcher.set_password(PASSWORD)
    researcher.save()
    client = client_of(None)
    assert client.post("/api/v1/sign-in/", {"username": "researcher", "password": "wrong"}).status_code == 400
    issued = client.post("/api/v1/sign-in/", {"username": "researcher", "password": PASSWORD}).json()
    assert issued["token"] not in str(list(Token.objects.values()))

    client.credentials(HTTP_AUTHORIZATION=f"Bearer {issued['token']}")
    assert [entry["name"] for entry in client.get("/api/v1/studies/").json()] == [study.name]
    assert client.delete(f"/api/v1/tokens/{issued['id']}/").status_code == 204
    assert client.get("/api/v1/studies/").status_code == 401
