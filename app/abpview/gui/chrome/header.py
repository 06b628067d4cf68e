"""The row above the views: which view is showing, and what it shows."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QTabBar, QWidget

from abpview.base.timetext import duration_text
from abpview.gui.chrome.line_label import LineLabel
from abpview.gui.state.review import ReviewState

VIEWS = {"review": "Review", "label": "Label PPG", "cohort": "Cohort"}


class HeaderBar(QWidget):
    def __init__(self, state: ReviewState, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._state = state
        self._subjects = dict.fromkeys(VIEWS, ("", False))
        """By view, what it shows and whether that is simulated."""
        self.tabs, self.subject, self.simulated = QTabBar(), LineLabel(), QLabel("SIMULATED, NOT A PATIENT")
        self.own_models = LineLabel("warning")
        for title in VIEWS.values():
            self.tabs.addTab(title)
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setAccessibleName("Views")
        self.subject.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.simulated.setProperty("role", "badge")
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 0, 8, 2)
        row.addWidget(self.tabs)
        row.addWidget(self.own_models, 2)
        row.addWidget(self.subject, 3)
        row.addWidget(self.simulated, alignment=Qt.AlignmentFlag.AlignVCenter)
        state.document.opened.connect(self._describe_record)
        state.results.restarted.connect(self._refresh)
        self.tabs.currentChanged.connect(self._refresh)
        self._refresh()

    def set_subject(self, view: str, text: str, simulated: bool) -> None:
        self._subjects[view] = text, simulated
        self._refresh()

    def _refresh(self) -> None:
        view = list(VIEWS)[self.tabs.currentIndex()]
        text, simulated = self._subjects[view]
        self.subject.say(text)
        self.simulated.setVisible(simulated)
        self.own_models.say(self._own_models_text() if view == "review" else "")
        self.own_models.setVisible(bool(self.own_models.said))

    def _own_models_text(self) -> str:
        """A shipped model is named as its kind, and no installed model can take that name."""
        analysis = self._state.results.analysis
        if analysis is None:
            return ""
        own = {}
        for method, model in analysis.models.items():
            kind, name = model.card.kind, model.card.name
            if name != kind or analysis.settings.models.get(method, kind) != kind:
                own[kind] = f"Your {'quality' if kind == 'quality' else 'pressure'} model: {name}"
        return "  ·  ".join(own.values())

    def _describe_record(self) -> None:
        record = self._state.document.record
        assert record
        parts = [record.name, duration_text(record.duration_s)]
        if record.subject != record.name and not record.simulated:
            parts.insert(1, f"patient {record.subject}")
        if record.start:
            parts.append(
                f"from {record.start:%Y-%m-%d %H:%M}" if record.dated else f"from {record.start:%H:%M}"
            )
        self.set_subject("review", "  ·  ".join(parts), record.simulated)
