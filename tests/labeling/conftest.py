import pytest
from django.contrib.auth.models import User

import wakemark.celery  # noqa: F401
from analysis.schemes import DROWSINESS
from labeling.studies import services


@pytest.fixture(autouse=True)
def media(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "media"
    settings.MEDIA_ROOT.mkdir()
    return settings.MEDIA_ROOT


@pytest.fixture
def study():
    return services.create_study(name="Night drives", scheme=DROWSINESS, owners=[])


@pytest.fixture
def member(study):
    def make(username, *roles):
        user = User.objects.create_user(username)
        services.add_member(study=study, user=user, roles=roles)
        return user

    return make


@pytest.fixture
def researcher(member):
    return member("researcher", "researcher")


@pytest.fixture
def rater(member):
    return member("rater", "rater")


@pytest.fixture
def supervisor(member):
    return member("supervisor", "supervisor")


@pytest.fixture
def outsider():
    """Holds every role, in another study."""
    user = User.objects.create_user("outsider")
    other = services.create_study(name="Another study", scheme=DROWSINESS, owners=[user])
    services.add_member(study=other, user=user, roles=["rater"])
    return user
