"""`abpview labels export|import|agreement`."""

import json
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from abpview.base.errors import StoreError

_AGREEMENT_VERSION = 1

labels = typer.Typer(
    help="Export, import and compare PPG quality labels.\n\nExample: abpview labels export labels.csv",
    no_args_is_help=True,
)


class LabelFormat(StrEnum):
    CSV = "csv"
    WFDB = "wfdb"


@labels.command()
def export(
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="The CSV file, or a folder for WFDB annotations.")
    ],
    file_format: Annotated[LabelFormat, typer.Option("--format", help="What to write.")] = LabelFormat.CSV,
    rater: Annotated[str | None, typer.Option(metavar="NAME", help="Only this rater's labels.")] = None,
) -> None:
    """Write the labels as CSV, with their samples, or as WFDB annotations (OUT/NAME.ppgq).

    Example: abpview labels export labels.csv
    """
    from abpview.labelling.exchange import write_annotations, write_csv
    from abpview.labelling.store import LabelStore

    found = LabelStore().labels(rater)
    if rater is not None and not found:
        raise StoreError(f"There are no labels by '{rater}'.")
    if file_format is LabelFormat.CSV:
        write_csv(found, out)
    else:
        write_annotations(found, out)
    typer.echo(f"Wrote {len(found)} label(s) to {out}.", err=True)


@labels.command("import")
def import_labels(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An export, or a table of record, start_s and label.")
    ],
    rater: Annotated[
        str | None, typer.Option(metavar="NAME", help="The rater of rows that name none.")
    ] = None,
    records: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Records of rows without samples; FILE's folder unless given."),
    ] = None,
) -> None:
    """Add labels from a CSV or .xlsx file. Those already in the store are left as they are.

    Example: abpview labels import labels.csv
    """
    from abpview.labelling.exchange import read_csv
    from abpview.labelling.store import LabelStore

    found = read_csv(file, records, rater)
    added = LabelStore().merge(found)
    typer.echo(f"Added {added} label(s); {len(found) - added} were already there.", err=True)


@labels.command()
def agreement(
    raters: Annotated[
        list[str] | None, typer.Argument(metavar="[RATER]...", help="All raters unless given.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Percent agreement and Cohen's kappa of each pair of raters, on windows both called valid or invalid.

    Example: abpview labels agreement
    """
    from abpview.labelling.raters import AGREEMENT_COLUMNS, agreements, rater_names
    from abpview.labelling.store import LabelStore

    answers = LabelStore().answers()
    known = rater_names(answers)
    if unknown := [name for name in raters or [] if name not in known]:
        raise StoreError(
            f"There are no labels by '{unknown[0]}'. The raters are: {', '.join(known) or 'none'}."
        )
    if len(known) < 2:
        raise StoreError(f"Agreement needs labels by two raters, and the store has {len(known)}.")
    named = set(raters or known)
    pairs = [
        pair for pair in agreements(answers) if len(named & {pair.first, pair.second}) >= min(len(named), 2)
    ]
    if as_json:
        entries = [
            {"format_version": _AGREEMENT_VERSION, **asdict(pair), "unsettled": len(pair.unsettled)}
            for pair in pairs
        ]
        typer.echo(json.dumps(entries, indent=1))
        return
    rows = [AGREEMENT_COLUMNS, *(pair.cells for pair in pairs)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
