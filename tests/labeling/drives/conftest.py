import pytest

from tests.labeling.drives.rig import rig_in
from tests.labeling.making import client_of


@pytest.fixture
def client(researcher):
    return client_of(researcher)


@pytest.fixture
def rig(tmp_path_factory):
    return rig_in(tmp_path_factory.getbasetemp())
