"""One command over many records: progress, messages and the exit code."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from abpview.batch.jobs import Job, Outcome, plan_jobs, run_jobs

if TYPE_CHECKING:
    from abpview.records.opening import OpenOptions

T = TypeVar("T")


def run_batch(
    paths: Sequence[Path],
    work: Callable[[Job], T],
    title: str,
    jobs: int = 1,
    scheduler: str | None = None,
    options: "OpenOptions | None" = None,
) -> list[Outcome[T]]:
    """Do `work` for every record under `paths`, and give the outcomes in the records' order.

    A record that fails is reported and the rest are still done. With several `jobs` or a
    `scheduler`, `work` must be a module-level function, or a `functools.partial` of one. With a
    `scheduler`, `options` must be those with which it opens a record.
    """
    planned = plan_jobs(paths)
    outcomes = {}
    with (
        _progress_bar(title, len(planned)) as show,
        closing(run_jobs(planned, work, jobs, scheduler, show, options, _say)) as results,
    ):
        for outcome in results:
            outcomes[outcome.job.name] = outcome
            for message in [*outcome.notices, *filter(None, [outcome.error])]:
                _say(f"{outcome.job.path}: {message}")
    return [outcomes[job.name] for job in planned]


def _say(message: str) -> None:
    typer.echo(message, err=True)


def finish(outcomes: Sequence[Outcome[T]]) -> None:
    """End the command with exit code 1 if any record failed."""
    if failed := sum(outcome.error is not None for outcome in outcomes):
        if len(outcomes) > 1:
            typer.echo(f"{failed} of {len(outcomes)} records failed.", err=True)
        raise typer.Exit(1)


@contextmanager
def _progress_bar(title: str, total: int) -> Iterator[Callable[[float], None]]:
    console = Console(stderr=True)
    columns = TextColumn(title), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    # Without a thread of its own to refresh it, which would keep a long record from being shared out.
    hidden = not console.is_terminal
    with Progress(*columns, console=console, transient=True, auto_refresh=False, disable=hidden) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done: bar.update(task, completed=done, refresh=True)
