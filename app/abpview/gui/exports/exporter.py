"""The File menu's exports. Each is made in a worker from the whole analysis, and can be stopped."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QMenu, QWidget

from abpview.analysis.results import Summary
from abpview.base.timetext import duration_text, time_text
from abpview.gui.exports.destination import ask_destination, tell_failure
from abpview.gui.exports.pictures import CAPTION, export_picture, plots_in_sight
from abpview.gui.state.review import ReviewState
from abpview.gui.workers import Task, WorkDone
from abpview.review.method import is_hindsight, reviewed_method

if TYPE_CHECKING:
    from abpview.analysis.pipeline import Analysis

Steps = Generator[WorkDone, None, Path]
Known = Mapping[int, Summary]
"""The blocks that the window has analysed already."""
_BLOCKS_AT_ONCE = 4
_CSV = {".csv": "CSV table"}


class Exporter(QObject):
    message = pyqtSignal(str)
    """Plain text for the status bar."""
    saved = pyqtSignal(Path)

    def __init__(self, state: ReviewState, view: QWidget) -> None:
        """`view` holds the plots of the open record."""
        super().__init__(view)
        self._state, self._view = state, view
        self.saved.connect(lambda path: self.message.emit(f"Saved {path}"))
        state.results.restarted.connect(self._caption_plots)

    def report(self) -> None:
        work = partial(_report, clock_time=self._state.display.options.clock_time)
        self._export("report", "report", {".pdf": "PDF document"}, work)

    def beats(self) -> None:
        self._export("beats", "pressures", _CSV, _beats)

    def events(self) -> None:
        self._export("events", "events", _CSV, _events)

    def selection(self) -> None:
        """The selected stretch, or else the one in view."""
        state = self._state
        start_s, stop_s = state.selection.range_s or (state.timeline.start_s, state.timeline.stop_s)
        self._export(
            f"{duration_text(stop_s - start_s)} from {state.time_text(start_s)}",
            f"from {time_text(start_s).replace(':', '-')}",
            {".hea": "WFDB record"} | _CSV,
            partial(_excerpt, start_s=start_s, stop_s=stop_s),
        )

    def fill_plot_menu(self, menu: QMenu) -> None:
        menu.clear()
        for title, plot in plots_in_sight(self._view.window() or self._view):
            menu.addAction(f"{title.replace('&', '&&')}…", partial(self._picture, plot))
        if menu.isEmpty() and (hint := menu.addAction("No plot is in sight")):
            hint.setEnabled(False)

    def _caption_plots(self) -> None:
        record, analysis = self._state.document.record, self._state.results.analysis
        if record is None:
            return
        sentences = ["A simulated patient." if record.simulated else f"Record {record.name[:100]}."]
        if analysis and analysis.hindsight:
            sentences.append("Estimates in hindsight use later cuff readings too.")
        sentences.append("Imputed pressures are estimates.")
        if analysis and analysis.derived:
            sentences.append("Cuff readings are derived from the arterial line.")
        if analysis and analysis.overrules:
            sentences.append("The reviewer overruled the verdict on parts of the line.")
        self._view.setProperty(CAPTION, " ".join(sentences))

    def _picture(self, plot: QWidget) -> None:
        if path := export_picture(plot):
            self.saved.emit(path)

    def _export(
        self, what: str, tag: str, formats: dict[str, str], work: Callable[[Path, "Analysis", Known], Steps]
    ) -> None:
        results = self._state.results
        analysis, known = results.analysis, results.summaries
        if analysis is None:
            self.message.emit(results.problem or "The analysis is starting. Try again in a moment.")
            return
        hindsight = " hindsight" if is_hindsight(reviewed_method(analysis.methods)) else ""
        name = f"{analysis.record.name} {tag}{hindsight}"
        if path := ask_destination(self._view, f"Export {what}", name, formats):
            task = Task(self, f"Exporting {what}")
            task.finished.connect(self.saved.emit)
            task.failed.connect(partial(tell_failure, self._view))
            task.stopped.connect(lambda: self.message.emit("The export was stopped."))
            for ended in (task.finished, task.failed, task.stopped):
                ended.connect(task.deleteLater)
            task.start(work, path, analysis, known)


def _whole(analysis: "Analysis", known: Known) -> Generator[WorkDone, None, tuple["Analysis", Summary]]:
    """The whole record, analysed afresh if the window runs a method in hindsight without its baseline."""
    from abpview.analysis.pipeline import Analysis
    from abpview.evaluation.protocol import with_baselines

    settings = with_baselines(analysis.settings)
    if settings != analysis.settings:
        analysis, known = Analysis(analysis.record, settings), {}
    parts: list[Summary] = []
    for first in range(0, analysis.block_count, _BLOCKS_AT_ONCE):
        blocks = range(first, min(first + _BLOCKS_AT_ONCE, analysis.block_count))
        if all(index in known for index in blocks):
            parts += [known[index] for index in blocks]
        else:
            yield WorkDone(first, analysis.block_count)
            parts += analysis.summaries(blocks)
    yield WorkDone()
    return analysis, Summary.join(parts)


def _report(path: Path, analysis: "Analysis", known: Known, clock_time: bool) -> Steps:
    from abpview.review.report.document import PdfDocument
    from abpview.review.report.findings import gather
    from abpview.review.report.sections import SECTIONS

    analysis, summary = yield from _whole(analysis, known)
    findings = gather(analysis, summary, clock_time)
    with closing(PdfDocument()) as document:
        for done, section in enumerate(SECTIONS, 1):
            section(document, findings)
            yield WorkDone(done, len(SECTIONS))
        document.save(path)
    return path


def _beats(path: Path, analysis: "Analysis", known: Known) -> Steps:
    from abpview.review.tables import write_beat_table

    analysis, summary = yield from _whole(analysis, known)
    write_beat_table(path, analysis, summary)
    return path


def _events(path: Path, analysis: "Analysis", known: Known) -> Steps:
    from abpview.review.limits import load_limits
    from abpview.review.tables import write_event_table

    analysis, summary = yield from _whole(analysis, known)
    write_event_table(path, analysis, summary, load_limits())
    return path


def _excerpt(path: Path, analysis: "Analysis", _known: Known, start_s: float, stop_s: float) -> Steps:
    from abpview.review.excerpt import write_excerpt

    for done, total in write_excerpt(path, analysis, start_s, stop_s):
        yield WorkDone(done, total)
    return path
