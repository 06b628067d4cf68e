"""`abpview [PATH]` and `abpview demo`."""

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from abpview.analysis.settings import Settings, baselines_of
from abpview.cli import options

if TYPE_CHECKING:
    from abpview.gui.window import MainWindow
    from abpview.records.opening import OpenOptions


def view(
    path: Annotated[
        Path | None, typer.Argument(metavar="[PATH]", help="A record, or a folder of records.")
    ] = None,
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
    """Open the viewer. The word `view` may be left out.

    Example: abpview records/patient1 --method vnet --method lstm
    """
    from abpview.records.opening import OpenOptions

    if cuff and (path is None or path.is_dir()):
        raise typer.BadParameter("it holds one record's readings, so name that record.", param_hint="--cuff")
    opening = OpenOptions(fs, ecg, ppg, abp, cuff, drugs, columns=tuple(columns or ())) if path else None
    _show(path, opening, chosen_settings(methods, model))


def demo(methods: options.Methods = None, model: options.Model = None) -> None:
    """Play a simulated patient in the viewer.

    Example: abpview demo
    """
    from abpview.records.opening import OpenOptions

    _show(None, OpenOptions(), chosen_settings(methods, model))


def chosen_settings(methods: list[str] | None, model: str | None) -> Settings | None:
    """None if the user chose nothing. Their baselines always stand beside the methods."""
    if not (methods or model):
        return None
    from abpview.analysis.choices import settings_for

    chosen = settings_for(methods or (), model)
    return Settings(tuple(dict.fromkeys((*chosen.methods, *baselines_of(chosen.methods)))), chosen.models)


def load_runtime_before_qt() -> None:
    """On Windows, ONNX Runtime cannot load once Qt's older C++ runtime is in the process."""
    if sys.platform == "win32":
        from abpview.models.model import load_runtime

        load_runtime()


def _show(path: Path | None, opening: "OpenOptions | None", settings: Settings | None) -> None:
    """Without `opening` the window starts empty."""
    gc.disable()  # Loading modules makes no garbage, and the viewer collects for itself once it runs.
    load_runtime_before_qt()
    from abpview.gui.application import run_viewer

    def prepare(window: "MainWindow") -> None:
        if settings:
            window.state.document.configure(methods=settings.methods, models=settings.models)
        if opening:
            window.opener.open(path, opening)

    raise typer.Exit(run_viewer(prepare))
