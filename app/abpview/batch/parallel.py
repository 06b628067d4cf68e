"""Calling a function on many items in other processes."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4
"""Beyond this, threads on one record mostly wait for Python's lock."""


def spare_threads(processes: int = 1) -> int:
    """The threads that each of `processes` may use without crowding the others."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(max(cores // processes, 1), _MOST_THREADS)


def in_processes(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int
) -> Generator[tuple[Item, Result | None], None, None]:
    """Yield each item with its result as it ends, or with None if the process that had it died.

    Each process is a pool of its own, so that one that dies costs only the item it had.
    """
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    waiting, idle = deque(items), list[ProcessPoolExecutor]()
    running: dict[Future[Result], tuple[Item, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, context, _follow, (lifeline,))
                item = waiting.popleft()
                running[pool.submit(function, item)] = item, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                item, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown()
                    yield item, None
                else:
                    idle.append(pool)
                    yield item, future.result()
    finally:
        for pool in idle:
            pool.shutdown()
        held_end.close()
        for _, pool in running.values():
            pool.shutdown()
        lifeline.close()


def _follow(lifeline: Connection) -> None:
    """Make a worker end as soon as its parent lets go of `lifeline`, by choice or by dying."""

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
