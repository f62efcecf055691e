import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests import services
from tests.browser import firefox

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# Neither package can reach a database or a broker, so the second pass would tell nothing new.
collect_ignore = ["analysis", "classifier"] if services.ENABLED else []


def pytest_configure(config):
    config.addinivalue_line("markers", "services: runs only on PostgreSQL and Redis, under './run test --services'")
    config.addinivalue_line("markers", "embedded: runs only on SQLite and the embedded broker")
    config.addinivalue_line("markers", "firefox: needs Firefox, and is left out where there is none, except in CI")


def pytest_collection_modifyitems(config, items):
    unwanted = ["embedded" if services.ENABLED else "services"]
    if services.ENABLED or not (firefox.PROGRAM or os.environ.get("CI")):
        unwanted.append("firefox")
    config.hook.pytest_deselected(items=[item for item in items if any(map(item.get_closest_marker, unwanted))])
    items[:] = [item for item in items if not any(map(item.get_closest_marker, unwanted))]


def pytest_collection_finish():
    """Every library is loaded by now, and the collector need not walk them again and again."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _without_skipping((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _without_skipping((yield))


def _without_skipping(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings. Without it a test skips, except in CI, where it fails."""
    folder = os.environ.get("WAKEMARK_TEST_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    pytest.skip("WAKEMARK_TEST_DATA does not name the folder of public recordings")
