"""Arguments and options that several commands share. Every option defaults to None unless it says so."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from abpview.records.opening import OpenOptions


def _positive(value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise typer.BadParameter("must be a number above zero.")
    return value


def _known_methods(value: str | list[str] | None) -> str | list[str] | None:
    if not value:  # The registry is slow to import, and the viewer starts without it.
        return value
    from abpview.imputation.registry import METHODS

    for name in [value] if isinstance(value, str) else value:
        if name not in METHODS:
            raise typer.BadParameter(f"there is no method {name!r}. Choose from {', '.join(METHODS)}.")
    return value


Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Records, or folders of records.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", file_okay=False, help="Folder to write to.")]
Fs = Annotated[
    float | None,
    typer.Option("--fs", metavar="HZ", callback=_positive, help="Sampling rate of a table without times."),
]
Ecg = Annotated[str | None, typer.Option("--ecg", metavar="CHANNEL", help="Take this channel as the ECG.")]
Ppg = Annotated[str | None, typer.Option("--ppg", metavar="CHANNEL", help="Take this channel as the PPG.")]
Abp = Annotated[
    str | None, typer.Option("--abp", metavar="CHANNEL", help="Take this channel as the arterial line.")
]
Cuff = Annotated[
    Path | None, typer.Option("--cuff", metavar="FILE", help="Cuff readings, in place of NAME.cuff.csv.")
]
Drugs = Annotated[
    Path | None, typer.Option("--drugs", metavar="FILE", help="Table of infusions and boluses.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=MEANING[:UNIT]",
        help="What a table's column holds, as Hora=time:ms or cuff:TAS=sys; may be repeated.",
    ),
]
Method = Annotated[
    str | None,
    typer.Option("--method", metavar="METHOD", callback=_known_methods, help="Method; vnet unless given."),
]
Methods = Annotated[
    list[str] | None,
    typer.Option("--method", metavar="METHOD", callback=_known_methods, help="Method; may be repeated."),
]
Model = Annotated[
    str | None,
    typer.Option("--model", metavar="MODEL", help="Name or file of a model, in place of the one in use."),
]
Jobs = Annotated[int, typer.Option("--jobs", metavar="N", min=1, help="Records to work on at once.")]
"""Defaults to 1."""


def open_options(
    paths: list[Path],
    fs: float | None,
    ecg: str | None,
    ppg: str | None,
    abp: str | None,
    cuff: Path | None,
    drugs: Path | None,
    columns: list[str] | None = None,
) -> "OpenOptions":
    """How to open the records of a batch. One patient's cuff readings are never given to another."""
    from abpview.batch.jobs import plan_jobs
    from abpview.records.opening import OpenOptions

    if cuff and len(plan_jobs(paths)) > 1:
        message = "it holds one record's readings. For several, put NAME.cuff.csv beside each."
        raise typer.BadParameter(message, param_hint="--cuff")
    cuff, drugs = cuff and cuff.absolute(), drugs and drugs.absolute()
    return OpenOptions(fs, ecg, ppg, abp, cuff, drugs, tuple(columns or ()))
