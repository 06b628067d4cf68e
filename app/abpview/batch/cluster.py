"""Calling a function on many items on a Dask cluster."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from abpview.base.errors import AbpviewError

Item = TypeVar("Item")
Shared = TypeVar("Shared")
Result = TypeVar("Result")

_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 30
_LOOK_EVERY_S = 1.0


class Cluster:
    """The scheduler gives a lost worker's item to another, and gives up on one that kills several."""

    def __init__(self, client: Any, address: str, say: Callable[[str], None]) -> None:
        self._client, self._address, self._say = client, address, say
        self._alone_since: float | None = None

    def map(
        self, function: Callable[[Item, Shared], Result], items: Sequence[Item], shared: Shared
    ) -> Generator[tuple[Item, Result | None], None, None]:
        """Yield each item with its result as it ends, or with None if it kills its workers.

        `shared` is sent once, and not with every item.
        """
        import dask
        import distributed

        self._check_for_workers()
        # Models are large, but data that is scattered instead is lost with the worker that holds it.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"}):
            sent = self._client.submit(_unwrapped, lambda: shared, pure=False)
        futures = self._client.map(function, items, [sent] * len(items), pure=False)
        waiting = dict(zip(futures, items, strict=True))
        ended = distributed.as_completed(futures, loop=self._client.loop)
        while waiting:
            self._wait_for(ended)
            future = next(ended)
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = None
            except Exception as error:  # Whatever a worker or the network raised.
                raise AbpviewError(f"The Dask cluster at {self._address} failed: {error!r}") from error
            yield waiting.pop(future), result

    def _wait_for(self, ended: Any) -> None:
        looked = time.monotonic()
        while not ended.has_ready():
            time.sleep(0.02)
            if time.monotonic() - looked > _LOOK_EVERY_S:
                self._check_for_workers()
                looked = time.monotonic()

    def _check_for_workers(self) -> None:
        try:
            workers = self._client.nthreads()
        except Exception as error:  # Dask has no one error for a lost scheduler.
            raise AbpviewError(f"The Dask scheduler at {self._address} was lost: {error}") from error
        if workers:
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since = time.monotonic()
            self._say(
                f"The Dask scheduler at {self._address} has no worker. "
                f"Waiting up to {_WORKER_TIMEOUT_S:g} s for one."
            )
        elif time.monotonic() - self._alone_since > _WORKER_TIMEOUT_S:
            raise AbpviewError(
                f"No worker joined the Dask scheduler at {self._address}. Start one with "
                f"`dask worker {self._address}`, and run this again; finished records are kept."
            )


def _unwrapped(wrapped: Callable[[], Shared]) -> Shared:
    """Dask takes apart any dataclass among a call's arguments, but leaves a function whole."""
    return wrapped()


@contextmanager
def connected(address: str, say: Callable[[str], None]) -> Iterator[Cluster]:
    """`say` hears why nothing is happening."""
    try:
        import distributed
    except ImportError as error:
        raise AbpviewError("--scheduler needs Dask: pip install 'abpview[cluster]'.") from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AbpviewError(f"Cannot reach the Dask scheduler at {address}: {error}") from error
    with client:
        yield Cluster(client, address, say)
