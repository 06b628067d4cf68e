"""Where the user is in the record: playhead, viewport and selection, in seconds from its start."""

from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from abpview.signals.signal import Bools, Floats

_BY_GRAVITY = ("muted", "accent", "warning", "drug", "bad")
"""Colours of marks, the least grave first."""
DEFAULT_SPAN_S = 8.0
SHORTEST_SPAN_S = 0.5
ANCHOR = 0.8
"""Where the playhead rides while the traces scroll, as a share of the viewport's width."""


class Timeline(QObject):
    """The playhead always lies within the viewport."""

    changed = pyqtSignal()
    """Sent for every frame of playback: a listener should do next to nothing, or use `Throttle`."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.duration_s = 0.0
        self.playhead_s = 0.0
        self.start_s = 0.0
        self.span_s = DEFAULT_SPAN_S

    @property
    def stop_s(self) -> float:
        return self.start_s + self.span_s

    def reset(self, duration_s: float) -> None:
        self.duration_s = duration_s
        self._set(0.0, 0.0, DEFAULT_SPAN_S)

    def restore(self, playhead_s: float, start_s: float, span_s: float) -> None:
        self._set(playhead_s, start_s, span_s)

    def show_beat(self, time_s: float) -> None:
        """Go to a moment, in the middle of a viewport short enough to show single beats."""
        span_s = min(self.span_s, DEFAULT_SPAN_S)
        self._set(time_s, time_s - span_s / 2, span_s)

    def seek(self, time_s: float) -> None:
        """Go to a moment, with the viewport around it."""
        self._set(time_s, time_s - ANCHOR * self.span_s, self.span_s)

    def begin_at(self, time_s: float) -> None:
        """Go to a moment, with the viewport starting there."""
        self._set(time_s, time_s, self.span_s)

    def show_range(self, start_s: float, stop_s: float) -> None:
        """Fit a stretch, with a margin, into the viewport, and put the playhead at its start."""
        span_s = max(1.25 * (stop_s - start_s), DEFAULT_SPAN_S)
        self._set(start_s, (start_s + stop_s - span_s) / 2, span_s)

    def place(self, time_s: float) -> None:
        """Move the playhead; the viewport follows only as far as it must."""
        self._set(time_s, self.start_s, self.span_s)

    def advance(self, seconds: float) -> None:
        """Move the playhead on; the viewport scrolls once the playhead is past the anchor."""
        lead_s = max(ANCHOR * self.span_s, self.playhead_s - self.start_s)
        time_s = self.playhead_s + seconds
        self._set(time_s, max(self.start_s, time_s - lead_s), self.span_s)

    def pan(self, seconds: float) -> None:
        self._set(self.playhead_s + seconds, self.start_s + seconds, self.span_s)

    def zoom_to(self, span_s: float, about_s: float | None = None) -> None:
        """Change the viewport's length; `about_s` (by default the playhead) stays where it is on screen."""
        span_s = self._allowed(span_s)
        about_s = self.playhead_s if about_s is None else about_s
        start_s = about_s - (about_s - self.start_s) * span_s / self.span_s
        self._set(min(max(self.playhead_s, start_s), start_s + span_s), start_s, span_s)

    def _allowed(self, span_s: float) -> float:
        return min(max(span_s, SHORTEST_SPAN_S), max(self.duration_s, DEFAULT_SPAN_S))

    def _set(self, playhead_s: float, start_s: float, span_s: float) -> None:
        self.span_s = self._allowed(span_s)
        self.playhead_s = min(max(playhead_s, 0.0), self.duration_s)
        start_s = min(max(start_s, self.playhead_s - self.span_s), self.playhead_s)
        self.start_s = max(min(start_s, self.duration_s - self.span_s), 0.0)
        self.changed.emit()


class Selection(QObject):
    """A stretch that the user has marked, for a note or an export."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.range_s: tuple[float, float] | None = None

    def select(self, one_s: float, other_s: float) -> None:
        self.range_s = (min(one_s, other_s), max(one_s, other_s)) if one_s != other_s else None
        self.changed.emit()

    def clear(self) -> None:
        self.select(0.0, 0.0)


@dataclass(frozen=True)
class Mark:
    """A moment (`stop_s == start_s`) or a stretch to show on the overview and above the traces."""

    start_s: float
    stop_s: float
    text: str
    colour: str = "accent"
    """The name of a field of the palette."""
    shaded: bool = False
    """Whether the overview shades the pressure over it, as it does for hypotension."""
    estimated: bool = False
    """Whether only an estimate shows it, so that it must not look like something measured."""


class Look(NamedTuple):
    """The fields of a `Mark` that decide how it is drawn."""

    colour: str
    shaded: bool
    estimated: bool


class Marks(QObject):
    """What the side panels want drawn on the time axis, by layer: "events", "notes"."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.layers: dict[str, list[Mark]] = {}
        self._by_look: dict[Look, tuple[list[Mark], Floats]] = {}

    def show(self, layer: str, marks: list[Mark]) -> None:
        self.layers[layer] = marks
        groups: dict[Look, list[Mark]] = {}
        for mark in chain(*self.layers.values()):
            groups.setdefault(Look(mark.colour, mark.shaded, mark.estimated), []).append(mark)
        self._by_look = {
            look: (groups[look], np.array([(mark.start_s, mark.stop_s) for mark in groups[look]], float))
            for look in sorted(groups, key=_gravity)
        }
        self.changed.emit()

    def times_between(self, start_s: float, stop_s: float) -> dict[Look, Floats]:
        """By look, the start and stop of each mark that touches a stretch. The gravest look is last."""
        found = {look: t[_touching(t, start_s, stop_s)] for look, (_, t) in self._by_look.items()}
        return {look: times for look, times in found.items() if len(times)}

    def between(self, start_s: float, stop_s: float, most: int | None = None) -> list[Mark]:
        """The marks of every layer that touch a stretch, the gravest first."""
        found = (
            marks[index]
            for marks, times in reversed(self._by_look.values())
            for index in _touching(times, start_s, stop_s).nonzero()[0]
        )
        return list(islice(found, most))


def _gravity(look: Look) -> tuple[int, bool]:
    """Within a colour, what was measured outranks what was estimated."""
    rank = _BY_GRAVITY.index(look.colour) if look.colour in _BY_GRAVITY else 0
    return rank, not look.estimated


def _touching(times: Floats, start_s: float, stop_s: float) -> Bools:
    return (times[:, 0] <= stop_s) & (times[:, 1] >= start_s)
