"""Functions for `training.job.run_job` to run in its process."""

import os
import time
from dataclasses import replace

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


def tuning(request, report):
    """Gives back the model to start from, with made-up figures."""
    from abpview.models.library import load_model
    from abpview.training.request import Trained

    before, after, cuff = (
        dict(zip(("systolic", "diastolic", "mean"), errors, strict=True))
        for errors in ((9, 5, 6), (7, 4.5, 4), (8, 4, 5))
    )
    figures = {"beats": 900, "mae": after, "held_cuff_mae": cuff, "before": {"mae": before}}
    model = load_model(request.base)
    return Trained(replace(model.card, figures=figures), model.graph)


def start_endless(sender):
    """Run in another process, which stands for the window."""
    for step in run_job(endless):
        if step:
            sender.send(step.done)
