"""The summaries of all of a record, for a window that is in use meanwhile."""

import logging
from collections.abc import Callable, Generator, Iterable
from contextlib import closing

import numpy as np

from abpview.analysis.pipeline import Analysis
from abpview.analysis.process import AnalysisProcess, ProcessLostError
from abpview.analysis.results import Summary

WORTH_A_PROCESS = 12
"""Blocks. Fewer are done before a process would have started."""
_RUN = 4
"""Neighbouring blocks that the child works out together."""

_log = logging.getLogger(__name__)

Steps = Generator[dict[int, Summary], None, None]


def sweep(
    analysis: Analysis, known: Iterable[int], in_view: Callable[[], range], give_way: Callable[[], object]
) -> Steps:
    """The summaries that are not `known`, by block, a few at a time. A step is short, and may bring none.

    Blocks `in_view` come first. `give_way` is called before work in this process, and may wait for
    more urgent work. Closing the generator ends the child process, if there is one.
    """
    missing = np.ones(analysis.block_count, bool)
    missing[list(known)] = False
    for index in _nearest_first(missing, in_view()):
        if summary := analysis.cached_summary(index):
            missing[index] = False
            yield {index: summary}
    if missing.sum() >= WORTH_A_PROCESS:
        try:
            yield from _in_a_process(analysis, missing, in_view)
        except ProcessLostError:
            _log.warning("The analysis process was lost; %d blocks are left to a thread.", missing.sum())
    reached = in_view().start
    while missing.any():
        give_way()
        index = next_run(missing, reached, in_view(), 1).start
        missing[index], reached = False, index + 1
        yield {index: analysis.summary(index)}


def next_run(waiting: np.ndarray, after: int, in_view: range, most: int) -> range:
    """Up to `most` neighbouring blocks that are `waiting`, when the last run ended at `after`.

    It goes straight on where it can, since the earlier readings have then been measured already.
    """
    wanted = np.zeros_like(waiting)
    wanted[in_view.start : in_view.stop] = waiting[in_view.start : in_view.stop]
    candidates = np.flatnonzero(wanted if wanted.any() else waiting)
    if not len(candidates):
        return range(0)
    start = int(candidates[np.searchsorted(candidates, after) % len(candidates)])
    ahead = waiting[start : start + most]
    return range(start, start + (len(ahead) if ahead.all() else int(ahead.argmin())))


def _nearest_first(missing: np.ndarray, view: range) -> list[int]:
    middle = (view.start + view.stop) / 2
    return sorted(np.flatnonzero(missing).tolist(), key=lambda index: abs(index - middle))


def _in_a_process(analysis: Analysis, missing: np.ndarray, in_view: Callable[[], range]) -> Steps:
    """Strikes blocks from `missing` as they arrive."""
    waiting = missing.copy()
    reached = in_view().start
    with closing(AnalysisProcess(analysis)) as process:
        while missing.any():
            arrived = process.finished()
            if arrived is not None and (blocks := next_run(waiting, reached, in_view(), _RUN)):
                waiting[blocks], reached = False, blocks.stop
                process.give(blocks)
            missing[list(arrived or {})] = False
            yield arrived or {}
