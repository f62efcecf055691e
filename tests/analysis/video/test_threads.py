import os

import pytest

from analysis.errors import InputError
from analysis.video.threads import usable_threads


@pytest.mark.parametrize(("setting", "cores", "threads"), [("", 3, 3), ("", 32, 4), ("1", 8, 1), ("12", 2, 12)])
def test_threads_follow_the_setting_or_else_the_cores_that_may_be_used(monkeypatch, setting, cores, threads):
    monkeypatch.setenv("WAKEMARK_THREADS", setting)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)), raising=False)
    assert usable_threads() == threads


@pytest.mark.parametrize("setting", ["0", "1.5", "many", "1000"])
def test_a_bad_number_of_threads_is_named(monkeypatch, setting):
    monkeypatch.setenv("WAKEMARK_THREADS", setting)
    with pytest.raises(InputError, match=f"WAKEMARK_THREADS is '{setting}'"):
        usable_threads()
