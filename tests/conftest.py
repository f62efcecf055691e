import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings. Without it a test skips, except in CI, where it fails."""
    folder = os.environ.get("WAKEMARK_TEST_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder).resolve()
    reason = "WAKEMARK_TEST_DATA does not name the folder of public recordings"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
