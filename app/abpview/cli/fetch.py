"""`abpview fetch`: download a record from PhysioNet."""

import sys
from collections.abc import Generator
from pathlib import Path
from typing import Annotated, TypeVar

import typer
from rich.console import Console
from rich.progress import Progress

from abpview.base.errors import RecordError

T = TypeVar("T")
_LARGEST_UNASKED_BYTES = 50_000_000


def fetch(
    record: Annotated[
        str | None,
        typer.Argument(metavar="[RECORD]", help="database/version/record, or the link to its page."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="DIR", file_okay=False, help="Folder to keep it in; the cache unless given."
        ),
    ] = None,
    size: Annotated[bool, typer.Option("--size", help="Show the size, and download nothing.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before a download of over 50 MB.")] = False,
) -> None:
    """Download a record from PhysioNet, and print its path.

    Without RECORD, list some that hold ECG, PPG and arterial pressure. Given a database or a folder, list
    its records. A download that was stopped resumes.

    Example: abpview fetch challenge-2015/1.0.0/training/a272s
    """
    from abpview.records.physionet.addresses import SUGGESTED, parse_address
    from abpview.records.physionet.download import already_fetched, default_folder, download
    from abpview.records.physionet.plan import look_up

    if record is None:
        width = max(map(len, SUGGESTED))
        typer.echo("\n".join(f"{each:<{width}}  {about}" for each, about in SUGGESTED.items()))
        return
    try:
        address = parse_address(record)
    except RecordError as error:
        raise typer.BadParameter(str(error), param_hint="RECORD") from error
    root = out or default_folder()
    if not size and (path := already_fetched(address, root)):
        typer.echo(path)
        return
    plan = _followed("Looking up", look_up(address))
    if isinstance(plan, list):
        typer.echo("\n".join(filter(str.isprintable, plan)))
        return
    typer.echo(plan.summary, err=not size)
    if size:
        return
    if plan.total_bytes > _LARGEST_UNASKED_BYTES and not yes and sys.stdin.isatty():
        typer.confirm("Download it?", default=True, abort=True, err=True)
    typer.echo(_followed("Downloading", download(plan, root)))


def _followed(title: str, steps: Generator[tuple[int, int], None, T]) -> T:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        try:
            while True:
                done, total = next(steps)
                bar.update(task, completed=done, total=total or None)
        except StopIteration as end:
            return end.value
