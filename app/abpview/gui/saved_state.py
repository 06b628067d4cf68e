"""What comes back: the layout and methods at the next start, and the view when a record is reopened."""

import math
from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QByteArray
from PyQt6.QtWidgets import QWidget

from abpview.analysis.settings import Settings
from abpview.base.errors import StoreError
from abpview.gui.review.view import ReviewView
from abpview.gui.state.display import GAIN_LIMIT, Options
from abpview.gui.state.playback import SPEEDS
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import DEFAULT_SPAN_S
from abpview.gui.theme import colours
from abpview.userdata.record_values import read_record_value, write_record_value
from abpview.userdata.settings import read_setting, write_setting

FORMAT_VERSION = 1
_LAYOUT_KEY, _VIEW_KEY = "viewer.layout", "view"


class _Kept:
    """A stored dict, from which a value of the wrong kind reads as absent."""

    def __init__(self, stored: Any) -> None:
        version = stored.get("format_version") if isinstance(stored, dict) else None
        self.newer = isinstance(version, int) and version > FORMAT_VERSION
        self.values: dict[str, Any] = stored if version == FORMAT_VERSION else {}

    def get(self, key: str, default: Any, sound: Callable[[Any], bool] = lambda _: True) -> Any:
        value = self.values.get(key)
        return value if type(value) is type(default) and sound(value) else default

    def items(self, key: str, default: Any, kind: type) -> list[Any]:
        return self.get(key, list(default), lambda items: all(type(item) is kind for item in items))


def save_layout(window: QWidget, review: ReviewView, state: ReviewState) -> None:
    if _Kept(read_setting(_LAYOUT_KEY, None)).newer:
        return
    settings, methods = state.document.settings, state.document.chosen_methods
    layout = {
        "format_version": FORMAT_VERSION,
        "geometry": window.saveGeometry().data().hex(),
        "splitter": review.splitter.saveState().data().hex(),
        "sidebar": review.wanted["sidebar"],
        "agreement": review.wanted["agreement"],
        "tab": review.sidebar.currentIndex(),
        "theme": colours().name,
        "clock_time": state.display.options.clock_time,
        "methods": None if methods == Settings().methods else methods,
        "quality_threshold": settings.quality_threshold,
    }
    write_setting(_LAYOUT_KEY, layout)


def kept_theme() -> str:
    return _Kept(read_setting(_LAYOUT_KEY, None)).get("theme", "dark")


def restore_layout(window: QWidget, review: ReviewView, state: ReviewState) -> None:
    kept = _Kept(read_setting(_LAYOUT_KEY, None))
    window.restoreGeometry(QByteArray.fromHex(kept.get("geometry", "").encode()))
    review.splitter.restoreState(QByteArray.fromHex(kept.get("splitter", "").encode()))
    review.wanted |= {part: kept.get(part, True) for part in ("sidebar", "agreement")}
    review.sidebar.setCurrentIndex(kept.get("tab", 0, lambda tab: 0 <= tab < review.sidebar.count()))
    state.display.change(clock_time=kept.get("clock_time", True))
    threshold = kept.get("quality_threshold", math.nan, lambda value: 0 <= value <= 1)
    state.document.choose_methods(kept.items("methods", Settings().methods, str))
    state.document.configure(quality_threshold=None if math.isnan(threshold) else threshold)


def save_view(review: ReviewView, state: ReviewState) -> None:
    """The simulated patient is a demonstration, which always starts afresh."""
    record, timeline, options = state.document.record, state.timeline, state.display.options
    if record is None or record.path is None or _Kept(read_record_value(record.identity, _VIEW_KEY)).newer:
        return
    view = {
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
    write_record_value(record.identity, _VIEW_KEY, view)


def restore_view(review: ReviewView, state: ReviewState) -> bool:
    """Whether the open record had been open before."""
    record = state.document.record
    assert record
    try:
        kept = _Kept(read_record_value(record.identity, _VIEW_KEY))
    except StoreError:  # The panels that use the store say what is wrong with it.
        return False
    if not kept.values:
        return False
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
    return True
