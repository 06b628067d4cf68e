"""The tabs of the Cohort view: one method's figures, its records, its charts, and what was left out."""

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QFrame, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from abpview.evaluation.cohort import MethodEvaluation
from abpview.evaluation.text import (
    SUBSET_TITLES,
    brackets_text,
    comparison_lines,
    left_out_rows,
    pressure_headings,
    pressure_rows,
    time_answered_line,
)
from abpview.gui.cohort.charts import CHARTS
from abpview.gui.cohort.findings import CohortFindings
from abpview.gui.cohort.plots import ChartView
from abpview.gui.cohort.records import RecordTable
from abpview.gui.exports.pictures import exportable
from abpview.gui.training.widgets import Remark, RowTable, row

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Table(RowTable):
    """Its first `text_columns` are as wide as their words; the others are figures."""

    def __init__(self, text_columns: int) -> None:
        super().__init__([])
        self._text_columns = text_columns
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setStyleSheet("font-size: 11px")  # Nine columns of figures must fit a small window.
        self.ensurePolished()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def fill(self, headings: list[str], rows: list[list[str]]) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.show_rows(rows)
        columns = self.horizontalHeader()
        columns.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("-00.0 to +00.0") + 4)
        for across in range(self._text_columns):
            columns.setSectionResizeMode(across, columns.ResizeMode.ResizeToContents)
        for across in range(self._text_columns, len(headings)):
            self.horizontalHeaderItem(across).setTextAlignment(_RIGHT)
            for down in range(len(rows)):
                self.item(down, across).setTextAlignment(_RIGHT)

    def show_every_row(self) -> None:
        """For a table on a page that scrolls as a whole."""
        frame = 2 * self.frameWidth() + 2
        headings = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(self.verticalHeader().length() + headings + frame)
        columns = self.horizontalHeader()
        figures = (self.columnCount() - 1) * columns.minimumSectionSize()
        self.setMinimumWidth(self.sizeHintForColumn(0) + figures + frame)


def _scrolling(page: QWidget) -> QScrollArea:
    """In a small window a page scrolls, so that nothing on it is squeezed."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(page)
    return area


class FiguresPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._method: MethodEvaluation | None = None
        self.subset = QComboBox()
        self.subset.setAccessibleName("Windows to count")
        for subset, title in SUBSET_TITLES.items():
            self.subset.addItem(title, subset)
        self.subset.currentIndexChanged.connect(self._show)
        self.lines, self.time_answered = Remark(role=""), Remark()
        self.table = _Table(text_columns=1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        top = row(self.subset)
        top.addWidget(self.time_answered, 1)
        layout.addLayout(top)
        layout.addWidget(self.lines)
        layout.addWidget(self.table)
        layout.addStretch(1)

    def show_method(self, method: MethodEvaluation) -> None:
        self._method = method
        self.time_answered.say(time_answered_line(method))
        self._show()

    def _show(self) -> None:
        if self._method:
            comparison = getattr(self._method, self.subset.currentData())
            self.lines.say("\n".join(comparison_lines(comparison)), "")
            headings = [f"{pressure}\n{side}" for pressure, side in pressure_headings(comparison)]
            self.table.fill(["Estimate − line\nin mmHg", *headings], pressure_rows(comparison))
            self.table.show_every_row()


class Pages(QTabWidget):
    patient_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.figures = FiguresPage()
        self.charts = {title: ChartView(title) for title in CHARTS}
        self.records, self._key = RecordTable(), Remark()
        self.left_out = _Table(text_columns=2)
        self._records_page = QWidget()
        layout = QVBoxLayout(self._records_page)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.records, 1)
        layout.addWidget(self._key)
        self.addTab(_scrolling(self.figures), "Figures")
        self.addTab(self._records_page, "Records")
        for title, view in self.charts.items():
            exportable(view, f"Cohort: {title}")
            view.dot_chosen.connect(self.patient_chosen)
            self.addTab(_scrolling(view), title)
        self.addTab(self.left_out, "Left out")

    def show_findings(self, findings: CohortFindings, method: str) -> None:
        """With no `method`, nothing could be scored, and only the records are shown, each with why."""
        evaluation = findings.evaluation
        self.records.show_records(evaluation, method)
        self.tabBar().setVisible(bool(method))
        self._key.setVisible(bool(method))
        if not method:
            self.setCurrentWidget(self._records_page)
            return
        found = evaluation.methods[method]
        self._key.say(
            f"MAE in mmHg, {brackets_text(found.all)} in brackets. A click opens the worst stretch."
        )
        self.figures.show_method(found)
        for title, chart in CHARTS.items():
            self.charts[title].show_chart(chart(findings, method))
        self.left_out.fill(["Left out", "Why", "How much", "Share"], left_out_rows(evaluation, found))
