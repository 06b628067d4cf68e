"""An analysis in a process of its own, so that it never holds the interpreter that paints.

The child opens no record. It asks its parent for the samples, so it sees the very record that the
parent does, whatever that came from. Each of its threads talks over a pipe of its own, a lane.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from multiprocessing.connection import Connection, wait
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
_SWITCH_INTERVAL_S = 0.001
_CHUNK = 2**16
"""Samples asked of the parent at once."""
_KEPT_CHUNKS = 40


class ProcessLostError(Exception):
    """The process could not start, met an error or was killed. The work can still be done without it."""


class _SampleRequest(NamedTuple):
    signal: int
    chunk: int


class AnalysisProcess:
    """The parent's end. Use it from one thread, and close it."""

    def __init__(self, analysis: "Analysis", lanes: int) -> None:
        context = multiprocessing.get_context("spawn")
        record, self._signals = _borrowing(analysis.record)
        models: Any = analysis.models  # The very ones in use, rather than their names.
        self._job = record, replace(analysis.settings, models=models), analysis.key
        self._lanes: list[Connection] = []
        with _losing(), ExitStack() as far_ends:
            pipes = [context.Pipe() for _ in range(lanes)]
            self._lanes = [near for near, _ in pipes]
            theirs = [far_ends.enter_context(far) for _, far in pipes]
            self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
            self._process.start()

    def finished(self) -> "dict[int, dict[int, Summary]]":
        """Answer the child for a moment. Returns the lanes that want work, with what each has just done."""
        done = {}
        for lane, pipe in self._ready():
            with _losing():
                message = pipe.recv()
            if isinstance(message, _SampleRequest):
                self._send(lane, self._samples(message))
            elif message is None:
                self._send(lane, self._job)
            else:
                done[lane] = message
        return done

    def give(self, lane: int, blocks: range) -> None:
        self._send(lane, blocks)

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        for pipe in self._lanes:
            pipe.close()

    def _ready(self) -> list[tuple[int, Connection]]:
        ready = wait(self._lanes, _POLL_S)
        return [(lane, pipe) for lane, pipe in enumerate(self._lanes) if pipe in ready]

    def _send(self, lane: int, message: object) -> None:
        with _losing():
            self._lanes[lane].send(message)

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

_thread = threading.local()


def _serve(lanes: list[Connection]) -> None:
    stay_in_background(_NICENESS)
    tune_allocator()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    from abpview.analysis.pipeline import Analysis

    _thread.pipe = lanes[0]
    with _ending_on_error():
        record, settings, key = _ask(None)
        analysis = Analysis(record, settings)
    if analysis.key == key:  # Or something that decides a result has changed on disk meanwhile.
        for pipe in lanes[1:]:
            threading.Thread(target=_work, args=(analysis, pipe), daemon=True).start()
        _work(analysis, lanes[0])


def _work(analysis: "Analysis", pipe: Connection) -> None:
    _thread.pipe = pipe
    done: dict[int, Summary] = {}
    with _ending_on_error():
        while True:
            blocks = _ask(done)
            done = dict(zip(blocks, analysis.summaries(blocks), strict=True))


@contextmanager
def _ending_on_error() -> Iterator[None]:
    """The parent then does the work itself, so it meets the same error and reports it as any other."""
    try:
        yield
    except Exception:
        os._exit(1)


def _ask(message: object) -> Any:
    _thread.pipe.send(message)
    return _thread.pipe.recv()


def _fetch(signal: int, start: int, stop: int) -> Floats:
    parts = []
    for chunk in range(start // _CHUNK, (stop - 1) // _CHUNK + 1):
        offset = chunk * _CHUNK
        parts.append(_chunk(signal, chunk)[max(start - offset, 0) : stop - offset])
    return np.concatenate(parts)


@lru_cache(maxsize=_KEPT_CHUNKS)
def _chunk(signal: int, chunk: int) -> Floats:
    return _ask(_SampleRequest(signal, chunk))
