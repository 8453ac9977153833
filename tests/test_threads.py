import os
import threading

import numpy as np
import pytest
from toy_stars import noise_star, preset, with_dip, with_planet

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.threads import meanwhile, thread_map, using_threads
from tps_chi2.pipeline.search import search_star

PATIENCE_SECONDS = 60


def on_two_threads(function):
    """Its results on the caller's thread and on a helper's, in either order."""
    both = threading.Barrier(2, timeout=PATIENCE_SECONDS)
    return thread_map(lambda _: (both.wait(), function())[1], range(2))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_maps_keep_their_order_even_inside_one_another(threads):
    with using_threads(threads):
        table = thread_map(lambda row: thread_map(lambda column: row * column, range(row)), range(30))
    assert table == [[row * column for column in range(row)] for row in range(30)]


@pytest.mark.parametrize("on_the_callers", [True, False])
def test_an_error_on_either_thread_reaches_the_caller(on_the_callers):
    caller = threading.get_ident()
    with pytest.raises(ZeroDivisionError), using_threads(2):
        on_two_threads(lambda: 1 / ((threading.get_ident() == caller) != on_the_callers))


@pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs of Linux"
)
def test_threads_share_out_the_cpus_and_the_caller_gets_them_back_after_an_error():
    allowed = os.sched_getaffinity(0)
    with pytest.raises(KeyError), using_threads(2):
        first, second = on_two_threads(lambda: os.sched_getaffinity(0))
        raise KeyError
    assert (first | second, first & second) == (allowed, set())
    assert os.sched_getaffinity(0) == allowed


def test_work_ahead_needs_a_spare_thread_and_cannot_fail_the_block():
    started = threading.Event()
    with using_threads(1), meanwhile(started.set):
        pass
    assert not started.is_set()
    with using_threads(2), meanwhile(lambda: (started.set(), 1 / 0)):
        assert started.wait(PATIENCE_SECONDS)


def test_a_whole_search_is_the_same_on_any_number_of_threads():
    star = with_planet(noise_star(5, quarters=5, red=0.3), Ephemeris(13.7, 104, 4), 14)
    star = with_dip(star, 321.5, 7, 0.0006)
    one, three = (search_star(star, preset("default"), threads) for threads in (1, 3))
    assert len(one.tces) == len(one.events) == 1
    with np.printoptions(precision=17, threshold=10**6):
        assert repr(one) == repr(three)
