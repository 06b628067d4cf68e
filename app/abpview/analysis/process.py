"""An analysis in a process of its own, so that it never holds the interpreter that paints.

The child opens no record. It asks its parent for the samples, so it sees the very record that the
parent does, whatever that came from. It has one thread: a second would only queue for its interpreter.
"""

import multiprocessing
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from abpview.base.background import stay_in_background
from abpview.base.memory import tune_allocator
from abpview.records.record import Record
from abpview.signals.signal import Floats, Signal

if TYPE_CHECKING:
    from abpview.analysis.pipeline import Analysis
    from abpview.analysis.results import Summary

_POLL_S = 0.05
_NICENESS = 5
_CHUNK = 2**18
"""Samples asked of the parent at once."""
_KEPT_CHUNKS = 12


class ProcessLostError(Exception):
    """The process could not start, met an error or was killed. The work can still be done without it."""


class _SampleRequest(NamedTuple):
    signal: int
    chunk: int


class AnalysisProcess:
    """The parent's end. Use it from one thread, and close it."""

    def __init__(self, analysis: "Analysis") -> None:
        context = multiprocessing.get_context("spawn")
        record, self._signals = _borrowing(analysis.record)
        models: Any = analysis.models  # The very ones in use, rather than their names.
        self._job = record, replace(analysis.settings, models=models), analysis.key
        with _losing():
            self._pipe, far = context.Pipe()
            with far:
                self._process = context.Process(target=_serve, args=(far,), daemon=True)
                self._process.start()

    def finished(self) -> "dict[int, Summary] | None":
        """Answer the child for a moment. If it wants work, returns what it has just done."""
        with _losing():
            if not self._pipe.poll(_POLL_S):
                return None
            message = self._pipe.recv()
        if isinstance(message, dict):
            return message
        self._send(self._samples(message) if isinstance(message, _SampleRequest) else self._job)
        return None

    def give(self, blocks: range) -> None:
        self._send(blocks)

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self._pipe.close()

    def _send(self, message: object) -> None:
        with _losing():
            self._pipe.send(message)

    def _samples(self, request: _SampleRequest) -> Floats:
        signal, start = self._signals[request.signal], request.chunk * _CHUNK
        return signal.read(start, min(start + _CHUNK, signal.length))


@contextmanager
def _losing() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError) as error:
        raise ProcessLostError from error


def _borrowing(record: Record) -> tuple[Record, list[Signal]]:
    """The record in a form that can be sent, and the signals whose samples it asks the parent for."""
    roles = {name: value for name, value in vars(record).items() if isinstance(value, Signal)}
    signals = list(dict.fromkeys((*record.signals, *roles.values())))
    stand_ins = {signal: replace(signal, fetch=partial(_fetch, n)) for n, signal in enumerate(signals)}
    changes: dict[str, Any] = {name: stand_ins[signal] for name, signal in roles.items()}
    return replace(record, signals=tuple(stand_ins[each] for each in record.signals), **changes), signals


# What follows runs in the child.

_parent: Connection


def _serve(pipe: Connection) -> None:
    """After an error the parent does the work itself, so it meets the same error and reports it."""
    global _parent
    _parent = pipe
    stay_in_background(_NICENESS)
    tune_allocator()
    from abpview.analysis.pipeline import Analysis

    try:
        record, settings, key = _ask(None)
        analysis = Analysis(record, settings)
        done: dict[int, Summary] = {}
        while analysis.key == key:  # Or something that decides a result has changed on disk meanwhile.
            blocks = _ask(done)
            done = dict(zip(blocks, analysis.summaries(blocks), strict=True))
    except Exception:
        os._exit(1)


def _ask(message: object) -> Any:
    _parent.send(message)
    return _parent.recv()


def _fetch(signal: int, start: int, stop: int) -> Floats:
    parts = []
    for chunk in range(start // _CHUNK, (stop - 1) // _CHUNK + 1):
        offset = chunk * _CHUNK
        parts.append(_chunk(signal, chunk)[max(start - offset, 0) : stop - offset])
    return np.concatenate(parts)


@lru_cache(maxsize=_KEPT_CHUNKS)
def _chunk(signal: int, chunk: int) -> Floats:
    return _ask(_SampleRequest(signal, chunk))
