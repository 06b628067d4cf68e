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

from PyQt6.QtWidgets import QApplication, QWidget

from abpview.gui.theme import themes
from abpview.gui.window import MainWindow
from abpview.records.simulation import demo_record
from abpview.review.report.document import PdfDocument
from abpview.review.report.findings import gather
from abpview.review.report.sections import SECTIONS
from abpview.userdata.user import set_user_name

FOLDER = Path(__file__).parent
_SIZE = (1366, 768)
_FALL_S, _NOTE_S = (500, 1300), 860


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


GROUPS: dict[str, Callable[[MainWindow], None]] = {"review": review}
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
