"""Sharing work with copies of this process, which need no start-up and do not queue for Python's lock."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def can_fork() -> bool:
    """Only with one thread: a copy would inherit any lock that another holds, and wait for it for ever."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return False
    try:
        return len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return False


def map_in_copies(
    work: Callable[[int], T], items: range, processes: int, longest_share: int
) -> Generator[T, None, None]:
    """`work` of each item, in order. This process and each copy take a run of neighbouring items.

    A copy keeps its results until their turn, so `longest_share` bounds its memory. What a copy fails
    to do is done here, where an error is then raised as any other.
    """
    count = processes * -(-len(items) // (processes * longest_share))
    shares = [items[n * len(items) // count : (n + 1) * len(items) // count] for n in range(count)]
    for first in range(0, len(shares), processes):
        own, *others = shares[first : first + processes]
        with ExitStack() as copies:
            pipes = [copies.enter_context(_copy_working_on(work, share)) for share in others]
            yield from map(work, own)
            for share, pipe in zip(others, pipes, strict=True):
                for item in share:
                    try:
                        result = pipe.recv()
                    except (EOFError, OSError):
                        result = work(item)
                    yield result


@contextmanager
def _copy_working_on(work: Callable[[int], T], share: range) -> Iterator[Connection]:
    context = multiprocessing.get_context("fork")
    near, far = context.Pipe(duplex=False)
    copy = context.Process(target=_send_results, args=(work, share, near, far), daemon=True)
    with near, ExitStack() as ending:
        with far, suppress(OSError):  # Without a copy, the pipe is found closed.
            if can_fork():
                copy.start()
                ending.callback(copy.join)
                ending.callback(copy.kill)
        yield near


def _send_results(work: Callable[[int], T], share: range, near: Connection, far: Connection) -> None:
    """In the copy. A thread sends, so that the work goes on while nobody reads."""
    near.close()
    try:
        with ThreadPoolExecutor(1) as sender:
            for item in share:
                sender.submit(_send_or_end, far, work(item))
    finally:
        os._exit(0)


def _send_or_end(pipe: Connection, result: object) -> None:
    """After a result that was not sent, no later one may take its place."""
    try:
        pipe.send(result)
    except BaseException:
        os._exit(1)
