"""The Cohort view: choose a folder, evaluate it, read the figures, and open a record from them."""

import math
from dataclasses import replace
from pathlib import Path

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QMenu,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from abpview.analysis.choices import runnable_methods
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF, Settings
from abpview.base.errors import AbpviewError
from abpview.base.notice import RESEARCH_USE
from abpview.evaluation.cohort import Evaluation
from abpview.evaluation.files import write_json, write_table
from abpview.evaluation.text import count_text, headline
from abpview.gui.chrome.line_label import LineLabel
from abpview.gui.cohort.findings import CohortFindings, evaluate_folder
from abpview.gui.cohort.pages import Pages
from abpview.gui.exports.destination import ask_destination, tell_failure
from abpview.gui.exports.pictures import CAPTION
from abpview.gui.training.widgets import Remark, button, row
from abpview.gui.workers import Task
from abpview.imputation.registry import DEFAULT_METHOD, METHODS

_INVITATION = (
    "Choose a folder of records that have an arterial line.\n"
    "Each method is measured against it, beside simply holding the last cuff reading."
)
_BASELINES = {HELD_CUFF, CUFF_LINE}
_FORMATS = {".csv": "A row per record and method, CSV", ".json": "Every figure, JSON"}


class CohortView(QWidget):
    open_requested = pyqtSignal(Path, float, str)
    """A record, the second to show, and the method whose error is largest there."""
    message = pyqtSignal(str)
    subject_changed = pyqtSignal(str, bool)
    """What is on screen, in words, and whether any of it is simulated."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.findings: CohortFindings | None = None
        self._folder: Path | None = None
        self._settings = Settings()
        self._methods_picked = False
        self.task = Task(self, "Evaluating the cohort")
        self.task.yielded.connect(self._show_findings)
        self.task.failed.connect(self._show_failure)
        self.task.finished.connect(self._show_state)
        self.task.stopped.connect(self._show_state)
        self._make_controls()
        self._make_results()
        self._lay_out()
        self.set_settings(self._settings)
        self._show_state()

    def set_folder(self, folder: Path) -> None:
        """Offer a folder for evaluation, unless one is being evaluated or shown."""
        if not (self.findings or self.task.running):
            self._folder = folder
            self._show_state()

    def set_settings(self, settings: Settings) -> None:
        """Models, threshold and cuffs for the next evaluation; methods too, until some are picked here."""
        self._settings = settings
        if not self._methods_picked:
            wanted = set(settings.methods) - _BASELINES or {DEFAULT_METHOD}
            for name, action in self.method_actions.items():
                action.setChecked(name in wanted)

    def evaluate(self, folder: Path) -> None:
        self._folder, self.findings = folder, None
        self.task.start(evaluate_folder, folder, replace(self._settings, methods=self._methods()))
        self._show_state()

    def shutdown(self) -> None:
        self.task.stop()

    def _make_controls(self) -> None:
        self.choose = button("Folder…", self._ask_folder, "Choose a folder of records and evaluate it")
        self.folder_label = LineLabel("muted")
        self.methods = QPushButton("Methods")
        menu = QMenu(self.methods)
        self.methods.setMenu(menu)
        menu.aboutToShow.connect(self._offer_methods)
        self.method_actions = {
            name: QAction(m.title, menu) for name, m in METHODS.items() if name not in _BASELINES
        }
        for action in self.method_actions.values():
            action.setCheckable(True)
            action.triggered.connect(self._pick_methods)
            menu.addAction(action)
        self.start = button("Evaluate", self._start_or_stop)
        self.export = button("Export…", self._export, "Save the figures as CSV or JSON")

    def _make_results(self) -> None:
        self.invitation = Remark()
        self.invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.method = QComboBox()
        self.method.setAccessibleName("Method shown")
        self.method.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.method.activated.connect(self._show_method)
        self.heading = LineLabel("heading")
        self.pages, self.protocol, self.caveats = Pages(), Remark(), Remark()
        self.table = self.pages.records
        self.table.chosen.connect(self._open)
        self.pages.patient_chosen.connect(self._open_patient)

    def _lay_out(self) -> None:
        self._results = QWidget()
        results, top = QVBoxLayout(self._results), row(self.method)
        results.setContentsMargins(0, 0, 0, 0)
        results.setSpacing(4)
        top.addWidget(self.heading, 1)
        results.addLayout(top)
        results.addWidget(self.protocol)
        results.addWidget(self.pages, 1)
        results.addWidget(self.caveats)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.invitation)
        self._stack.addWidget(self._results)
        bar = row(self.choose, self.folder_label, self.methods, self.start, self.export)
        bar.setStretch(1, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(bar)
        layout.addWidget(self._stack, 1)

    def _methods(self) -> tuple[str, ...]:
        return tuple(name for name, action in self.method_actions.items() if action.isChecked())

    def _offer_methods(self) -> None:
        runnable = runnable_methods(self._settings)
        for name, action in self.method_actions.items():
            action.setVisible(name in runnable or action.isChecked())

    def _pick_methods(self) -> None:
        self._methods_picked = True
        self._show_state()

    def _ask_folder(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Folder of records", str(self._folder or "")):
            self.evaluate(Path(chosen))

    def _start_or_stop(self) -> None:
        if self.task.running:
            self.task.stop()
        elif self._folder:
            self.evaluate(self._folder)

    def _show_state(self) -> None:
        findings, running = self.findings, self.task.running
        self.folder_label.say(str(self._folder or "No folder chosen"))
        self.start.setText("Stop" if running else "Evaluate")
        self.start.setEnabled(running or bool(self._folder and self._methods()))
        self.export.setEnabled(bool(findings and findings.evaluation.records) and not running)
        self.invitation.say("Evaluating…" if running else _INVITATION)
        self._stack.setCurrentWidget(self._results if findings else self.invitation)
        subject = f"Cohort: {self._folder.name}" if self._folder else "Cohort"
        self.subject_changed.emit(subject, bool(findings and findings.simulated))
        if findings:
            self.heading.say(_heading(findings, running))
            self._show_conditions(findings.evaluation)

    def _show_conditions(self, evaluation: Evaluation) -> None:
        """The protocol and the caveats, on screen and under every chart that is saved."""
        protocol, caveats = evaluation.protocol, evaluation.caveats if evaluation.records else ()
        departs = protocol is not None and protocol.departures
        self.protocol.say(protocol.text if protocol else "", "warning" if departs else "muted")
        self.caveats.say(" ".join(caveats))
        caption = " ".join([f"{self.heading.said}.", self.protocol.text(), *caveats])
        self.setProperty(CAPTION, caption.replace(RESEARCH_USE, ""))

    def _show_failure(self, cause: str) -> None:
        self._show_state()
        self.invitation.say(cause, "error")
        self.message.emit(cause)

    def _show_findings(self, findings: CohortFindings) -> None:
        self.findings, shown = findings, self.method.currentData()
        names = [name for name in findings.evaluation.methods if name not in _BASELINES]
        if names != [self.method.itemData(k) for k in range(self.method.count())]:
            self.method.clear()
            for name in names:
                self.method.addItem(METHODS[name].title, name)
            self.method.setCurrentIndex(names.index(shown) if shown in names else 0)
        self.method.setVisible(bool(names))
        self._show_method()
        self._show_state()

    def _show_method(self) -> None:
        if self.findings:
            self.pages.show_findings(self.findings, self.method.currentData() or "")

    def _open(self, path: Path, at_s: float) -> None:
        self.open_requested.emit(path, at_s, self.method.currentData() or DEFAULT_METHOD)

    def _open_patient(self, subject: str) -> None:
        method, worst = self.method.currentData(), []
        for record in self.findings.evaluation.records if self.findings else ():
            if record.subject == subject and math.isfinite(record.worst_s.get(method, math.nan)):
                error = sum(pressure.mae for pressure in record.methods[method].estimate.pressures)
                worst.append((error, record.path, record.worst_s[method]))
        _, path, at_s = max(worst, default=(0, None, 0))
        if path:
            self._open(path, at_s)

    def _export(self) -> None:
        findings = self.findings
        name = f"{findings.folder.name}_agreement" if findings else ""
        if findings and (path := ask_destination(self, "Export the cohort's figures", name, _FORMATS)):
            try:
                (write_json if path.suffix.lower() == ".json" else write_table)(path, _exported(findings))
            except AbpviewError as error:
                tell_failure(self, str(error))
            else:
                self.message.emit(f"Wrote {path}.")


def _exported(findings: CohortFindings) -> Evaluation:
    """A file says so too if it covers only a part of the folder."""
    evaluation = findings.evaluation
    part = [f"{_heading(findings, running=False)}."] if findings.done < findings.total else []
    return replace(evaluation, caveats=(*part, *evaluation.caveats))


def _heading(findings: CohortFindings, running: bool) -> str:
    evaluation = findings.evaluation
    text = headline(evaluation) if evaluation.records else "Nothing could be scored"
    if evaluation.records and evaluation.failed:
        text += f"; {len(evaluation.failed):,} not scored"
    if findings.done < findings.total:
        part = f"{findings.done:,} of {count_text(findings.total, 'record')}"
        return f"{'So far' if running else 'Stopped at'} {part}: {text}"
    return text
