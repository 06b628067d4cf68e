"""What comes back at the next start: the layout, the methods and the quality threshold."""

import math
from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QByteArray
from PyQt6.QtWidgets import QWidget

from abpview.analysis.settings import Settings
from abpview.gui.review.view import ReviewView
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours
from abpview.userdata.settings import read_setting, write_setting

FORMAT_VERSION = 1
_LAYOUT_KEY = "viewer.layout"


class Kept:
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
    if Kept(read_setting(_LAYOUT_KEY, None)).newer:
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
    return Kept(read_setting(_LAYOUT_KEY, None)).get("theme", "dark")


def restore_layout(window: QWidget, review: ReviewView, state: ReviewState) -> None:
    kept = Kept(read_setting(_LAYOUT_KEY, None))
    window.restoreGeometry(QByteArray.fromHex(kept.get("geometry", "").encode()))
    review.splitter.restoreState(QByteArray.fromHex(kept.get("splitter", "").encode()))
    review.wanted |= {part: kept.get(part, True) for part in ("sidebar", "agreement")}
    review.sidebar.setCurrentIndex(kept.get("tab", 0, lambda tab: 0 <= tab < review.sidebar.count()))
    state.display.change(clock_time=kept.get("clock_time", True))
    threshold = kept.get("quality_threshold", math.nan, lambda value: 0 <= value <= 1)
    state.document.choose_methods(kept.items("methods", Settings().methods, str))
    state.document.configure(quality_threshold=None if math.isnan(threshold) else threshold)
