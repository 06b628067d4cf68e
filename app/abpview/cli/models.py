"""`abpview models`: the installed models, and which of them are in use."""

import json
from typing import Annotated

import typer

from abpview.models.library import (
    Installed,
    active_model,
    installed_models,
    load_model,
    remove_model,
    use_model,
)

FORMAT_VERSION = 1
"""Of `--json`. It stands in each entry, because programs read the whole as a list."""

Name = Annotated[str, typer.Argument(metavar="NAME", help="A name that `abpview models` lists.")]

models = typer.Typer()


@models.callback(invoke_without_command=True)
def list_models(
    context: typer.Context,
    as_json: Annotated[bool, typer.Option("--json", help="Print the list as JSON.")] = False,
) -> None:
    """List the installed models; or show, pick or remove one.

    Example: abpview models
    """
    if context.invoked_subcommand:
        return
    entries = [_entry(model) for model in installed_models()]
    if as_json:
        typer.echo(json.dumps(entries, indent=1))
        return
    rows = [("NAME", "METHOD", "ORIGIN", "SIZE", "")]
    for entry in entries:
        origin = "shipped" if entry["shipped"] else "yours"
        state = entry["problem"] or ("in use" if entry["in_use"] else "")
        rows.append((entry["name"], entry["method"] or "?", origin, f"{entry['bytes'] / 1e3:,.1f} kB", state))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


@models.command()
def show(name: Name) -> None:
    """Print a model's card: its inputs, training, measured figures and departures from its paper.

    Example: abpview models show vnet
    """
    typer.echo(load_model(name).card.to_json(), nl=False)


@models.command()
def use(name: Name) -> None:
    """Use a model from now on, in the viewer and in every command. The shipped one's name goes back to it.

    Example: abpview models use my-vnet
    """
    kind = load_model(name).card.kind
    use_model(kind, name)
    typer.echo(f"{kind} now uses the model {name}.")


@models.command()
def remove(name: Name) -> None:
    """Delete one of your models. If it was in use, the shipped one takes its place.

    Example: abpview models remove my-vnet
    """
    remove_model(name)
    typer.echo(f"Removed the model {name}.")


def _entry(model: Installed) -> dict:
    return {
        "name": model.name,
        "method": model.card and model.card.kind,
        "shipped": model.shipped,
        "in_use": model.card is not None and active_model(model.card.kind) == model.name,
        "bytes": model.path.stat().st_size,
        "path": str(model.path),
        "problem": model.problem or None,
        "format_version": FORMAT_VERSION,
    }
