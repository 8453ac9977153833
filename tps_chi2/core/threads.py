"""Spread one star's work over spare cores. Results do not depend on how many there are."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import TypeVar

from tps_chi2.core.memory import remembering

Item = TypeVar("Item")
Result = TypeVar("Result")

_helpers: ContextVar[tuple[ThreadPoolExecutor, ...]] = ContextVar("helpers", default=())


@contextmanager
def using_threads(threads: int) -> Iterator[None]:
    """For the work on one star: `thread_map` uses this many threads, and `remembered` functions remember."""
    with remembering(), _on_cpus_of_their_own(threads) as helpers:
        token = _helpers.set(helpers)
        try:
            yield
        finally:
            _helpers.reset(token)


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """For jobs that are mostly long kernels: short NumPy calls only fight over Python's lock.

    The caller takes jobs too, and never waits for a helper to start, so one map can run inside another.
    """
    waiting = deque(enumerate(items))
    results: dict[int, Result] = {}

    def work() -> None:
        while True:
            try:
                number, item = waiting.popleft()
            except IndexError:
                return
            results[number] = function(item)

    asked = [helper.submit(copy_context().run, work) for helper in _helpers.get()[: max(len(waiting) - 1, 0)]]
    try:
        work()
    finally:
        waiting.clear()  # after a failure, no helper need start another job
    for helping in asked:
        if not helping.cancel():
            helping.result()
    return [results[number] for number in range(len(results))]


@contextmanager
def meanwhile(job: Callable[[], object] | None) -> Iterator[None]:
    """Let a spare thread, if there is one, work ahead during this block. The job keeps its own results."""
    helpers = _helpers.get()
    ahead = helpers[-1].submit(copy_context().run, job) if job and helpers else None
    try:
        yield
    finally:
        if ahead and not ahead.cancel():
            ahead.exception()  # waits. Whoever needs the job's result will meet any error for itself.


@contextmanager
def _on_cpus_of_their_own(threads: int) -> Iterator[tuple[ThreadPoolExecutor, ...]]:
    """The helpers. Until the block ends, they and the caller each keep to a share of the allowed CPUs.

    Linux often wakes a thread on the CPU of the one that woke it, where the two can only take turns.
    """
    allowed = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    first = os.getpid() % max(threads, 1)  # or the callers of all processes would crowd on to the same CPUs
    cpus = allowed[first:] + allowed[:first] if 1 < threads <= len(allowed) else []
    helpers = tuple(
        ThreadPoolExecutor(1, initializer=_keep_to, initargs=(cpus[k::threads],)) for k in range(1, threads)
    )
    _keep_to(cpus[:: max(threads, 1)])
    try:
        yield helpers
    finally:
        _keep_to(cpus)
        for helper in helpers:
            helper.shutdown(cancel_futures=True)


def _keep_to(cpus: list[int]) -> None:
    """Binds the calling thread alone, and none if the list is empty."""
    if cpus:
        with suppress(OSError):
            os.sched_setaffinity(0, cpus)
