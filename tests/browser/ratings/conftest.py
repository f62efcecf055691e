import pytest

from tests.server import Server


# One server for these modules, since starting it costs more than most of their tests.
@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text(), running.log.read_text()


@pytest.fixture(scope="package")
def owner(server):
    return server.join("owner")
