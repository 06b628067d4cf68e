"""Use the window at random for a long time, and fail on whatever should never happen.

    xvfb-run python -m tests.benchmarks.soak [PATH...] [--minutes 20] [--seed 1]

It fails on an exception, a hang, a leaked thread or process, a lost label or note, or steady growth in
memory. The seed fixes the sequence of actions; how far background work gets between them varies.
Without a PATH the records are simulated. Your own labels and notes are not touched.
"""

import argparse
import faulthandler
import gc
import multiprocessing
import os
import sys
import tempfile
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import psutil
from PyQt6.QtCore import QObject, QTimer

from abpview.base.memory import return_memory
from abpview.gui.application import run_viewer
from abpview.labelling.store import LabelStore
from abpview.records.opening import find_records
from abpview.records.simulation import simulate
from abpview.review.notes import Notebook
from tests.benchmarks.soak_user import User
from tests.support.recordings import write_record

DURATIONS_S = (200, 500, 800, 1100, 1400, 4800)
"""The last is long enough to be analysed in a process of its own."""
HANG_S = 120
CHECKPOINTS = 20
MOST_GROWTH_MB_MIN = 0.5
"""Over the second half of the run, when caches are full and every library is loaded."""


class Soak:
    def __init__(self, paths, minutes, seed, scratch):
        self.paths, self.minutes, self.seed, self.scratch = paths, minutes, seed, scratch
        self.errors, self.samples, self.longest_pause_s = [], [], 0.0

    def start(self, window):
        sys.excepthook = lambda _type, error, _traceback: self._note(error)
        threading.excepthook = lambda arguments: self._note(arguments.exc_value)
        self.window, self.user = window, User(window, self.paths, self.seed, self.scratch)
        self._steps = self._script()
        QTimer.singleShot(500, self._step)

    def _note(self, error):
        self.errors.append(error)
        traceback.print_exception(error)

    def _step(self, due=None):
        """The script yields the milliseconds for which the window is left to itself."""
        faulthandler.dump_traceback_later(HANG_S, exit=True)
        self.longest_pause_s = max(self.longest_pause_s, time.monotonic() - due if due else 0)
        try:
            wait_ms = next(self._steps)
        except Exception as error:
            if not isinstance(error, StopIteration):
                self._note(error)
            self.window.close_now()
            return
        due = time.monotonic() + wait_ms / 1000
        QTimer.singleShot(wait_ms, lambda: self._step(due))

    def _script(self):
        began = time.monotonic()
        for checkpoint in range(1, CHECKPOINTS + 1):
            while time.monotonic() - began < 60 * self.minutes * checkpoint / CHECKPOINTS:
                yield from self.user.act()
            yield from self.user.come_to_rest(HANG_S)
            gc.collect()
            return_memory()
            process, objects = psutil.Process(), len(self.window.findChildren(QObject))
            sample = ((time.monotonic() - began) / 60, process.memory_info().rss / 1e6, objects)
            self.samples.append(sample)
            print(
                "{:5.1f} min {:6.0f} MB {:5} Qt objects".format(*sample),
                f"{process.num_threads():3} threads {process.num_fds():3} files",
                flush=True,
            )

    def verdict(self):
        """Print the findings, and return whether all is well."""
        user, answers = self.user, LabelStore().answers()
        stored = {place: verdict for place, raters in answers.items() for verdict in raters.values()}
        minutes, megabytes, _ = np.transpose(self.samples[len(self.samples) // 2 :] or [(0, 0, 0)])
        growth = np.polyfit(minutes, megabytes, 1)[0] if len(minutes) > 2 else np.nan
        faults = {
            "exceptions": len(self.errors),
            "leaked threads": threading.active_count() - 1,
            "leaked processes": len(multiprocessing.active_children()),
            "lost labels": sum(stored.get(place) != verdict for place, verdict in user.labels.items()),
            "lost notes": sum(
                text not in [note.text for note in Notebook(record).notes()] for record, text in user.notes
            ),
            "failed trainings": len(user.failed_trainings),
        }
        print(f"{user.done.total():,} actions:", ", ".join(f"{name} {n}" for name, n in user.done.items()))
        print(f"{len(user.labels)} labels, {len(user.notes)} notes; trainings: {dict(user.trainings)}")
        print(", ".join(f"{name} {count}" for name, count in faults.items()), *user.failed_trainings)
        print(
            f"longest pause {self.longest_pause_s:.1f} s; memory grew {growth:+.2f} MB/min in the second half"
        )
        exercised = user.labels and user.trainings["finished"] and user.trainings["cancelled"]
        if not exercised:
            print("The run was too short to label, and to finish one training and cancel another.")
        return exercised and not any(faults.values()) and growth <= MOST_GROWTH_MB_MIN


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*", metavar="PATH")
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        os.environ["ABPVIEW_HOME"] = str(scratch / "home")
        for seed, duration_s in enumerate(DURATIONS_S):
            record = simulate(seed=seed, duration_s=duration_s, motion_s=((40, 80),))
            write_record(record, scratch / "records", f"patient{seed}")
        (scratch / "records" / "unreadable.hea").write_text("unreadable 3 125 1000\n")
        groups = [find_records(path) for path in (scratch / "records", *arguments.paths)]
        soak = Soak(groups, arguments.minutes, arguments.seed, scratch)
        run_viewer(soak.start)
        faulthandler.cancel_dump_traceback_later()
        passed = soak.verdict()
    print("passed" if passed else "FAILED")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
