"""`abpview impute`."""

from enum import StrEnum
from typing import Annotated

import typer

from abpview.cli import options
from abpview.cli.batch import finish, run_batch


class WaveFormat(StrEnum):
    WFDB = "wfdb"
    CSV = "csv"


def impute(
    paths: options.Paths,
    out: options.OutFolder,
    method: options.Method = None,
    model: options.Model = None,
    cuff: options.Cuff = None,
    drugs: options.Drugs = None,
    file_format: Annotated[WaveFormat, typer.Option("--format", help="What to write.")] = WaveFormat.WFDB,
    jobs: options.Jobs = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, which must see the same files."),
    ] = None,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    abp: options.Abp = None,
    columns: options.Columns = None,
) -> None:
    """Write each record's imputed arterial pressure as DIR/NAME_imputed.

    A record that is already there, from the same inputs, model and settings, is skipped.

    Example: abpview impute records --out imputed --jobs 2
    """
    from abpview.analysis.choices import settings_for
    from abpview.batch.imputing import ImputeRecord

    opening = options.open_options(paths, fs, ecg, ppg, abp, cuff, drugs, columns)
    work = ImputeRecord(
        out.absolute(), file_format.value, opening, settings_for([method] if method else [], model)
    )
    outcomes = run_batch(paths, work, "Imputing", jobs, scheduler)
    written, skipped = (sum(outcome.value is wrote for outcome in outcomes) for wrote in (True, False))
    if written or skipped:
        typer.echo(
            f"Imputed {written} to {out}" + (f"; skipped {skipped} already there." if skipped else "."),
            err=True,
        )
    finish(outcomes)
