import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from wakemark.turns import TakingTurns


def test_requests_within_their_turn_never_overlap_even_when_one_fails():
    inside, most = [], []

    def application(environ, start_response):
        inside.append(environ)
        time.sleep(0.002)
        most.append(len(inside))
        inside.pop()
        return [1 / environ]

    turns = TakingTurns(application, turn_s=60)
    with pytest.raises(ZeroDivisionError):
        turns(0, None)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(turns, [1, 2] * 10, [None] * 20)) == [[1], [0.5]] * 10
    assert max(most) == 1


def test_slow_requests_run_side_by_side():
    together = threading.Barrier(3, timeout=60)
    turns = TakingTurns(lambda environ, start_response: together.wait(), turn_s=0.01)
    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(turns, [{}] * 3, [None] * 3)) == [0, 1, 2]
