"""`abpview info`: what a record holds, as abpview understands it."""

import json
from pathlib import Path
from typing import Annotated

import typer

from abpview.base.errors import RecordError
from abpview.cli import options


def info(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A record, or a folder of records.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Write JSON: an object, or a list for a folder.")
    ] = False,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    abp: options.Abp = None,
    cuff: options.Cuff = None,
    drugs: options.Drugs = None,
    columns: options.Columns = None,
) -> None:
    """Show a record's length, channels, cuff readings and infusions.

    Example: abpview info records/a103l --json
    """
    from abpview.records.description import describe, description_text
    from abpview.records.opening import find_records, open_record

    how = options.open_options([path], fs, ecg, ppg, abp, cuff, drugs, columns)
    paths = (find_records(path) if path.is_dir() else []) or [path]
    described: list[dict[str, object]] = []
    for each in paths:
        try:
            record = open_record(each, how)
        except RecordError as error:
            typer.echo(f"{each}: {error}", err=True)
            continue
        if not as_json:
            typer.echo(("\n" if described else "") + description_text(record))
        described.append(describe(record))
    if as_json and described:
        typer.echo(json.dumps(described if path.is_dir() else described[0], indent=2, allow_nan=False))
    if len(described) < len(paths):
        raise typer.Exit(1)
