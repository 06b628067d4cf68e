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

_ROOM_FOR_BOTH = 1200
"""Pixels. In a narrower view the agreement becomes a tab of the sidebar."""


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
        self._narrow = False
        self._agreement_asked = False
        """Whether the user has asked for the agreement of this record, even if it has none."""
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
        state.document.opened.connect(self._opened)
        self.agreement.possible_changed.connect(self.arrange)
        self.arrange()

    @property
    def settled(self) -> bool:
        """Whether the workers have delivered everything that the view is going to show."""
        results = self._state.results
        analysed = bool(results.problem) or (results.complete and self.analyser.caught_up)
        plotted = self.agreement.up_to_date or not self.agreement.isVisible()
        return analysed and plotted and self.samples.ready

    @property
    def showing(self) -> dict[str, bool]:
        """As `wanted`, but an agreement with nothing to show stays away unless it is asked for."""
        worth_showing = self.agreement.possible or self._agreement_asked
        return self.wanted | {"agreement": self.wanted["agreement"] and worth_showing}

    def arrange(self, **wanted: bool) -> None:
        self.wanted |= wanted
        self._agreement_asked |= wanted.get("agreement", False)
        record_open, monitor = self._state.document.record is not None, self.wanted["monitor"]
        sidebar = self.wanted["sidebar"] and not monitor and (record_open or "sidebar" in wanted)
        agreement = self.showing["agreement"] and record_open and not monitor
        self._pages.setCurrentIndex(record_open)
        self._place_agreement(agreement, as_tab=sidebar and self._narrow, in_front="agreement" in wanted)
        self.sidebar.setVisible(sidebar)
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
        narrow = self.width() < _ROOM_FOR_BOTH
        was_narrow, self._narrow = self._narrow, narrow
        if narrow != was_narrow and self._state.document.record:
            self.arrange()
        self._fit()

    def _opened(self) -> None:
        self._agreement_asked = False
        self.arrange()

    def _place_agreement(self, shown: bool, as_tab: bool, in_front: bool) -> None:
        tab = self.sidebar.indexOf(self.agreement)
        if shown and as_tab:
            if tab < 0:
                self.sidebar.addTab(self.agreement, "Agreement")
            if in_front:
                self.sidebar.setCurrentWidget(self.agreement)
            return
        if tab >= 0:
            if tab == self.sidebar.currentIndex():
                self.sidebar.setCurrentIndex(0)
            self.sidebar.removeTab(tab)
            self.splitter.addWidget(self.agreement)
        self.agreement.setVisible(shown)

    def _fit(self) -> None:
        share = 0.24 if self.wanted["monitor"] else 0.13
        self.numbers.setFixedWidth(max(WIDTH, round(share * self.width())))
        spare = (self.height() - 600) // 6
        self.overview.fit_height(min(max(spare, -14), 70))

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
        self.splitter.setSizes([250, 790, 316])
        self.setMinimumSize(900, 400)  # Less than the wide layout needs, or it could never be left.
        column = QVBoxLayout(self)
        column.addWidget(self.notices)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.overview)
        column.addWidget(self.transport)
        for layout in (row, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
