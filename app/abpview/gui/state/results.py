"""What the analysis of the open record has found so far."""

import bisect
from collections.abc import Iterable
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.results import Block, Summary
from abpview.gui.state.attention import Attention
from abpview.gui.state.summaries import Summaries
from abpview.gui.state.trends import Trends
from abpview.imputation.inputs import BLOCK_S
from abpview.records.events import CuffReading

if TYPE_CHECKING:
    from abpview.analysis.pipeline import Analysis
    from abpview.imputation.method import MethodInfo

_GROWTH = 1.2
"""`added` is sent when the summaries have grown by this factor."""
_MOST_ANNOUNCED = 600
"""Beyond this many blocks it waits for the end: beside the analysis, such work takes too much memory."""


def blocks_between(start_s: float, stop_s: float) -> range:
    return range(max(int(start_s // BLOCK_S), 0), int(stop_s // BLOCK_S) + 1)


class Results(QObject):
    """Summaries of every block analysed, and the waves of the few blocks around the viewport."""

    restarted = pyqtSignal()
    """All earlier results are void. Sent again once `analysis` is ready or `problem` is known."""
    arrived = pyqtSignal()
    """A block's summary arrived. Up to hundreds a second: listen through a `Throttle`."""
    added = pyqtSignal()
    """As `arrived`, for work over all summaries: the more there are, the rarer it is sent."""
    waves_changed = pyqtSignal()
    completed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.analysis: Analysis | None = None
        self.problem = ""
        """Why there is no analysis, in words for the user."""
        self.left_out = ""
        """Why some of the chosen methods do not run."""
        self.summaries = Summaries()
        """Replaced as blocks arrive, and never changed: hand it to a worker as it is, without a copy."""
        self.blocks: dict[int, Block] = {}
        self.trends = Trends(0, ())
        self._announced = 0
        self.attention = Attention()
        self.cuffs: list[CuffReading] = []
        """The readings in use that have been met so far, in time order."""

    @property
    def methods(self) -> "list[MethodInfo]":
        """The methods that run."""
        if self.analysis is None:
            return []
        from abpview.imputation.registry import METHODS

        return [METHODS[name] for name in self.analysis.methods]

    @property
    def complete(self) -> bool:
        return self.analysis is not None and len(self.summaries) == self.analysis.block_count

    def restart(
        self,
        analysis: "Analysis | None" = None,
        trends: Trends | None = None,
        left_out: str = "",
        problem: str = "",
    ) -> None:
        self.analysis, self.left_out, self.problem = analysis, left_out, problem
        self.trends = trends or Trends(0, ())
        self.summaries, self.blocks, self.cuffs, self._announced = Summaries(), {}, [], 0
        self.restarted.emit()

    def add(self, index: int, summary: Summary, urgent: bool = False) -> None:
        if index not in self.summaries:
            self.summaries = self.summaries.plus(index, summary)
            self.add_cuffs(summary.cuffs)
            self.arrived.emit()
            grown = _GROWTH * self._announced <= len(self.summaries) <= _MOST_ANNOUNCED
            if urgent or self.complete or grown:
                self._announced = len(self.summaries)
                self.added.emit()
            if self.complete:
                self.completed.emit()

    def add_cuffs(self, readings: Iterable[CuffReading]) -> None:
        for reading in readings:
            at = self._cuffs_until(reading.time_s)
            if reading not in self.cuffs[max(at - 1, 0) : at]:
                self.cuffs.insert(at, reading)

    def cuffs_between(self, start_s: float, stop_s: float) -> list[CuffReading]:
        return self.cuffs[self._cuffs_until(start_s) : self._cuffs_until(stop_s)]

    def cuff_at(self, time_s: float) -> CuffReading | None:
        """The latest reading met so far: the one in force, if `blocks` holds that time."""
        at = self._cuffs_until(time_s)
        return self.cuffs[at - 1] if at else None

    def _cuffs_until(self, time_s: float) -> int:
        return bisect.bisect_right(self.cuffs, time_s, key=lambda reading: reading.time_s)

    def block_at(self, time_s: float) -> Block | None:
        return self.blocks.get(int(time_s // BLOCK_S))

    def touching(self, start_s: float, stop_s: float) -> list[Summary]:
        """The summaries so far of the blocks that touch a stretch."""
        return [self.summaries[i] for i in blocks_between(start_s, stop_s) if i in self.summaries]

    def around(self, start_s: float, stop_s: float) -> Summary | None:
        """Those of a short stretch, as one."""
        parts = self.touching(start_s, stop_s)
        return Summary.join(parts) if len(parts) > 1 else next(iter(parts), None)
