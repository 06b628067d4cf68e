"""The `abpview` command: finds the command that was asked for, and turns errors into exit codes."""

import gc
import importlib
import logging
import multiprocessing
import os
import platform
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from abpview.base.errors import AbpviewError
from abpview.base.memory import tune_allocator
from abpview.base.notice import RESEARCH_USE
from abpview.base.version import __version__
from abpview.cli.streams import log_shown, survive_any_encoding

_log = logging.getLogger(__name__)

# Command to `module:name` in this package, where the name is a function or a `typer.Typer`.
# Only the module of the command in hand is imported.
COMMANDS = {
    "view": "view:view",
    "demo": "view:demo",
    "info": "info:info",
    "impute": "impute:impute",
    "beats": "beats:beats",
    "events": "events:events",
    "quality": "quality:quality",
    "evaluate": "evaluate:evaluate",
    "report": "report:report",
    "snapshot": "snapshot:snapshot",
    "fetch": "fetch:fetch",
    "labels": "labels:labels",
    "models": "models:models",
    "train vnet": "train:vnet",
    "train vnet-paper": "train:vnet_paper",
    "train vnet-drugs": "train:vnet_drugs",
    "train lstm": "train:lstm",
    "train conv-lstm": "train:conv_lstm",
    "train ptt-regression": "train:ptt_regression",
    "train ptt-rbm": "train:ptt_rbm",
    "train quality": "train_quality:train_quality",
}
HELP = f"""Arterial pressure imputed from ECG, pulse oximeter and cuff. {RESEARCH_USE}

`abpview` alone, or with a record or a folder, opens the viewer.

Example: abpview demo
"""
TRAIN_HELP = """Train or fine-tune a model.

Example: abpview train vnet records/train --validation records/validation
"""


def main() -> None:
    multiprocessing.freeze_support()
    survive_any_encoding()
    # Our matrices are small, and the threads that NumPy would start for them only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    tune_allocator()
    code = run(sys.argv[1:])
    gc.freeze()  # Spares a last search for garbage through every library.
    sys.exit(code)


def run(arguments: Sequence[str]) -> int:
    """Run one command. The exit code is 0 on success, 1 on failure and 2 for a wrong call."""
    words = [word for word in arguments if word != "--verbose"]
    with log_shown() if "--verbose" in arguments else nullcontext():
        _log.info("abpview %s, Python %s, %s", __version__, platform.python_version(), sys.platform)
        code = _exit_code(["view", *words] if _means_view(words) else words)
        _log.info("Exit code %d", code)
    return code


def _exit_code(words: list[str]) -> int:
    try:
        _build_app(words)(args=words, prog_name="abpview")
    except SystemExit as end:
        return int(end.code or 0)
    except AbpviewError as error:
        _log.info("The command failed", exc_info=True)
        typer.echo(f"abpview: {error}", err=True)
        return 1
    return 0


def _means_view(arguments: Sequence[str]) -> bool:
    """Whether the call names no command. A bare word that is no file is taken for a mistyped one."""
    if not arguments:
        return True
    first = arguments[0]
    if first in {name.split()[0] for name in COMMANDS} | {"--help", "-h", "--version"}:
        return False
    return not first.isalpha() or Path(first).exists() or any(Path().glob(f"{first}.*"))


def _build_app(words: list[str]) -> typer.Typer:
    app = typer.Typer(
        help=HELP,
        callback=_root,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    train = typer.Typer(help=TRAIN_HELP, no_args_is_help=True)
    app.add_typer(train, name="train")
    called = [name for name in COMMANDS if name.split() == words[: len(name.split())]]
    needed = [] if words[0] == "--version" else called or list(COMMANDS)
    for name in needed:
        module, attribute = COMMANDS[name].split(":")
        command = getattr(importlib.import_module(f"abpview.cli.{module}"), attribute)
        parent = train if name.startswith("train ") else app
        if isinstance(command, typer.Typer):
            parent.add_typer(command, name=name.split()[-1])
        else:
            parent.command(name.split()[-1])(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"abpview {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="With any command: log each step, without patient data.")
    ] = False,
) -> None:
    """Holds the options of no one command. `run` has taken `--verbose` out already, wherever it stood."""
