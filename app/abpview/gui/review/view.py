"""The Review view: sidebar, traces, numbers and agreement, over the overview and the controls."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtGui import QFocusEvent, QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from abpview.gui.chrome.notices import Notices
from abpview.gui.commands.actions import Actions
from abpview.gui.exports.pictures import exportable
from abpview.gui.feeds.analyser import Analyser
from abpview.gui.feeds.labels import Labels
from abpview.gui.feeds.samples import SampleFeed
from abpview.gui.review.agreement import AgreementPanel
from abpview.gui.review.numbers import WIDTH, Numbers
from abpview.gui.review.overview import Overview
from abpview.gui.review.pointer import Pointer
from abpview.gui.review.sidebar import Sidebar
from abpview.gui.review.traces import Traces
from abpview.gui.review.transport import Transport
from abpview.gui.review.welcome import Welcome
from abpview.gui.state.review import ReviewState


class ReviewView(QWidget):
    message = pyqtSignal(str)
    arranged = pyqtSignal()

    def __init__(self, state: ReviewState, commands: Actions, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self.samples, self.analyser, self.labels = (
            SampleFeed(state, self),
            Analyser(state, self),
            Labels(state, self),
        )
        self.sidebar, self.welcome = Sidebar(state), Welcome(commands)
        self.traces, self.numbers = Traces(state, self.samples, self.labels), Numbers(state)
        self.agreement, self.overview = AgreementPanel(state), Overview(state)
        self.transport, self.notices = Transport(state, commands), Notices(state, commands)
        self.wanted = {"sidebar": True, "agreement": True, "monitor": False}
        """The parts of the layout that the user can switch."""
        Pointer(self.traces)
        for plot, title in (
            (self.traces, "Traces"),
            (self.overview, "Overview"),
            (self.agreement.plots, "Bland-Altman"),
        ):
            exportable(plot, title)
        self._lay_out()
        for panel in self.sidebar.panels.values():
            panel.message.connect(self.message)
        for control in (self.transport, self.agreement):
            control.message.connect(self.message)
            control.used.connect(self.traces.setFocus)
        state.document.opened.connect(self.arrange)
        self.arrange()

    @property
    def settled(self) -> bool:
        """Whether the workers have delivered everything that the view is going to show."""
        results = self._state.results
        analysed = bool(results.problem) or (results.complete and self.analyser.caught_up)
        return (
            analysed and self.samples.ready and (self.agreement.up_to_date or not self.agreement.isVisible())
        )

    def arrange(self, **wanted: bool) -> None:
        self.wanted |= wanted
        record_open, monitor = self._state.document.record is not None, self.wanted["monitor"]
        self._pages.setCurrentIndex(record_open)
        self.sidebar.setVisible(
            self.wanted["sidebar"] and not monitor and (record_open or "sidebar" in wanted)
        )
        self.agreement.setVisible(self.wanted["agreement"] and record_open and not monitor)
        self.overview.setVisible(record_open)
        self.transport.setVisible(record_open)
        self._fit()
        self.arranged.emit()

    def bring_up(self, panel: QWidget) -> None:
        """Show one of the sidebar's panels."""
        self.sidebar.setCurrentWidget(panel)
        self.arrange(sidebar=True)

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        """Not a focus proxy, which would make Tab skip the sidebar."""
        self.traces.setFocus()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit()

    def _fit(self) -> None:
        share = 0.24 if self.wanted["monitor"] else 0.13
        self.numbers.setFixedWidth(max(WIDTH, round(share * self.width())))
        self.overview.fit_height(min(max((self.height() - 660) // 5, 0), 70))

    def _lay_out(self) -> None:
        monitor = QWidget()
        row = QHBoxLayout(monitor)
        row.addWidget(self.traces, 1)
        row.addWidget(self.numbers)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(monitor)
        self.splitter = QSplitter()
        self.splitter.setChildrenCollapsible(False)
        for index, (part, stretch) in enumerate(((self.sidebar, 0), (self._pages, 5), (self.agreement, 2))):
            self.splitter.addWidget(part)
            self.splitter.setStretchFactor(index, stretch)
        self.splitter.setSizes([240, 800, 316])
        column = QVBoxLayout(self)
        column.addWidget(self.notices)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.overview)
        column.addWidget(self.transport)
        for layout in (row, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
