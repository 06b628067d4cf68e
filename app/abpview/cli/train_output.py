"""What a training command shows while it runs, and when it is done."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import rich.progress
from rich.console import Console

from abpview.base.timetext import duration_text
from abpview.imputation.personal import is_personal
from abpview.models.card import Card
from abpview.models.library import active_model
from abpview.training.progress import Progress, Report


@contextmanager
def training_progress() -> Iterator[Report]:
    """A `Report` that writes stages and each epoch's losses to standard error, with a bar on a terminal."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = (
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeRemainingColumn(),
    )
    seen: set[str] = set()
    with rich.progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)

        def report(progress: Progress) -> None:
            if progress.stage not in seen:
                seen.add(progress.stage)
                console.print(progress.stage[:1].upper() + progress.stage[1:])
            bar.update(task, completed=progress.done, total=progress.total or 1)
            if progress.loss is not None:
                line = f"  step {progress.done} of {progress.total}: loss {progress.loss:.4g}"
                if progress.validation_loss is not None:
                    line += f", validation loss {progress.validation_loss:.4g}"
                console.print(line)

        yield report


def describe_model(card: Card, path: Path, installed: bool) -> str:
    """The card's figures, where the model is, and how to use it."""
    model = shlex.quote(path.stem if installed else str(path))
    lines = [
        "On data held out from training (errors in mmHg; cuff readings derived from the arterial line):",
        *_figure_lines(card.figures, "  "),
        f"Saved as {path}, with its card beside it.",
        f"Use it with: abpview impute PATH --out DIR --method {card.kind} --model {model}",
    ]
    if is_personal(card):
        until = duration_text(card.parameters["learned_until_s"])
        lines.append(f"It holds for this patient alone. The record's first {until} will not be scored.")
    elif installed and active_model(card.kind) != path.stem:
        lines.append(f"Make it the one in use, in the viewer too, with: abpview models use {model}")
    return "\n".join(lines)


def _figure_lines(figures: Mapping[str, Any], indent: str) -> Iterator[str]:
    for key, value in figures.items():
        label = f"{indent}{key.replace('_', ' ')}:"
        if not isinstance(value, Mapping):
            yield f"{label} {_shown(value)}"
        elif any(isinstance(inner, Mapping) for inner in value.values()):
            yield label
            yield from _figure_lines(value, indent + "  ")
        else:
            yield f"{label} " + ", ".join(f"{name} {_shown(inner)}" for name, inner in value.items())


def _shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
