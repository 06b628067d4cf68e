"""What each command of the table does."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QMenu

from abpview.analysis.settings import CUFF_LINE
from abpview.gui.commands import submenus
from abpview.gui.commands.line import overrule_selection
from abpview.gui.commands.target import CommandTarget
from abpview.gui.dialogs.showing import show_dialog
from abpview.gui.opener import recent_paths
from abpview.gui.state.review import ReviewState
from abpview.gui.state.timeline import DEFAULT_SPAN_S
from abpview.gui.theme import themes
from abpview.gui.workers import workers
from abpview.records.coverage import record_times

Handlers = dict[str, Callable[[], object]]
OPTIONS = ("clock_time", "calipers", "beat_markers", "ecg_paper")
"""The commands that switch the display option of the same name."""


def handlers(window: CommandTarget) -> Handlers:
    return _file(window) | _go(window) | _view(window) | _measure(window) | _models(window) | _help(window)


def menu_fillers(window: CommandTarget) -> dict[str, Callable[[QMenu], object]]:
    state = window.state
    return {
        "recent": lambda menu: submenus.fill_recent(recent_paths(), window.opener.open, menu),
        "export_plot": window.exporter.fill_plot_menu,
        "traces": partial(submenus.fill_traces, state),
        "other_channels": partial(submenus.fill_channels, state),
        "gain": partial(submenus.fill_gain, window.review.traces),
        "methods": partial(submenus.fill_methods, state),
        "lead": partial(submenus.fill_lead, state),
        "cuff_source": partial(submenus.fill_cuff_source, state),
        "cuff_interval": partial(submenus.fill_cuff_interval, state),
    }


def _file(window: CommandTarget) -> Handlers:
    opener, exporter, records = window.opener, window.exporter, window.review.sidebar.records
    return {
        "open": opener.choose_record,
        "open_folder": opener.choose_folder,
        "physionet": opener.fetch,
        "demo": partial(opener.open, None),
        "previous_record": records.previous_record,
        "next_record": records.next_record,
        "reviewed": records.toggle_reviewed,
        "channels": opener.choose_channels,
        "cuffs": opener.edit_cuffs,
        "drugs": opener.choose_drugs,
        "report": exporter.report,
        "export_selection": exporter.selection,
        "export_beats": exporter.beats,
        "export_events": exporter.events,
        "quit": window.close,
    }


def _go(window: CommandTarget) -> Handlers:
    timeline, playback, review = window.state.timeline, window.state.playback, window.review

    def scroll(screens: float) -> None:
        timeline.pan(screens * timeline.span_s)

    def nudge(steps: int) -> None:
        """A step is 20 ms at the usual zoom: fine enough to place the calipers."""
        playback.pause()
        timeline.place(timeline.playhead_s + steps * timeline.span_s / 400)

    def next_signal() -> None:
        record = window.state.document.record
        assert record
        later_s = [start_s for start_s, _ in record_times(record) if start_s > timeline.playhead_s]
        if later_s:
            timeline.begin_at(later_s[0])
        else:
            window.say("No signal begins after this.")

    return {
        "play": playback.toggle,
        "slower": partial(playback.step_speed, -1),
        "faster": partial(playback.step_speed, 1),
        "back": partial(scroll, -1 / 8),
        "forward": partial(scroll, 1 / 8),
        "nudge_back": partial(nudge, -1),
        "nudge_forward": partial(nudge, 1),
        "page_back": partial(scroll, -1),
        "page_forward": partial(scroll, 1),
        "start": partial(timeline.seek, 0),
        "end": lambda: timeline.seek(timeline.duration_s),
        "go_to": review.transport.ask_for_time,
        "previous_event": review.sidebar.events.previous_event,
        "next_event": review.sidebar.events.next_event,
        "next_signal": next_signal,
        "worst_beat": review.agreement.go_to_worst,
    }


def _view(window: CommandTarget) -> Handlers:
    state, review, commands = window.state, window.review, window.commands
    timeline, display = state.timeline, state.display

    def switch(option: str) -> None:
        display.change(**{option: commands[option].isChecked()})

    def switch_part(part: str) -> None:
        review.arrange(**{part: commands[part].isChecked()})

    return {
        **{f"show_{view}": partial(window.show_view, view) for view in ("review", "label", "cohort")},
        **{option: partial(switch, option) for option in OPTIONS},
        **{part: partial(switch_part, part) for part in ("sidebar", "agreement")},
        "zoom_in": lambda: timeline.zoom_to(timeline.span_s / 2),
        "zoom_out": lambda: timeline.zoom_to(timeline.span_s * 2),
        "zoom_reset": partial(timeline.zoom_to, DEFAULT_SPAN_S),
        "zoom_whole": lambda: timeline.zoom_to(timeline.duration_s),
        "light": lambda: themes().apply("light" if commands["light"].isChecked() else "dark"),
        "hide_line": lambda: _hide_line(state, 0.0 if commands["hide_line"].isChecked() else None),
        "fail_line": lambda: _hide_line(state, timeline.playhead_s),
        "monitor": lambda: window.show_monitor(commands["monitor"].isChecked()),
    }


def _hide_line(state: ReviewState, from_s: float | None) -> None:
    state.display.change(line_hidden_from_s=from_s)


def _measure(window: CommandTarget) -> Handlers:
    review, notes = window.review, window.review.sidebar.notes

    def in_notes(action: Callable[[], object]) -> None:
        window.show_monitor(False)
        review.bring_up(notes)
        action()

    def clear() -> None:
        if review.traces.hasFocus() and not (review.traces.calipers or window.state.selection.range_s):
            window.show_monitor(False)
        review.traces.clear_marks()
        review.setFocus()

    return {
        "mark_start": partial(review.traces.mark_at_playhead, 0),
        "mark_end": partial(review.traces.mark_at_playhead, 1),
        "clear": clear,
        "note": partial(in_notes, notes.add_note),
        "search_notes": partial(in_notes, notes.search),
        "strip": notes.add_strip,
        "undo": window.state.history.undo,
        "redo": window.state.history.redo,
    }


def _models(window: CommandTarget) -> Handlers:
    """The Methods and Quality menus. Dialogs are imported on use, as they bring in the pipeline."""
    state, views = window.state, window.views

    def resume() -> None:
        window.review.analyser.resume()
        window.review.samples.build_pyramids()

    def models(fine_tune: bool) -> None:
        from abpview.gui.dialogs.fine_tune import FineTuneDialog
        from abpview.gui.dialogs.models import ModelsDialog

        dialog = FineTuneDialog(window) if fine_tune else ModelsDialog(window)
        dialog.model_changed.connect(state.document.revised)
        show_dialog(dialog, modal=not fine_tune)

    def this_patient() -> None:
        from abpview.gui.dialogs.this_patient import ThisPatientDialog

        record = state.document.record
        assert record
        dialog = ThisPatientDialog(record, window.opener.options, window)
        dialog.model_ready.connect(partial(state.document.use_own_model, record, "lstm"))
        dialog.model_ready.connect(lambda: state.display.show_trace("lstm", True))
        show_dialog(dialog, modal=False)

    def label(verdict: str) -> None:
        from abpview.labelling.labels import Verdict

        views.label.label_at(state.timeline.playhead_s, Verdict(verdict))

    def label_here() -> None:
        views.label.show_window(state.timeline.playhead_s)
        window.show_view("label")

    def overrule(believed: bool | None) -> None:
        window.say(overrule_selection(state, believed))

    def hindsight() -> None:
        state.display.show_trace(CUFF_LINE, False)
        state.document.use_hindsight(window.commands["hindsight"].isChecked())

    def threshold() -> None:
        from abpview.gui.dialogs.threshold import ThresholdDialog

        show_dialog(ThresholdDialog(state, window))

    def in_label_view(action: Callable[[], object]) -> None:
        window.show_view("label")
        action()

    return {
        "hindsight": hindsight,
        "resume": resume,
        "stop": workers().stop_shown,
        "models": partial(models, False),
        "fine_tune": partial(models, True),
        "this_patient": this_patient,
        "evaluate": partial(window.show_view, "cohort"),
        **{f"label_{verdict}": partial(label, verdict) for verdict in ("valid", "invalid", "unsure")},
        "label_here": label_here,
        "reject_line": partial(overrule, False),
        "accept_line": partial(overrule, True),
        "reset_line": partial(overrule, None),
        "threshold": threshold,
        "raters": partial(in_label_view, lambda: views.label.open_raters()),
        "train_quality": partial(in_label_view, lambda: views.label.training.train()),
    }


def _help(window: CommandTarget) -> Handlers:
    def shortcuts() -> None:
        from abpview.gui.dialogs.shortcuts import ShortcutsDialog

        show_dialog(ShortcutsDialog(window))

    def about() -> None:
        from abpview.gui.dialogs.about import AboutDialog

        show_dialog(AboutDialog(window))

    return {"shortcuts": shortcuts, "about": about}
