"""How far the reading of a long file has come, and a way to stop it."""

import queue
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future
from contextvars import ContextVar
from threading import Event, Thread
from typing import TypeVar

T = TypeVar("T")
_STEPS = 1000
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


def report_progress(share: float) -> None:
    """Readers call this several times a second with the share done. It raises if they are to stop."""
    if listener := _listener.get():
        listener(share)


def in_steps(read: Callable[[], T]) -> Generator[tuple[int, int], None, T]:
    """Run `read`, yielding how much is done and of how much. Closing the generator stops it.

    `read` runs in a thread, so that readers and all their callers can stay plain functions.
    """
    shares: queue.SimpleQueue[float | None] = queue.SimpleQueue()
    stopped = Event()
    outcome: Future[T] = Future()

    def listen(share: float) -> None:
        if stopped.is_set():
            raise CancelledError
        shares.put(share)

    def work() -> None:
        _listener.set(listen)
        try:
            outcome.set_result(read())
        except BaseException as error:  # Raised again in the caller's thread.
            outcome.set_exception(error)
        shares.put(None)

    thread = Thread(target=work, name="abpview-reader", daemon=True)
    thread.start()
    try:
        while (share := shares.get()) is not None:
            yield round(share * _STEPS), _STEPS
    finally:
        stopped.set()
        thread.join()
    return outcome.result()
