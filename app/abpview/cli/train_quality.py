"""`abpview train quality`."""

import math
import os
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from abpview.cli.train import Epochs, Name, Out, Seed
from abpview.cli.train_output import training_progress

Sources = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[PATH]...", help="Records with a PPG and an arterial line."),
]
ModelThreshold = Annotated[
    float | None,
    typer.Option(
        min=0, max=1, metavar="SCORE", help="The model's threshold; else the held-out labels set it."
    ),
]


def train_quality(
    paths: Sources = None,
    name: Name = None,
    out: Out = None,
    epochs: Epochs = None,
    seed: Seed = 0,
    threshold: ModelThreshold = None,
) -> None:
    """Train the PPG quality CNN, and test it on the 30% of patients held out.

    Without a PATH, your labels fine-tune the shipped model. With one, a model is trained from nothing on
    rule-made labels of those records, as the shipped one was.

    Example: abpview train quality
    """
    if name is not None and out is not None:
        raise typer.BadParameter("give --name or --out, not both.")
    if threshold is not None and math.isnan(threshold):
        raise typer.BadParameter("--threshold must be a number from 0 to 1.")
    from abpview.labelling.raters import examples_from
    from abpview.labelling.store import LabelStore
    from abpview.models.library import check_name, save_model
    from abpview.training.job import require_training
    from abpview.training.quality.trainer import fine_tune, train_from_rules

    if name is not None:
        check_name(name)
    require_training()
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    with training_progress() as report:
        if paths:
            trained = train_from_rules(paths, seed, epochs, threshold, report=report)
        else:
            trained = fine_tune(examples_from(LabelStore().labels()), seed, epochs, threshold, report=report)
    path = save_model(replace(trained.card, name=name or trained.card.name), trained.graph, out)
    lines = [
        f"On {trained.held_out_text}:",
        f"  new model: {trained.performance.text}",
        f"  in use:    {trained.in_use.text if trained.in_use else 'cannot be loaded'}",
        trained.warning,
        f"Saved as {path}, with its card beside it.",
        f"Use it with: abpview quality PATH --out DIR --model {shlex.quote(str(path))}"
        if out
        else f"Make it the one in use with: abpview models use {path.stem}",
    ]
    typer.echo("\n".join(filter(None, lines)))
