"""The tabs of the Cohort view: one method's figures, its charts, and what was left out."""

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import QComboBox, QTabWidget, QVBoxLayout, QWidget

from abpview.evaluation.cohort import MethodEvaluation
from abpview.evaluation.text import (
    PRESSURE_TITLES,
    SUBSET_TITLES,
    comparison_lines,
    left_out_rows,
    pressure_rows,
    time_answered_line,
)
from abpview.gui.cohort.charts import CHARTS
from abpview.gui.cohort.findings import CohortFindings
from abpview.gui.cohort.plots import ChartView
from abpview.gui.exports.pictures import exportable
from abpview.gui.training.widgets import Remark, RowTable, row

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Table(RowTable):
    """Its first `text_columns` are as wide as their words; the others are figures."""

    def __init__(self, headings: list[str], text_columns: int) -> None:
        super().__init__(headings)
        self._text_columns = text_columns
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        columns, rows = self.horizontalHeader(), self.verticalHeader()
        assert columns is not None
        assert rows is not None
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        columns.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("+00.0 to +00.0") + 8)
        for column in range(text_columns):
            columns.setSectionResizeMode(column, columns.ResizeMode.ResizeToContents)
        for column in range(text_columns, len(headings)):
            if heading := self.horizontalHeaderItem(column):
                heading.setTextAlignment(_RIGHT)

    def fill(self, rows: list[list[str]]) -> None:
        self.show_rows(rows)
        for down in range(self.rowCount()):
            for across in range(self._text_columns, self.columnCount()):
                if item := self.item(down, across):
                    item.setTextAlignment(_RIGHT)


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
        headings = [f"{title}\n{whose}" for title in PRESSURE_TITLES for whose in ("estimate", "held cuff")]
        self.table = _Table(["Estimate − line\nin mmHg", *headings], 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        top = row(self.subset)
        top.addWidget(self.time_answered, 1)
        layout.addLayout(top)
        layout.addWidget(self.lines)
        layout.addWidget(self.table, 1)

    def show_method(self, method: MethodEvaluation) -> None:
        self._method = method
        self.time_answered.say(time_answered_line(method))
        self._show()

    def _show(self) -> None:
        if self._method:
            comparison = getattr(self._method, self.subset.currentData())
            self.lines.say("\n".join(comparison_lines(comparison)), "")
            self.table.fill(pressure_rows(comparison))


class Pages(QTabWidget):
    patient_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.figures = FiguresPage()
        self.charts = {title: ChartView(title) for title in CHARTS}
        self.left_out = _Table(["Left out", "Why", "How much", "Share"], 2)
        self.addTab(self.figures, "Figures")
        for title, view in self.charts.items():
            exportable(view, f"Cohort: {title}")
            view.dot_chosen.connect(self.patient_chosen)
            self.addTab(view, title)
        self.addTab(self.left_out, "Left out")

    def show_findings(self, findings: CohortFindings, method: str) -> None:
        evaluation = findings.evaluation
        self.figures.show_method(evaluation.methods[method])
        for title, chart in CHARTS.items():
            self.charts[title].show_chart(chart(findings, method))
        self.left_out.fill(left_out_rows(evaluation, evaluation.methods[method]))
