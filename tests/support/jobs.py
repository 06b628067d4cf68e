"""Functions for `training.job.run_job` to run in its process."""

import os
import time

from abpview.base.errors import TrainingError
from abpview.training.job import run_job
from abpview.training.progress import Progress


def doubling(number, report):
    report(Progress("Doubling", 1, 2))
    return 2 * number


def endless(*_, report):
    """Reports its process id as the steps done."""
    report(Progress("Waiting", os.getpid()))
    time.sleep(600)


def crashing(*_, report):
    os._exit(9)


def refusing(report):
    raise TrainingError("There is too little to learn from.")


def faulty(report):
    return 1 / 0


def start_endless(sender):
    """Run in another process, which stands for the window."""
    for step in run_job(endless):
        if step:
            sender.send(step.done)
