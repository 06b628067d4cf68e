"""What the analysis of the open record has found so far."""

from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.results import Block, Summary

if TYPE_CHECKING:
    from abpview.analysis.session import Analysis

BLOCK_S = 320
"""The imputer's grid, known here so that the first picture need not wait for its imports."""


def blocks_between(start_s: float, stop_s: float) -> range:
    return range(max(int(start_s // BLOCK_S), 0), int(stop_s // BLOCK_S) + 1)


class Results(QObject):
    """Summaries of every block analysed, and the waves of the few blocks around the viewport."""

    restarted = pyqtSignal()
    """All earlier results are void. Sent again once `analysis` is ready or `problem` is known."""
    added = pyqtSignal(int)
    """A block's summary arrived. Up to hundreds a second: listen through a `Throttle`."""
    waves_changed = pyqtSignal()
    completed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.analysis: Analysis | None = None
        self.problem = ""
        """Why there is no analysis, in words for the user."""
        self.summaries: dict[int, Summary] = {}
        self.blocks: dict[int, Block] = {}

    @property
    def complete(self) -> bool:
        return self.analysis is not None and len(self.summaries) == self.analysis.block_count

    def restart(self, analysis: "Analysis | None" = None, problem: str = "") -> None:
        self.analysis, self.problem = analysis, problem
        self.summaries, self.blocks = {}, {}
        self.restarted.emit()

    def add(self, index: int, summary: Summary) -> None:
        if index not in self.summaries:
            self.summaries[index] = summary
            self.added.emit(index)
            if self.complete:
                self.completed.emit()

    def parts(self) -> list[Summary]:
        """Every summary so far, in time order. For a long record, join them in a worker."""
        return [self.summaries[index] for index in sorted(self.summaries)]

    def around(self, start_s: float, stop_s: float) -> Summary | None:
        """The summaries so far of the blocks that touch a short stretch, as one."""
        parts = [self.summaries[i] for i in blocks_between(start_s, stop_s) if i in self.summaries]
        return Summary.join(parts) if len(parts) > 1 else next(iter(parts), None)
