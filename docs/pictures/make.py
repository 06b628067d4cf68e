"""Makes every picture of the manual, from the simulated patient. It needs no display.

    python docs/pictures/make.py            # all of them
    python docs/pictures/make.py review     # one group

The report's page needs `pdftoppm`, from Poppler.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import numpy as np
import wfdb
from PyQt6.QtWidgets import QApplication, QWidget

from abpview.gui.theme import themes
from abpview.gui.window import MainWindow
from abpview.labelling.labels import Flaw, Verdict
from abpview.labelling.rater_progress import RaterProgress
from abpview.records.simulation import demo_record, simulate
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import gather
from abpview.review.report.sections import SECTIONS
from abpview.userdata.user import set_user_name

FOLDER = Path(__file__).parent
_SIZE = (1366, 768)
_FALL_S, _NOTE_S = (500, 1300), 860
_PATIENTS, _MOTION_S = 8, ((20, 44), (100, 124))


def review(window: MainWindow) -> None:
    """The README's picture, and those of first-review.md."""
    timeline, view = window.state.timeline, window.review
    save(window, "welcome.png")

    open_demo(window)
    view.agreement.choose_scope("record")
    timeline.seek(172.5)
    save(window, "../screenshot.png")
    save(view.agreement, "agreement.png")

    timeline.show_range(*_FALL_S)
    timeline.place(_NOTE_S)
    window.commands["note"].trigger()
    view.sidebar.notes.editor.insertPlainText("Pressure falls between two cuff readings.")
    view.sidebar.notes.save_button.click()
    save(window, "note.png")
    save_report(window, "report.png")

    window.commands["hindsight"].trigger()
    view.bring_up(view.sidebar.events)
    save(window, "hindsight.png")


@patch.object(RaterProgress, "per_minute", None)  # A script's pace would mean nothing.
def labels(window: MainWindow) -> None:
    """Those of first-labels.md. The labels are rule-made: invalid where the simulated hand moves."""
    folder = Path(os.environ["ABPVIEW_HOME"], "simulated")
    folder.mkdir()
    for seed in range(_PATIENTS):
        write_patient(seed, folder)
    open_demo(window)
    window.show_view("label")
    view = window.views.label
    view.bar.choose_folder(folder)
    labeller, progress = view.labeller, view.labeller.rater_progress

    def answer(count: int) -> None:
        for _ in range(count):
            wait_until(lambda: progress.current)
            start_s = progress.current.window.place.start / 100
            moves = any(start <= start_s < stop for start, stop in _MOTION_S)
            labeller.answer(*((Verdict.INVALID, Flaw.MOTION) if moves else (Verdict.VALID,)))

    with closing(view.open_guide()) as guide:
        save_at_once(guide, "guide.png")
    answer(24)
    save(window, "label.png")
    view.controls.grid_button.click()
    save(window, "grid.png")
    view.controls.grid_button.click()
    answer(156)
    wait_until(view.training.train_button.isEnabled)
    view.training.train()
    wait_until(lambda: view.training.preview.effect)
    save(window, "trained.png")


def write_patient(seed: int, folder: Path) -> None:
    record = simulate(name=f"simulated{seed}", seed=seed, duration_s=160, motion_s=_MOTION_S)
    waves = np.column_stack([each.read(0, each.length) for each in (record.ecg, record.ppg)])
    wfdb.wrsamp(
        record.name,
        record.ppg.fs,
        ["mV", "NU"],
        ["II", "PLETH"],
        waves.astype(float),
        fmt=["16", "16"],
        comments=["simulated: yes"],
        write_dir=str(folder),
    )


GROUPS: dict[str, Callable[[MainWindow], None]] = {"review": review, "labels": labels}
"""Each gets a new, empty window and a data folder of its own."""


def open_demo(window: MainWindow) -> None:
    window.show_record(demo_record())
    window.state.playback.pause()


def wait_until(condition: Callable[[], object]) -> None:
    QApplication.processEvents()
    while not condition():
        time.sleep(0.01)
        QApplication.processEvents()


def save(widget: QWidget, name: str) -> None:
    """Once the window has finished its work."""
    window = widget.window()
    wait_until(lambda: window.state.document.record is None or window.settled)
    if problem := window.error.text or window.state.results.problem:
        sys.exit(problem)
    save_at_once(widget, name)


def save_at_once(widget: QWidget, name: str) -> None:
    widget.grab().save(str(FOLDER / name))
    print(name)


def save_report(window: MainWindow, name: str) -> None:
    """The first page."""
    analysis = window.state.results.analysis
    findings = gather(analysis, analysis.whole())
    with tempfile.TemporaryDirectory() as folder, closing(PdfDocument()) as document:
        for section in SECTIONS:
            section(document, findings)
        document.save(pdf := Path(folder, "report.pdf"))
        stem = (FOLDER / name).with_suffix("")
        subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "90", pdf, stem], check=True)
    print(name)


def main(groups: list[str]) -> None:
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"There is no group {unknown.pop()}. Choose from {', '.join(GROUPS)}.")
    _application = QApplication(["abpview", "-platform", "offscreen"])
    for group in groups or GROUPS:
        with tempfile.TemporaryDirectory() as home:
            os.environ["ABPVIEW_HOME"] = home
            set_user_name("Reviewer")
            themes().apply("dark")
            with closing(MainWindow(remember=False)) as window:
                window.resize(*_SIZE)
                window.show()
                GROUPS[group](window)


if __name__ == "__main__":
    main(sys.argv[1:])
