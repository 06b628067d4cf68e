"""What adopting a quality model would change on the open record."""

import tempfile
from collections.abc import Generator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PyQt6.QtWidgets import QGridLayout, QLabel, QWidget

from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import CELL_S, Summary
from abpview.analysis.settings import HELD_CUFF, Settings
from abpview.base.timetext import duration_text
from abpview.gui.training.widgets import Remark
from abpview.gui.workers import Task, WorkDone
from abpview.imputation.registry import METHODS
from abpview.models.library import save_model
from abpview.quality.scoring import KIND
from abpview.records.record import Record
from abpview.review.method import reviewed_method
from abpview.training.quality.trainer import TrainedQuality

_MOST_BLOCKS = 24
"""Of a longer record, only this many blocks are analysed, evenly spread: about two hours."""
_ROWS = ("Answered", "Error of the mean, mmHg", "Held cuff's error")


@dataclass(frozen=True)
class RecordOutcome:
    """A method's answers on a record, with one quality model."""

    answered: float
    """A share of the time."""
    error: float | None
    """Mean absolute error of the mean pressure, on the beats answered; None without a line."""
    held_error: float | None

    @property
    def cells(self) -> tuple[str, ...]:
        errors = ("–" if error is None else f"{error:.1f}" for error in (self.error, self.held_error))
        return f"{self.answered:.0%}", *errors


@dataclass(frozen=True)
class AdoptionEffect:
    about: str
    new: RecordOutcome
    in_use: RecordOutcome


class AdoptionPreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.effect: AdoptionEffect | None = None
        self.note, self._table = Remark(), QWidget()
        self._cells = [[QLabel(), QLabel()] for _ in _ROWS]
        self._task = Task(self, "Trying the new quality model")
        self._task.finished.connect(self._show)
        self._task.failed.connect(lambda why: self.note.say(f"It cannot be tried on the open record. {why}"))
        self._task.stopped.connect(lambda: self.note.say("It was not tried on the open record."))
        grid = QGridLayout(self._table)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        rows = [[QLabel(), QLabel("New"), QLabel("In use")]]
        rows += [[QLabel(title), *cells] for title, cells in zip(_ROWS, self._cells, strict=True)]
        for line, labels in enumerate(rows):
            for column, label in enumerate(labels):
                grid.addWidget(label, line, column)
        layout = QGridLayout(self)
        for part in (grid, layout):
            part.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.note, 0, 0)
        layout.addWidget(self._table, 1, 0)

    def try_on(self, record: Record | None, settings: Settings, trained: TrainedQuality) -> None:
        self.stop()
        if record is None:
            self.note.say("Open a record to see what the new model would change there.")
        else:
            self.note.say(f"Trying it on {record.name}…")
            self._task.start(adoption_effect, record, settings, trained)

    def stop(self) -> None:
        self._task.stop()
        self.effect = None
        self._table.hide()

    def _show(self, effect: AdoptionEffect) -> None:
        self.effect = effect
        self.note.say(effect.about)
        for column, outcome in enumerate((effect.new, effect.in_use)):
            for labels, text in zip(self._cells, outcome.cells, strict=True):
                labels[column].setText(text)
        self._table.show()


def adoption_effect(
    record: Record, settings: Settings, trained: TrainedQuality
) -> Generator[WorkDone, None, AdoptionEffect]:
    """Analyse the record with the new model and with the one in use."""
    in_use = Analysis(record, settings)
    in_use.require_estimates()
    with tempfile.TemporaryDirectory() as scratch:
        path = save_model(trained.card, trained.graph, Path(scratch, "candidate.onnx"))
        new = Analysis(record, replace(settings, models={**settings.models, KIND: str(path)}))
    blocks = np.linspace(0, new.block_count - 1, min(new.block_count, _MOST_BLOCKS)).astype(int).tolist()
    new_parts, parts_in_use = [], []
    for done, block in enumerate(blocks):
        yield WorkDone(done, len(blocks))
        new_parts.append(new.block(block).summary)
        parts_in_use.append(in_use.summary(block))
    summaries = Summary.join(new_parts), Summary.join(parts_in_use)
    method = reviewed_method(new.methods)
    where = record.name + " (simulated)" * record.simulated
    if len(blocks) < new.block_count:
        where = f"{duration_text(len(summaries[0].cells) * CELL_S)} spread over {where}"
    about = f"{METHODS[method].title} on {where}:"
    if settings.quality_threshold is not None:
        about = f"Your threshold of {settings.quality_threshold:.2f} overrules both models' own. {about}"
    return AdoptionEffect(about, *(_outcome(summary, method) for summary in summaries))


def _outcome(summary: Summary, method: str) -> RecordOutcome:
    answered = float(np.mean(summary.cells.withheld[method] == 0))
    beats = summary.beats.take(summary.beats.paired([method, HELD_CUFF]))
    if not len(beats):
        return RecordOutcome(answered, None, None)
    errors = [np.abs(beats.estimates[name] - beats.true)[:, 2].mean() for name in (method, HELD_CUFF)]
    return RecordOutcome(answered, float(errors[0]), float(errors[1]))
