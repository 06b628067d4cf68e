"""The summaries of a record's blocks, in an amount of memory that does not depend on its length."""

import pickle
import tempfile
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import IO, Any

from abpview.analysis.results import Summary, TimedRows
from abpview.base.folders import cache_folder
from abpview.base.memory import return_memory

IN_MEMORY = 300
"""Blocks: a little over a day. Those used longest ago wait in a file."""
_JOINED_AT_ONCE = 100
"""So that those which come back from the file are not all held as small pieces."""


class Summaries(Mapping[int, Summary]):
    """By block, in time order. It never changes, so a worker may keep it: `plus` gives the next."""

    def __init__(self, blocks: frozenset[int] = frozenset(), shelf: "_Shelf | None" = None) -> None:
        self._blocks, self._shelf = blocks, shelf or _Shelf()

    def plus(self, index: int, summary: Summary) -> "Summaries":
        self._shelf.put(index, summary)
        return Summaries(self._blocks | {index}, self._shelf)

    def __getitem__(self, index: int) -> Summary:
        if index not in self._blocks:
            raise KeyError(index)
        return self._shelf.get(index)

    def __contains__(self, index: object) -> bool:
        return index in self._blocks

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(self._blocks))

    def __len__(self) -> int:
        return len(self._blocks)

    def joined(self, method: str) -> Summary:
        """One or more blocks as one summary, with the columns of only one method. For a worker."""
        parts, batches = (_of_method(summary, method) for summary in self.values()), []
        while batch := list(islice(parts, _JOINED_AT_ONCE)):
            batches.append(Summary.join(batch))
        if len(self) <= IN_MEMORY:
            return Summary.join(batches)
        return_memory()
        whole = Summary.join(batches)
        batches.clear()
        return_memory()  # Or the room that the pieces took would lie unused beside the whole.
        return whole


def _of_method(summary: Summary, method: str) -> Summary:
    tables: dict[str, Any] = {}
    for name, table in vars(summary).items():
        if isinstance(table, TimedRows):
            by_method = {key: column for key, column in table.columns().items() if isinstance(column, dict)}
            kept: dict[str, Any] = {
                key: {method: column[method]} for key, column in by_method.items() if method in column
            }
            tables[name] = replace(table, **kept)
    return replace(summary, **tables)


class _Shelf:
    """Its file has no name and goes with it, so nothing else reads or writes that."""

    def __init__(self) -> None:
        self._recent: OrderedDict[int, Summary] = OrderedDict()
        self._places: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def put(self, index: int, summary: Summary) -> None:
        with self._lock:
            self._keep(index, summary)

    def get(self, index: int) -> Summary:
        with self._lock:
            summary = self._recent.get(index)
            if summary is None:
                assert self._file
                place, size = self._places[index]
                self._file.seek(place)
                summary = pickle.loads(self._file.read(size))
            self._keep(index, summary)
            return summary

    def _keep(self, index: int, summary: Summary) -> None:
        self._recent[index] = summary
        self._recent.move_to_end(index)
        with suppress(OSError):  # With no room on the disk, it stays in memory.
            while len(self._recent) > IN_MEMORY:
                oldest = next(iter(self._recent))
                if oldest not in self._places:
                    self._write(oldest)
                del self._recent[oldest]

    def _write(self, index: int) -> None:
        if self._file is None:
            cache_folder().mkdir(parents=True, exist_ok=True)
            self._file = tempfile.TemporaryFile(buffering=0, dir=cache_folder())  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        data = pickle.dumps(self._recent[index], protocol=5)
        place = self._file.seek(0, 2)
        if self._file.write(data) != len(data):
            raise OSError("The disk is full.")
        self._places[index] = place, len(data)
