import pytest

from tests.clips import numbered_clip
from tests.labeling.making import add_drive


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Two minutes at a frame a second."""
    return numbered_clip(tmp_path_factory.mktemp("clips") / "secret-name.mp4", range(120), size=(64, 64))


@pytest.fixture
def filmed(study, clip):
    return lambda participant="P01", **options: add_drive(study, participant, video=clip, **options)


@pytest.fixture
def drive(filmed):
    return filmed()
