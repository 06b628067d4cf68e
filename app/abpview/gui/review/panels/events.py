"""The event list: what happened, and a way to step from one event to the next."""

import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Generator
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from abpview.base.timetext import duration_text
from abpview.gui.review.panels.entries import Entry, EntryList
from abpview.gui.review.panels.limits import LimitsForm
from abpview.gui.review.panels.panel import Panel, button, plain_label, scrolling
from abpview.gui.state.review import ReviewState
from abpview.gui.state.summaries import Summaries
from abpview.gui.state.timeline import Mark
from abpview.gui.throttle import Throttle
from abpview.gui.workers import Task
from abpview.records.record import Record
from abpview.review.event import Event, Kind
from abpview.review.gravity import CLINICAL, is_estimated, worst_first
from abpview.review.limits import EventLimits, load_limits, save_limits
from abpview.review.method import reviewed_method

if TYPE_CHECKING:
    from abpview.review.burden import Burden

_LOOKS = {
    Kind.NO_PULSE: ("■", "bad"),
    Kind.BRADYCARDIA: ("↓", "warning"),
    Kind.TACHYCARDIA: ("↑", "warning"),
    Kind.HYPOTENSION: ("▼", "bad"),
    Kind.HYPERTENSION: ("▲", "warning"),
    Kind.DISAGREEMENT: ("≠", "accent"),
    Kind.POOR_SIGNAL: ("~", "muted"),
    Kind.LINE_FAILURE: ("×", "muted"),
    Kind.LINE_OVERRULED: ("✎", "accent"),
    Kind.NOT_RECORDED: ("□", "muted"),
    Kind.DRUG: ("◆", "drug"),
    Kind.BOLUS: ("●", "drug"),
    Kind.ANNOTATION: ("•", "muted"),
}
_ESTIMATED_LOOKS = {Kind.HYPOTENSION: ("▽", "accent"), Kind.HYPERTENSION: ("△", "accent")}
_FILTERS = {
    "All events": tuple(Kind),
    "Patient and drugs": (*CLINICAL, Kind.DRUG, Kind.BOLUS),
    **{kind.text: (kind,) for kind in Kind},
}
_SAME_MOMENT_S = 0.01
_LINES_BELOW = 14

_ONE_SEARCH = threading.Lock()
"""Each holds the whole record's beats, so two at once would double the memory."""


