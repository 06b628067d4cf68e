"""The tabs left of the traces."""

from PyQt6.QtWidgets import QTabWidget, QWidget

from abpview.gui.review.panels.events import EventsPanel
from abpview.gui.review.panels.haemodynamics import HaemodynamicsPanel
from abpview.gui.review.panels.notes import NotesPanel
from abpview.gui.review.panels.records import RecordsPanel
from abpview.gui.state.review import ReviewState


class Sidebar(QTabWidget):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.events, self.records = EventsPanel(state), RecordsPanel(state)
        self.notes, self.measures = NotesPanel(state), HaemodynamicsPanel(state)
        self.panels = {
            "Events": self.events,
            "Notes": self.notes,
            "Measures": self.measures,
            "Records": self.records,
        }
        for title, panel in self.panels.items():
            self.addTab(panel, title)
        self.setUsesScrollButtons(False)
