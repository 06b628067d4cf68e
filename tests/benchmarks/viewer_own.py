"""Times abpview, started by its command line. `viewer.py` runs it: HEADER launch|visit|all."""

import random
import statistics
import sys
import time

from PyQt6.QtCore import QObject, Qt, QTimer
from PyQt6.QtGui import QGuiApplication

from abpview.cli.main import run
from abpview.gui.window import MainWindow
from abpview.imputation.inputs import BLOCK_S
from tests.benchmarks import viewer_timing as timing


class Stalls(QObject):
    """The longest time for which the GUI thread did not get back to its event loop."""

    def __init__(self, parent):
        super().__init__(parent)
        self.longest_ms, self._last = 0.0, time.perf_counter()
        self._timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer, timeout=self._tick)
        self._timer.start(5)

    def _tick(self):
        before, self._last = self._last, time.perf_counter()
        self.longest_ms = max(self.longest_ms, 1000 * (self._last - before))


class Trial:
    def __init__(self, window):
        self.window, self.state, self.review = window, window.state, window.review
        self.paints = timing.Paints(window.review.traces.viewport())

    def launch(self):
        self.drawn(lambda: self.state.document.record and self.review.samples.ready)
        return {"launch s": timing.since_launch_s()}

    def visit(self):
        """What a reviewer meets while the analysis is still under way."""
        self.stalls, completed_s = Stalls(self.window), []
        self.state.results.completed.connect(lambda: completed_s.append(timing.since_launch_s()))
        self.drawn(self.estimates_at_hand)
        assert self.state.results.analysis.methods[0] == "vnet", self.window.notices.text
        figures = {"first estimate s": timing.since_launch_s()}
        self.state.timeline.zoom_to(10)
        jumps = self.jumps()
        figures |= {"jump median ms": statistics.median(jumps), "jump worst ms": max(jumps)}
        figures["fps while analysing"], _ = self.play(1)
        self.state.timeline.zoom_to(self.state.timeline.duration_s)
        self.drawn(lambda: self.review.samples.ready)
        self.state.timeline.zoom_to(10)
        timing.wait_until(lambda: completed_s)
        figures["analysed s"] = completed_s[0]
        timing.wait_until(lambda: self.window.settled)
        return figures

    def steady(self):
        """With the analysis finished."""
        state, timeline = self.state, self.state.timeline
        jumps = self.jumps()
        figures = {"later jump median ms": statistics.median(jumps), "later jump worst ms": max(jumps)}
        state.display.change(hidden=frozenset(), beat_markers=True)
        state.playback.played = ()
        figures["frame ms"] = self.frame_ms()
        figures["fps"], _ = self.play(1)
        figures["fps at 60x"], figures["clock error at 60x %"] = self.play(60)
        state.playback.played = ((0.0, timeline.duration_s),)
        figures["frame ms, every beat played"] = self.frame_ms()
        figures["beats played"] = self.review.agreement.plots.pairs.beats

        def show(start_s, span_s):
            timeline.restore(start_s + span_s / 2, start_s, span_s)

        for name, span_s in timing.SPANS_S.items():
            span_s = min(span_s or timeline.duration_s, timeline.duration_s)
            show(timeline.duration_s / 4, span_s)
            timing.wait_until(lambda: self.window.settled)
            figures[f"zoom {name} ms"] = self.paints.zoom_ms(show, span_s, timeline.duration_s)
        figures["longest stall ms"] = self.stalls.longest_ms
        return figures

    def labelled(self, count=20_000):
        from abpview.labelling.labels import Verdict, window_of
        from abpview.labelling.store import LabelStore
        from abpview.userdata.user import user_name

        windows = (window_of(self.state.document.record, 400 * cell) for cell in range(1, count + 1))
        LabelStore().put(user_name(), ((window, Verdict.VALID) for window in windows))
        self.review.labels.reload()
        timing.wait_until(lambda: len(self.review.labels.by_cell) == count)
        return {"frame ms, and 20,000 labels": self.frame_ms()}

    def jumps(self):
        """Milliseconds until the estimate is on screen; in blocks never analysed, while there are any."""
        results, chance, times = self.state.results, random.Random(0), []
        while len(times) < 20:
            blocks = set(range(results.analysis.block_count))
            fresh = sorted(blocks - set(results.summaries) or blocks - set(results.blocks))
            started = time.perf_counter()
            self.state.timeline.seek((chance.choice(fresh) + chance.random()) * BLOCK_S)
            self.drawn(self.estimates_at_hand)
            times.append(1000 * (time.perf_counter() - started))
            timing.wait(0.1 + 0.2 * chance.random())
        return times

    def estimates_at_hand(self):
        timeline, results = self.state.timeline, self.state.results
        ends = timeline.start_s, min(timeline.stop_s, timeline.duration_s - 0.1)
        return all(map(results.block_at, ends)) and self.review.samples.ready

    def frame_ms(self):
        """The mean over frames that each move on by a hundredth of the view, as the peer's do."""
        self.state.timeline.restore(108, 100, 10)
        timing.wait_until(lambda: self.window.settled)
        return statistics.mean(self.paints.frames(lambda: self.state.playback.play_through(0.1), 3))

    def play(self, speed):
        """Frames a second under the real timer, and how far playback strayed from the clock."""
        playback, timeline = self.state.playback, self.state.timeline
        timeline.seek(1000)
        playback.set_speed(speed)
        started, before = time.perf_counter(), self.paints.count
        playback.play()
        timing.wait(3)
        self.paints.shown(lambda: None)
        playback.pause()
        seconds = time.perf_counter() - started
        playback.set_speed(1)
        return (self.paints.count - before) / seconds, abs(
            (timeline.playhead_s - 1000) / speed / seconds - 1
        ) * 100

    def drawn(self, condition):
        timing.wait_until(condition)
        self.paints.shown(self.review.traces.redraw)


def measure(window, extent):
    try:
        trial = Trial(window)
        figures = trial.launch()
        if extent != "launch":
            figures |= trial.visit() | trial.steady()
        if extent == "all":
            figures |= trial.labelled()
        timing.report(figures)
    except Exception:
        sys.__excepthook__(*sys.exc_info())
    window.close()
    QGuiApplication.quit()


def main(header, extent):
    show = MainWindow.show

    def show_and_measure(window):
        window.resize(*timing.SIZE)
        show(window)
        QTimer.singleShot(0, lambda: measure(window, extent))

    MainWindow.show = show_and_measure
    run([header])