class EventsPanel(Panel):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(state, parent)
        self.events: list[Event] = []
        self._burden: Burden | None = None
        self._worst: Event | None = None
        self._passed_s: float | None = None
        self._line_until_s = state.display.options.line_until_s
        self.kinds = QComboBox()
        self.kinds.setAccessibleName("Kind of event")
        self.kinds.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for name in _FILTERS:
            self.kinds.addItem(name, name)
        self.list: EntryList[Event] = EntryList("Events", self._entry)
        self.details = plain_label("muted")
        self.status = plain_label()
        self.status.setToolTip(
            "<p>The mean of every 10 s counts, also in dips too short to be episodes. "
            "The time-weighted average is the area over the time judged.</p>"
        )
        self.form = LimitsForm(load_limits())
        self.form.hide()
        self.previous_button = button("Previous", "Go to the previous event", self.previous_event)
        self.next_button = button("Next", "Go to the next event", self.next_event)
        self.limits_button = button("Limits", "Set what counts as an episode", self._toggle_form)
        self.limits_button.setCheckable(True)
        self._lay_out()

        self._task = Task(self)
        self._task.finished.connect(lambda found: self._show(*found))
        self._task.failed.connect(self.show_problem)
        self._arrivals = Throttle(self, 1000, self._search_if_idle)
        self._moves = Throttle(self, 500, self._follow_playhead)
        state.timeline.changed.connect(self._moves.request)
        self.kinds.currentIndexChanged.connect(self._fill)
        self.list.chosen.connect(self._go_to)
        self.list.current_changed.connect(self._describe_current)
        self.form.changed.connect(self._limits_changed)
        state.results.restarted.connect(self._restart)
        state.results.added.connect(self._arrivals.request)
        state.results.completed.connect(self._search)
        state.display.changed.connect(self._display_changed)
        state.display.change(low_mean=self.form.limits.low_mean)
        self._restart()

    def _lay_out(self) -> None:
        """The texts and the limits share one place, which scrolls in a low window."""
        page = QWidget()
        stack = QVBoxLayout(page)
        stack.setContentsMargins(0, 0, 0, 0)
        for widget in (self.form, self.details, self.status):
            stack.addWidget(widget)
        stack.addStretch()
        below = scrolling(page)
        below.setMaximumHeight(_LINES_BELOW * self.fontMetrics().lineSpacing())
        self.column.addWidget(self.kinds)
        self.column.addWidget(self.list, stretch=5)
        self.column.addWidget(below, stretch=4)
        self.add_row(self.previous_button, self.next_button, self.limits_button)

    def next_event(self) -> None:
        self._step(1)

    def previous_event(self) -> None:
        self._step(-1)

    def _step(self, direction: int) -> None:
        """Go on from the current event while the playhead is at it, and otherwise from the playhead."""
        events, current, now_s = self.list.items, self.list.current, self.state.timeline.playhead_s
        if current and abs(current.start_s - now_s) < _SAME_MOMENT_S:
            row = self.list.currentIndex().row() + direction
        else:
            row = sum(event.start_s < now_s for event in events) - (direction < 0)
        if 0 <= row < len(events):
            self.list.select(row)
            self._go_to(events[row])
        else:
            so_far = " so far: not all of the record is analysed" if self._burden is None else ""
            self.message.emit(f"No {'later' if direction > 0 else 'earlier'} event{so_far}.")

    def _follow_playhead(self) -> None:
        """Scroll to the last event begun, when that becomes another one, unless the user is at the list."""
        events = self.list.items
        row = max(bisect_right(events, self.state.timeline.playhead_s, key=lambda e: e.start_s) - 1, 0)
        passed, self._passed_s = self._passed_s, events[row].start_s if events else None
        current = self.list.current
        chosen_is_in_view = (
            current and self.state.timeline.start_s <= current.start_s <= self.state.timeline.stop_s
        )
        if passed != self._passed_s and not (self.list.underMouse() or chosen_is_in_view):
            self.list.scroll_to(row)

    def _go_to(self, event: Event) -> None:
        if event.duration_s:
            self.state.timeline.show_range(event.start_s, event.stop_s)
        elif event.kind is Kind.ANNOTATION:
            self.state.timeline.show_beat(event.start_s)
        else:
            self.state.timeline.seek(event.start_s)
        self.message.emit(" · ".join((event.title, self._when(event), *event.details)))

    def _toggle_form(self) -> None:
        self.form.setVisible(self.limits_button.isChecked())
        self._describe_current()

    def _limits_changed(self) -> None:
        self.attempt(lambda: save_limits(self.form.limits))
        self.state.display.change(low_mean=self.form.limits.low_mean)
        self._search()

    def _display_changed(self) -> None:
        if self._line_until_s != self.state.display.options.line_until_s:
            self._line_until_s = self.state.display.options.line_until_s
            self._search()
        self.list.redraw()
        self._describe_current()

    def _restart(self) -> None:
        self.problem.hide()
        self._show([], None)
        self._search()

    def _search_if_idle(self) -> None:
        if not self._task.running:
            self._search()

    def _search(self) -> None:
        record, results = self.state.document.record, self.state.results
        if record:
            method = reviewed_method(results.analysis.methods if results.analysis else ())
            limits, line_until_s = self.form.limits, self._line_until_s
            self._task.start(_find, record, results.summaries, results.complete, method, limits, line_until_s)

    def _show(self, events: list[Event], burden: "Burden | None") -> None:
        self.events, self._burden, self._worst = events, burden, next(iter(worst_first(events)), None)
        counts = Counter(event.kind for event in events)
        for row, (name, kinds) in enumerate(_FILTERS.items()):
            self.kinds.setItemText(row, f"{name} ({sum(counts[kind] for kind in kinds)})")
        self._fill()

    def _fill(self) -> None:
        kinds, was = _FILTERS[self.kinds.currentData()], self.list.current
        shown = [event for event in self.events if event.kind in kinds]
        self.list.show_items(
            shown,
            self._why_empty(),
            lambda e: was is not None and (e.title, e.start_s) == (was.title, was.start_s),
        )
        self._follow_playhead()
        self.state.marks.show("events", [_mark(event) for event in shown])
        for each in (self.previous_button, self.next_button):
            each.setEnabled(bool(shown))

    def _why_empty(self) -> str:
        if not self.state.document.record:
            return "Open a record to see its events."
        if self._burden is None:
            return "No events so far."
        if self.events:
            return "No event of this kind. Choose another above, or change the limits."
        limits = self.form.limits
        return (
            f"No events in the time judged. Hypotension is a mean under {limits.low_mean} mmHg "
            f"for {duration_text(limits.least_s)}; Limits changes that."
        )

    def _whole_record_text(self) -> str:
        """Shown with every list, so that an empty one is never taken for a calm record."""
        results, burden = self.state.results, self._burden
        if not self.state.document.record:
            return ""
        if burden is None:
            return results.problem or "Not all of the record is analysed yet, so more may follow."
        lines = [f"Mean under {burden.limit} mmHg:", *burden.lines]
        if self._worst:
            lines.insert(0, f"Worst: {self._worst.title} at {self.state.time_text(self._worst.start_s)}")
        return "\n".join(lines)

    def _entry(self, event: Event) -> Entry:
        return Entry(event.title, " · ".join((self._when(event), *event.details[:1])), *_look(event))

    def _when(self, event: Event) -> str:
        start = self.state.time_text(event.start_s)
        return f"{start} · {duration_text(event.duration_s)}" if event.duration_s else start

    def _describe_current(self) -> None:
        """The limits, while they are open, take the room of the texts under the list."""
        event, room = self.list.current, not self.limits_button.isChecked()
        self.details.setVisible(room and event is not None)
        if event:
            self.details.setText(". ".join((event.title[:200], *event.sentences)) + ".")
        self.status.setText(self._whole_record_text())
        self.status.setVisible(room and bool(self.status.text()))


