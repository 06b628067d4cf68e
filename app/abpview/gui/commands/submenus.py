"""The menus whose entries depend on the record, the methods and the files opened before."""

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu

from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.base.timetext import duration_text
from abpview.gui.review.legend import pressure_traces
from abpview.gui.review.traces import Traces
from abpview.gui.state.review import ReviewState

CUFF_INTERVALS_MIN = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60)


def fill_recent(paths: list[Path], open_path: Callable[[Path], object], menu: QMenu) -> None:
    for path in paths:
        _add(menu, f"{path.name}  ({path.parent})", partial(open_path, path))
    _if_empty(menu, "No record opened yet")


def fill_traces(state: ReviewState, menu: QMenu) -> None:
    record, hidden = state.document.record, state.display.options.hidden
    assert record
    titles = {key: key.upper() for key, signal in (("ecg", record.ecg), ("ppg", record.ppg)) if signal}
    for key, title in (
        titles | {entry.key: entry.title for entry in pressure_traces(state, every=True)}
    ).items():
        _add(menu, title, partial(state.display.show_trace, key, key in hidden), key not in hidden)


def fill_channels(state: ReviewState, menu: QMenu) -> None:
    record, shown = state.document.record, state.display.options.channels
    assert record
    for index, signal in enumerate(record.signals):
        if signal not in (record.ecg, record.ppg, record.abp):
            change = partial(state.display.change, channels=tuple(sorted({*shown} ^ {index})))
            _add(menu, signal.name, change, index in shown)
    _if_empty(menu, "This record has no other channel")


def fill_gain(traces: Traces, menu: QMenu) -> None:
    display = traces.state.display
    for lane in traces.lanes:
        _add(menu, f"{lane.title} larger", partial(display.scale_gain, lane.key, 2**0.5))
        _add(menu, f"{lane.title} smaller", partial(display.scale_gain, lane.key, 2**-0.5))
        menu.addSeparator()
    _add(menu, "All automatic", partial(display.change, gains={}))


def fill_methods(state: ReviewState, menu: QMenu) -> None:
    """The methods that can run. Baselines come by themselves, and hindsight has a switch of its own."""
    from abpview.analysis.choices import runnable_methods
    from abpview.imputation.registry import METHODS

    settings = state.document.settings
    chosen = [name for name in settings.methods if name in METHODS]
    offered = {*runnable_methods(settings), *chosen}
    for name, method in METHODS.items():
        if name == HELD_CUFF or method.hindsight or name not in offered:
            continue
        others = [each for each in chosen if each != name] if name in chosen else [*chosen, name]
        action = _add(menu, method.title, partial(state.document.choose_methods, others), name in chosen)
        action.setToolTip(f"<p>{escape(method.summary)}</p>")


def fill_lead(state: ReviewState, menu: QMenu) -> None:
    from abpview.imputation.registry import METHODS

    chosen = [
        name
        for name in state.document.settings.methods
        if name in METHODS and name not in (HELD_CUFF, CUFF_LINE)
    ]
    for name in chosen:
        _add(menu, METHODS[name].title, partial(state.document.lead_with, name), name == chosen[0])
    _if_empty(menu, "Choose a method under Compare first")


def fill_cuff_source(state: ReviewState, menu: QMenu) -> None:
    document = state.document
    record = document.record
    assert record
    own = partial(document.configure, cuff_source="auto")
    _add(menu, f"The record's own ({len(record.cuffs)})", own, not _derives(state)).setEnabled(
        bool(record.cuffs)
    )
    derived = partial(document.configure, cuff_source="derived")
    _add(menu, "Derived from the arterial line", derived, _derives(state)).setEnabled(record.abp is not None)


def fill_cuff_interval(state: ReviewState, menu: QMenu) -> None:
    document = state.document
    if document.record and document.record.abp:
        for interval_s in (60.0 * minutes for minutes in CUFF_INTERVALS_MIN):
            source = "derived" if document.record.cuffs else "auto"
            change = partial(document.configure, cuff_source=source, derived_interval_s=interval_s)
            in_use = _derives(state) and interval_s == document.settings.derived_interval_s
            _add(menu, duration_text(interval_s), change, in_use)
    _if_empty(menu, "There is no arterial line to derive readings from")


def _derives(state: ReviewState) -> bool:
    record = state.document.record
    return bool(
        record and record.abp and (state.document.settings.cuff_source == "derived" or not record.cuffs)
    )


def _add(menu: QMenu, text: str, handler: Callable[[], object], checked: bool | None = None) -> QAction:
    action = QAction(text.replace("&", "&&"), menu)
    action.setToolTip(f"<nobr>{escape(text)}</nobr>")
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: handler())
    menu.addAction(action)
    return action


def _if_empty(menu: QMenu, text: str) -> None:
    if menu.isEmpty():
        _add(menu, text, lambda: None).setEnabled(False)
