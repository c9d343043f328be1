import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import current_thread

import pytest

from marcferry.convert.pipeline.workers import Workers
from marcferry.mappings.errors import MarcferryError


def started(*arguments):
    workers = Workers(*arguments)
    assert [result for _, result in workers.in_order(str, range(3))] == ["0", "1", "2"]
    return workers


def process_id(_):
    return os.getpid()


def test_an_errand_goes_to_a_worker_of_our_own():
    with closing(started(2)) as workers:
        assert workers.meanwhile(process_id, None)() != os.getpid()


def test_an_errand_never_goes_to_the_callers_executor_whose_disks_may_be_others():
    with ThreadPoolExecutor(1) as executor, closing(started(2, executor)) as workers:
        assert workers.meanwhile(lambda _: current_thread(), None)() is current_thread()


def test_closing_ends_an_errand_that_is_no_longer_wanted():
    with closing(started(2)) as workers:
        result = workers.meanwhile(time.sleep, 30)
    with pytest.raises(MarcferryError, match="worker process died"):
        result()