def _look(event: Event) -> tuple[str, str]:
    """The sign, and the name of its colour."""
    return (_ESTIMATED_LOOKS if is_estimated(event) else _LOOKS)[event.kind]


def _mark(event: Event) -> Mark:
    # Between two cuff readings the pressure is not known, so their stretch is not shaded.
    shaded = event.kind is Kind.HYPOTENSION and event.source != "cuff"
    _, colour = _look(event)
    return Mark(event.start_s, event.stop_s, event.title, colour, shaded, is_estimated(event))


def _find(
    record: Record,
    summaries: Summaries,
    complete: bool,
    method: str,
    limits: EventLimits,
    line_until_s: float,
) -> "Generator[None, None, tuple[list[Event], Burden | None]]":
    """The events so far; and the time under the limit, once the whole record is analysed."""
    from abpview.review.burden import hypotension_burden
    from abpview.review.events import find_events, hide_line

    with _ONE_SEARCH:
        yield  # A search that was replaced while it waited ends here.
        summary = summaries.joined(method) if summaries else None
        yield
        events = find_events(record, summary, method, limits, line_until_s)
        if summary is None or not complete:
            return events, None
        shown = hide_line(summary, line_until_s)
        return events, hypotension_burden(shown, method, limits.low_mean, record.duration_s)
