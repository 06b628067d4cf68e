"""How the Review view draws the record. Nothing here changes a result."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF

GAIN_LIMIT = 16


@dataclass(frozen=True)
class Options:
    hidden: frozenset[str] = frozenset({HELD_CUFF, CUFF_LINE})
    """Traces not drawn: "ecg", "ppg", "abp", "band", or a method's name."""
    channels: tuple[int, ...] = ()
    """Further channels to draw, as indices into the record's signals."""
    gains: Mapping[str, float] = field(default_factory=dict)
    """By lane, the magnification of its automatic scale."""
    line_hidden_from_s: float | None = None
    """For a demonstration: from here on, show nothing that was measured by the arterial line."""
    clock_time: bool = True
    beat_markers: bool = False
    ecg_paper: bool = False
    calipers: bool = False
    low_mean: int = 65
    """The user's limit of hypotension, in mmHg."""

    @property
    def line_until_s(self) -> float:
        return math.inf if self.line_hidden_from_s is None else self.line_hidden_from_s


class Display(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.options = Options()

    def change(self, **changes: Any) -> None:
        options = replace(self.options, **changes)
        if options != self.options:
            self.options = options
            self.changed.emit()

    def show_trace(self, name: str, shown: bool) -> None:
        hidden = self.options.hidden
        self.change(hidden=hidden - {name} if shown else hidden | {name})

    def scale_gain(self, lane: str, factor: float) -> None:
        gain = min(max(self.options.gains.get(lane, 1.0) * factor, 1 / GAIN_LIMIT), GAIN_LIMIT)
        gains = {**self.options.gains, lane: gain}
        self.change(gains={name: value for name, value in gains.items() if not math.isclose(value, 1)})
