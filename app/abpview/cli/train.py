"""`abpview train METHOD`, for every imputation method that learns."""

import hashlib
import os
import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from abpview.base.errors import TrainingError
from abpview.base.folders import cache_folder
from abpview.cli.options import Paths
from abpview.cli.train_output import describe_model, training_progress
from abpview.imputation.personal import is_personal
from abpview.models.card import Card
from abpview.models.library import check_name, installed_models, save_model

if TYPE_CHECKING:
    from abpview.training.request import Request

Validation = Annotated[
    list[Path] | None,
    typer.Option(
        "--validation",
        metavar="PATH",
        help="Records of other patients; may be repeated. Without any, 30% of the patients are held out.",
    ),
]
Base = Annotated[str | None, typer.Option("--from", metavar="MODEL", help="Fine-tune this model.")]
Name = Annotated[
    str | None, typer.Option("--name", metavar="NAME", help="Install the model under this name.")
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE.onnx", dir_okay=False, help="Write it here, and do not install it."),
]
Epochs = Annotated[int | None, typer.Option("--epochs", metavar="N", min=1, help="The most epochs to train.")]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, max=2**31, help="Seed of all chance.")]
Checkpoints = Annotated[
    Path | None,
    typer.Option(
        "--checkpoints",
        metavar="DIR",
        file_okay=False,
        help="Keep checkpoints here, not in the cache. The same command resumes an interrupted run.",
    ),
]
Credits = Annotated[
    list[str] | None,
    typer.Option(
        "--credit", metavar="TEXT", help="Name the records' source and licence in the card; may be repeated."
    ),
]


def _command(method: str, summary: str, variants: Mapping[str, str] | None = None) -> Callable[..., None]:
    choices = variants or {}
    described = " ".join(f"{name}: {text}" for name, text in choices.items())

    def command(
        paths: Paths,
        validation: Validation = None,
        base: Base = None,
        name: Name = None,
        out: Out = None,
        epochs: Epochs = None,
        seed: Seed = 0,
        checkpoints: Checkpoints = None,
        credit: Credits = None,
        variant: Annotated[str, typer.Option(metavar="NAME", help=described, hidden=not choices)] = "",
    ) -> None:
        if name is not None and out is not None:
            raise typer.BadParameter("give --name or --out, not both.")
        if variant and variant not in choices:
            known = f"choose from {', '.join(choices)}" if choices else f"{method} has none"
            raise typer.BadParameter(f"{known}.", param_hint="--variant")
        if (base or epochs) and (method == "ptt-regression" or variant == "linear"):
            raise typer.BadParameter("a regression is solved in one step, so it takes no --from or --epochs.")
        if base and variant == "from-scratch":
            raise typer.BadParameter("give --from or --variant from-scratch, not both.")
        from abpview.training.request import Request

        held = tuple(validation or ())
        request = Request(
            method, tuple(paths), held, base, epochs, seed, checkpoints, variant, tuple(credit or ())
        )
        _train(request, name, out)

    ecg = "" if method in ("vnet", "vnet-drugs") else "an ECG, "
    command.__doc__ = (
        f"{summary}\n\nThe records need {ecg}a PPG and an arterial line.\n\n"
        f"Example: abpview train {method} records/train --validation records/validation"
    )
    return command


def _train(request: "Request", name: str | None, out: Path | None) -> None:
    from abpview.training.job import require_training
    from abpview.training.request import train

    if name is not None:
        check_name(name)
    _check_paths(request, out)
    require_training()
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    cached = _checkpoint_folder(request)
    try:
        with training_progress() as report:
            trained = train(replace(request, checkpoints=request.checkpoints or cached), report)
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command goes on from the last finished epoch.", err=True)
        raise typer.Exit(130) from None
    path = save_model(
        replace(trained.card, name=name or _usual_name(request, trained.card)), trained.graph, out
    )
    shutil.rmtree(cached, ignore_errors=True)
    typer.echo(describe_model(trained.card, path, installed=out is None))


def _usual_name(request: "Request", card: Card) -> str:
    """The first general model of a method that ships none takes its name, which puts it in use."""
    if is_personal(card):
        return f"my-{card.kind}-this-patient"
    if any(model.name == card.kind for model in installed_models()):
        return f"my-{card.kind}-{request.variant}".rstrip("-")
    return card.kind


def _check_paths(request: "Request", out: Path | None) -> None:
    """Find now what would otherwise spoil the result, or lose it, an hour from now."""
    learned = [path.resolve() for path in request.paths]
    for path in request.validation:
        if any(path.resolve().is_relative_to(one) or one.is_relative_to(path.resolve()) for one in learned):
            raise typer.BadParameter(f"{path} is also among the training records.", param_hint="--validation")
    if out is not None:
        folder = next(parent for parent in out.resolve().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise TrainingError(f"Cannot write {out}: {folder} is not a folder that may be written to.")


def _checkpoint_folder(request: "Request") -> Path:
    """One for each distinct command, so that no run takes up the state of another."""
    resolved = replace(request, paths=tuple(path.resolve() for path in request.paths), credits=())
    return cache_folder() / "checkpoints" / hashlib.sha256(repr(resolved).encode()).hexdigest()[:16]


vnet = _command("vnet", "Train the default V-Net, or fine-tune it to a new site.")
vnet_paper = _command("vnet-paper", "Train the V-Net as Hill et al. (2021) published it.")
vnet_drugs = _command(
    "vnet-drugs",
    "Teach the V-Net in use vasopressor rates, from records with drug tables.",
    {"from-scratch": "start from random weights instead."},
)
lstm = _command(
    "lstm",
    "Train the LSTM of Sideris et al. (2016), from PPG to pressure.",
    {
        "linear": "their linear regression instead.",
        "this-patient": "learn from 90% of one record, and score its last 10%.",
    },
)
conv_lstm = _command(
    "conv-lstm", "Train the Conv1D-LSTM, which uses no cuff.", {"without-rr": "leave out the R-R intervals."}
)
ptt_regression = _command(
    "ptt-regression",
    "Fit a regression of pressure on pulse transit time (PTT).",
    {"inverse": "regress on 1/PTT.", "log": "regress on log PTT."},
)
ptt_rbm = _command("ptt-rbm", "Train the transit-time network, pretrained as Boltzmann machines.")
