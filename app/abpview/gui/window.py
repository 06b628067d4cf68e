"""The main window: a header, three views and a status bar around one open record."""

from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import QMimeData, QSize, Qt
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QDialog, QMainWindow, QVBoxLayout, QWidget

from abpview.analysis.results import WINDOW_S
from abpview.base.errors import StoreError
from abpview.gui import saved_state
from abpview.gui.chrome.banner import Banner
from abpview.gui.chrome.header import VIEWS, HeaderBar
from abpview.gui.chrome.keyboard import TabbedKeys
from abpview.gui.chrome.status import Status
from abpview.gui.commands.actions import Actions
from abpview.gui.commands.handlers import OPTIONS, handlers, menu_fillers
from abpview.gui.dialogs.showing import show_dialog
from abpview.gui.exports.exporter import Exporter
from abpview.gui.kept_views import KeptViews
from abpview.gui.opener import Opener, add_recent, recent_paths
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours, themes
from abpview.gui.throttle import Throttle
from abpview.gui.views import Views
from abpview.gui.workers import workers
from abpview.records.record import Record
from abpview.userdata.settings import settings_problem


class MainWindow(QMainWindow):
    def __init__(self, remember: bool = True) -> None:
        """Without `remember`, neither the layout nor a record's view is restored or kept."""
        super().__init__()
        self._remember, self._kept_views = remember, KeptViews()
        self.state, self.commands = ReviewState(self), Actions(self)
        self.header, self.views = HeaderBar(self.state), Views(self.state, self.commands)
        self.review = self.views.review
        self.error, self.notices = Banner("error"), self.review.notices
        self.status = Status(self.state, self.commands)
        self.opener, self.exporter = Opener(self.state, self), Exporter(self.state, self.review)
        TabbedKeys(self)
        self._lay_out()
        self._connect()
        if remember:
            saved_state.restore_layout(self, self.review, self.state)
            self.error.say(settings_problem() or "")
            self.review.welcome.offer_recent(recent_paths())
            self.opener.read_ahead = self._kept_views.read_ahead
            self._threshold = self.state.document.settings.quality_threshold
            self.state.document.revised.connect(self._keep_threshold)
        self.review.arrange()
        self.show_view("review")

    @property
    def settled(self) -> bool:
        """Whether the Review view shows all that it is going to, with no work under way or waiting."""
        waiting = any(throttle.pending for throttle in self.findChildren(Throttle))
        return self.review.settled and not (waiting or workers().tasks)

    def show_record(self, record: Record) -> None:
        """A record that was open before comes back as it was left; a new one starts to play."""
        first = self.state.document.record is None
        self._keep_view()
        self.error.say("")
        self.state.document.open(record)
        self.setWindowTitle(f"{record.name} – abpview")
        if self._remember and record.path:
            add_recent(record.path)
        restored = self._remember and self._kept_views.restore(self.review, self.state)
        self.show_view("label" if self.views.current == "label" else "review")
        if first and self.views.current == "review":
            self.review.traces.setFocus()
        if not restored and self.views.current == "review":
            self.state.playback.play()

    def say(self, text: str) -> None:
        self.status.say(text)

    def show_view(self, name: str) -> None:
        if name != "review":
            self.show_monitor(False)
        if name != self.views.current:
            self.views.switch_to(name)
        self.status.follow_view(name)
        self.header.tabs.setCurrentIndex(list(VIEWS).index(name))
        self.commands.enable(self.state.document.record is not None, name == "review")

    def show_monitor(self, on: bool) -> None:
        """The full-screen layout for teaching: traces and large numbers."""
        if on != self.review.wanted["monitor"]:
            self.review.arrange(monitor=on)
            for part in (self.menuBar(), self.header.tabs):
                assert part is not None
                part.setVisible(not on)
            others = self.windowState() & ~Qt.WindowState.WindowFullScreen
            self.setWindowState(others | Qt.WindowState.WindowFullScreen if on else others)
            self.status.say("Press Esc or F11 to leave the full screen." if on else "")
            self.review.setFocus()

    def close_now(self) -> None:
        """Close without any question, as when the system ends the program."""
        for dialog in self.findChildren(QDialog):
            dialog.done(QDialog.DialogCode.Rejected)
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_path(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (path := _dropped_path(event.mimeData())):
            event.setDropAction(Qt.DropAction.CopyAction)  # Never a move, which would delete the file.
            event.accept()
            self.opener.open(path)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """A dialog with training under way asks first, and the window stays until it is answered."""
        dialogs = self.findChildren(QDialog, options=Qt.FindChildOption.FindDirectChildrenOnly)
        if event and not all(dialog.close() for dialog in dialogs if dialog.isVisible()):
            event.ignore()
            return
        self.state.playback.pause()
        self.show_monitor(False)
        self.views.closing.emit()
        self._keep_view()
        self._keep_layout()
        self._kept_views.finish_writing()
        self.review.analyser.stop()
        workers().stop_all()

    def _lay_out(self) -> None:
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for part in (self.header, self.error, self.views):
            column.addWidget(part, stretch=part is self.views)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.setWindowTitle("abpview")
        self.setAcceptDrops(True)
        screen = self.screen()
        assert screen is not None
        self.resize((0.94 * screen.availableSize()).boundedTo(QSize(1600, 900)))

    def _connect(self) -> None:
        records = self.review.sidebar.records
        self.commands.bind(handlers(self))
        self.commands.fill(menu_fillers(self))
        self.header.tabs.currentChanged.connect(lambda index: self.show_view(list(VIEWS)[index]))
        self.opener.opened.connect(self.show_record)
        self.opener.folder_chosen.connect(self._show_folder)
        records.open_requested.connect(self.opener.open)
        self.views.open_requested.connect(self._open_at)
        self.views.subject_changed.connect(self.header.set_subject)
        self.review.welcome.open_requested.connect(self.opener.open)
        self.review.welcome.fetch_requested.connect(self._fetch)
        for failed in (self.opener.failed, self.review.samples.failed):
            failed.connect(self.error.say)
        for message in (self.views.message, self.exporter.message, self.state.history.message):
            message.connect(self.status.say)
        for changed in (
            self.state.display.changed,
            self.state.document.revised,
            self.review.arranged,
            themes().changed,
        ):
            changed.connect(self._check_commands)

    def _check_commands(self) -> None:
        options = self.state.display.options
        checked = {option: getattr(options, option) for option in OPTIONS} | self.review.showing
        checked["hindsight"] = self.state.document.hindsight
        checked |= {"hide_line": options.line_hidden_from_s is not None, "light": colours().name == "light"}
        for key, on in checked.items():
            self.commands[key].setChecked(on)

    def _fetch(self, address: str) -> None:
        from abpview.gui.dialogs.physionet import PhysioNetDialog

        dialog = PhysioNetDialog(self, address)
        dialog.fetched.connect(self.opener.open)
        show_dialog(dialog)

    def _show_folder(self, folder: Path) -> None:
        self.review.sidebar.records.show_folder(folder)
        self.review.bring_up(self.review.sidebar.records)

    def _open_at(self, path: Path, time_s: float, method: str) -> None:
        def go() -> None:
            self.state.playback.pause()
            self.state.document.lead_with(method)
            self.state.display.show_trace(method, True)
            self.state.timeline.show_range(time_s, time_s + WINDOW_S)

        self.opener.open(path, then=go)

    def _keep_view(self) -> None:
        if self._remember:
            self._kept_views.save(self.review, self.state)

    def _keep_layout(self) -> None:
        if self._remember:
            with suppress(StoreError):  # The window said at its start that the settings cannot be kept.
                saved_state.save_layout(self, self.review, self.state)

    def _keep_threshold(self) -> None:
        """At once, not on closing: `abpview report` follows it while the window is still open."""
        threshold = self.state.document.settings.quality_threshold
        if threshold != self._threshold:
            self._threshold = threshold
            self._keep_layout()


def _dropped_path(data: QMimeData | None) -> Path | None:
    return next((Path(url.toLocalFile()) for url in (data.urls() if data else ()) if url.isLocalFile()), None)
