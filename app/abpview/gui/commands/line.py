"""Overruling the verdict on the arterial line, over the selection."""

from collections.abc import Iterable
from functools import partial

from abpview.agreement.overrules import Overrule, load_overrules, overrule_line
from abpview.base.errors import AbpviewError
from abpview.gui.state.history import Change
from abpview.gui.state.review import ReviewState
from abpview.records.record import Record

_DONE = {True: "is accepted", False: "is rejected", None: "is left to the rules"}


def overrule_selection(state: ReviewState, believed: bool | None) -> str:
    """Store the verdict, or with None withdraw any, and analyse again. Returns what to tell the user."""
    record, selected = state.document.record, state.selection.range_s
    assert record
    if record.abp and selected is None:
        return "Select a stretch of the arterial line first, with Shift+drag or with [ and ]."
    start_s, stop_s = selected or (0, 0)

    def store(verdict: bool | None, then: Iterable[Overrule] = ()) -> None:
        _store(record, start_s, stop_s, verdict, then)
        state.document.revised.emit()

    try:
        earlier = load_overrules(record)
        store(believed)
    except AbpviewError as error:
        return str(error)
    when = f"from {state.time_text(start_s)} to {state.time_text(stop_s)}"
    undo, redo = partial(store, None, then=earlier), partial(store, believed)
    state.history.push(Change(f"the verdict on the arterial line {when}", undo, redo))
    state.selection.clear()
    return f"The arterial line {when} {_DONE[believed]}. Every figure and the report follow."


def _store(
    record: Record, start_s: float, stop_s: float, believed: bool | None, then: Iterable[Overrule]
) -> None:
    overrule_line(record, start_s, stop_s, believed)
    for overrule in then:
        overrule_line(record, overrule.start_s, overrule.stop_s, overrule.believed)
