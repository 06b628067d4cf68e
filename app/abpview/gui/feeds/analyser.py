"""Runs the analysis in workers: the blocks at the playhead first, then the rest, as a sweep."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject

from abpview.analysis.results import Block, Summary
from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.gui.state.attention import Attention, Viewport
from abpview.gui.state.results import blocks_between
from abpview.gui.state.review import ReviewState
from abpview.gui.state.trends import Trends
from abpview.gui.workers import Task, WorkDone
from abpview.imputation.inputs import BLOCK_S
from abpview.records.events import CuffReading
from abpview.records.record import Record

if TYPE_CHECKING:
    from abpview.analysis.pipeline import Analysis

WAVES_SPAN_S = 40.0
"""A longer view shows systolic and diastolic values, which need no waves."""


class Analyser(QObject):
    def __init__(self, state: ReviewState, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self._wanted: list[int] = []
        self._playhead_served = state.results.attention.playhead_served
        self._setup = Task(self, "Loading models")
        self._setup.finished.connect(self._begin)
        self._near = {Task(self): -1, Task(self): -1}
        """With the block each was last given. Two, so that a jump need not wait for the last jump's block."""
        for task in self._near:
            task.finished.connect(self._take_block)
        self._sweep = Task(self, "Analysing")
        self._sweep.yielded.connect(lambda found: state.results.add(*found))
        self._sweep.stopped.connect(state.results.added)
        for task in (self._setup, *self._near, self._sweep):
            task.failed.connect(self._fail)
        state.document.revised.connect(self.restart)
        state.timeline.changed.connect(self._follow)

    @property
    def caught_up(self) -> bool:
        """Whether the waves around the viewport are at hand."""
        return not any(task.running for task in (self._setup, *self._near))

    def stop(self) -> None:
        for task in (self._setup, *self._near, self._sweep):
            task.stop()
        self._playhead_served.set()
        self._state.playback.hold_back(False)
        self._state.results.restart()

    def restart(self) -> None:
        self.stop()
        document = self._state.document
        if document.record:
            self._setup.start(_prepare, document.record, document.settings, self._state.results.attention)

    def resume(self) -> None:
        """Carry on after the user has stopped the work."""
        results = self._state.results
        if results.analysis is None:
            self.restart()
        elif not results.complete:
            known = list(results.summaries)
            self._sweep.start(_summaries, results.analysis, results.trends, known, results.attention)

    def _begin(self, prepared: "tuple[Analysis, Trends, str]") -> None:
        self._state.results.restart(*prepared)
        self._follow()
        self.resume()

    def _fail(self, message: str) -> None:
        self.stop()
        self._state.results.restart(problem=message)

    def _follow(self) -> None:
        results, timeline = self._state.results, self._state.timeline
        middle_s = timeline.start_s + timeline.span_s / 2
        results.attention.view = Viewport(timeline.playhead_s, middle_s, timeline.span_s)
        if results.analysis is None:
            return
        start_s = stop_s = timeline.playhead_s
        wanted = [*blocks_between(start_s, stop_s)]
        if timeline.span_s <= WAVES_SPAN_S:
            start_s, stop_s = timeline.start_s, timeline.stop_s
        wanted += blocks_between(start_s, stop_s)
        wanted += blocks_between(start_s - 15, stop_s + 15 + 2 * self._state.playback.speed)
        if timeline.span_s > WAVES_SPAN_S and results.complete:
            wanted = []  # The summaries hold all that such a view shows.
        self._wanted = [index for index in wanted if index < results.analysis.block_count]
        missing = next((index for index in self._wanted if index not in results.blocks), None)
        in_view = blocks_between(start_s, stop_s)
        self._state.playback.hold_back(missing is not None and missing in in_view)
        if missing is None:
            self._playhead_served.set()
            return
        self._playhead_served.clear()
        idle = [task for task in self._near if not task.running]
        if idle and not any(task.running and index == missing for task, index in self._near.items()):
            self._near[idle[0]] = missing
            idle[0].start(_block, results.analysis, results.trends, missing)

    def _take_block(self, found: tuple[int, Block, CuffReading | None]) -> None:
        index, block, cuff = found
        results = self._state.results
        results.blocks = {i: kept for i, kept in results.blocks.items() if i in self._wanted} | {index: block}
        results.add_cuffs([cuff] if cuff else [])
        results.add(index, block.summary, urgent=not self._sweep.running)
        results.waves_changed.emit()
        self._follow()


def _summaries(
    analysis: "Analysis", trends: Trends, known: list[int], attention: Attention
) -> Iterator[tuple[int, Summary] | WorkDone | None]:
    from abpview.analysis.sweep import sweep

    def in_view() -> range:
        view = attention.view
        return blocks_between(view.middle_s - view.span_s / 2, view.middle_s + view.span_s / 2)

    done = len(known)
    yield WorkDone(done, analysis.block_count)
    with closing(sweep(analysis, known, in_view, attention.give_way)) as steps:
        for summaries in steps:
            for index, summary in summaries.items():
                trends.add(summary)
                yield index, summary
            done += len(summaries)
            yield WorkDone(done, analysis.block_count) if summaries else None


def _prepare(record: Record, settings: Settings, attention: Attention) -> "tuple[Analysis, Trends, str]":
    """A method that cannot run, say for want of a model, is left out with its reason; the others go on."""
    attention.await_picture()  # Loading the analysis would take the interpreter from it.
    from abpview.analysis.pipeline import Analysis

    refused: dict[str, str] = {}
    try:
        analysis = Analysis(record, settings)
    except AbpviewError:
        for method in settings.methods:
            try:
                Analysis(record, replace(settings, methods=(method,)))
            except AbpviewError as error:
                refused[method] = str(error)
        if not (others := tuple(method for method in settings.methods if method not in refused)):
            raise
        analysis = Analysis(record, replace(settings, methods=others))
    trends = Trends(record.duration_s, analysis.methods, analysis.quality_threshold)
    return analysis, trends, " ".join(refused.values())


def _block(analysis: "Analysis", trends: Trends, index: int) -> tuple[int, Block, CuffReading | None]:
    block = analysis.block(index)
    trends.add(block.summary)
    return index, block, analysis.cuff_at(index * BLOCK_S)
