"""What comes back when a record is reopened. The database is used off the GUI thread."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from abpview.analysis.settings import Settings
from abpview.base.errors import StoreError
from abpview.gui.review.view import ReviewView
from abpview.gui.saved_state import FORMAT_VERSION, Kept
from abpview.gui.state.display import GAIN_LIMIT, Options
from abpview.gui.state.playback import SPEEDS
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import DEFAULT_SPAN_S
from abpview.records.record import Record
from abpview.userdata.record_values import read_record_value, write_record_value

_KEY = "view"


class KeptViews:
    """A `StoreError` is passed over here, since the panels that use the store say what is wrong with it."""

    def __init__(self) -> None:
        self._known: dict[str, Kept] = {}
        """By a record's identity: what was read, or has been saved since."""
        self._writer = ThreadPoolExecutor(1, "abpview-views")
        """One thread, so that writes keep their order. Not a `Task`, which closing would stop."""

    def read_ahead(self, record: Record) -> None:
        """For the worker that opens a record, so that `restore` need not wait for the disk."""
        if record.identity not in self._known:
            with suppress(StoreError):
                self._known.setdefault(record.identity, Kept(read_record_value(record.identity, _KEY)))

    def save(self, review: ReviewView, state: ReviewState) -> None:
        """The simulated patient is a demonstration, which always starts afresh."""
        record = state.document.record
        if record and record.path:
            view = _view_of(review, state)
            self._known[record.identity] = Kept(view)
            self._writer.submit(_write, record.identity, view)

    def restore(self, review: ReviewView, state: ReviewState) -> bool:
        """Whether the open record had been open before."""
        record = state.document.record
        assert record
        self.read_ahead(record)
        kept = self._known.get(record.identity)
        if kept is None or not kept.values:
            return False
        _apply(kept, record, review, state)
        return True

    def finish_writing(self) -> None:
        self._writer.shutdown()
        self._writer = ThreadPoolExecutor(1, "abpview-views")


def _write(identity: str, view: dict[str, Any]) -> None:
    with suppress(StoreError):
        if not Kept(read_record_value(identity, _KEY)).newer:
            write_record_value(identity, _KEY, view)


def _view_of(review: ReviewView, state: ReviewState) -> dict[str, Any]:
    timeline, options = state.timeline, state.display.options
    return {
        "format_version": FORMAT_VERSION,
        "playhead_s": float(timeline.playhead_s),
        "start_s": float(timeline.start_s),
        "span_s": float(timeline.span_s),
        "speed": float(state.playback.speed),
        "scope": review.agreement.scope.currentData(),
        "hidden": sorted(options.hidden),
        "channels": options.channels,
        "gains": {lane: float(gain) for lane, gain in options.gains.items()},
        "beat_markers": options.beat_markers,
        "ecg_paper": options.ecg_paper,
        "cuff_source": state.document.settings.cuff_source,
        "derived_interval_s": float(state.document.settings.derived_interval_s),
    }


def _apply(kept: Kept, record: Record, review: ReviewView, state: ReviewState) -> None:
    state.timeline.restore(
        kept.get("playhead_s", 0.0, math.isfinite),
        kept.get("start_s", 0.0, math.isfinite),
        kept.get("span_s", DEFAULT_SPAN_S, math.isfinite),
    )
    state.playback.set_speed(kept.get("speed", 1.0, SPEEDS.__contains__))
    review.agreement.choose_scope(kept.get("scope", ""))
    gains = kept.get("gains", {}).items()
    state.display.change(
        hidden=frozenset(kept.items("hidden", Options().hidden, str)),
        channels=tuple(kept.items("channels", (), int)),
        gains={lane: g for lane, g in gains if type(g) is float and 1 / GAIN_LIMIT <= g <= GAIN_LIMIT},
        beat_markers=kept.get("beat_markers", False),
        ecg_paper=kept.get("ecg_paper", False),
    )
    state.document.configure(
        cuff_source=kept.get("cuff_source", "auto", lambda source: source == "derived" and bool(record.abp)),
        derived_interval_s=kept.get(
            "derived_interval_s", Settings.derived_interval_s, lambda s: 60 <= s <= 3600
        ),
    )
