"""`abpview snapshot`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from abpview.analysis.settings import Settings
from abpview.cli import options
from abpview.cli.view import chosen_settings, load_runtime_before_qt

_SMALLEST, _LARGEST = (960, 540), (7680, 4320)


class Theme(StrEnum):
    DARK = "dark"
    LIGHT = "light"


def snapshot(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A record, or `demo` for the simulated patient.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.png", dir_okay=False, help="Picture to write.")],
    at: Annotated[float, typer.Option(metavar="SECONDS", min=0, help="Where the playhead stands.")] = 0,
    span: Annotated[float, typer.Option(metavar="SECONDS", min=0.5, help="How much the traces show.")] = 8,
    size: Annotated[str, typer.Option(metavar="WxH", help="Size in pixels.")] = "1600x900",
    theme: Annotated[Theme, typer.Option(help="Colours.")] = Theme.DARK,
    methods: options.Methods = None,
    model: options.Model = None,
    cuff: options.Cuff = None,
    drugs: options.Drugs = None,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    abp: options.Abp = None,
    columns: options.Columns = None,
) -> None:
    """Save a picture of the window, with the agreement over the whole record. Needs no display.

    Example: abpview snapshot records/patient1 --at 120 --out patient1.png
    """
    if out.suffix.lower() != ".png":
        raise typer.BadParameter("the picture is a PNG, so its name must end in .png.", param_hint="--out")
    if not span >= 0:
        raise typer.BadParameter("must be a number.", param_hint="--span")
    pixels = _pixels(size)
    opening = options.open_options([path], fs, ecg, ppg, abp, cuff, drugs, columns)
    load_runtime_before_qt()
    from abpview.gui.application import write_snapshot
    from abpview.gui.opener import read_record

    simulated = str(path) == "demo" and not (path.exists() or path.with_suffix(".hea").exists())
    record = read_record(None if simulated else path, opening)
    if not at <= record.duration_s:
        raise typer.BadParameter(f"{record.name} ends at {record.duration_s:g} s.", param_hint="--at")
    settings = chosen_settings(methods, model) or Settings()
    if notices := write_snapshot(record, settings, out, at, span, pixels, theme):
        typer.echo(notices, err=True)
    typer.echo(f"Wrote {out}", err=True)


def _pixels(size: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", size.lower()):
        width, height = int(match[1]), int(match[2])
        if _SMALLEST[0] <= width <= _LARGEST[0] and _SMALLEST[1] <= height <= _LARGEST[1]:
            return width, height
    least, most = ("{}x{}".format(*limit) for limit in (_SMALLEST, _LARGEST))
    raise typer.BadParameter(f"give a width and a height, from {least} to {most}.", param_hint="--size")
