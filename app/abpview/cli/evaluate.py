"""`abpview evaluate`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from abpview.cli import options
from abpview.cli.batch import finish, run_batch


def evaluate(
    paths: options.Paths,
    methods: options.Methods = None,
    model: options.Model = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure as JSON.")] = False,
    table: Annotated[
        Path | None,
        typer.Option("--csv", metavar="FILE", dir_okay=False, help="Also write a row per record and method."),
    ] = None,
    derive_every: Annotated[
        int | None,
        typer.Option(
            metavar="SECONDS", min=30, help="Derive cuff readings this often, even if there are real ones."
        ),
    ] = None,
    cuff_sd: Annotated[
        float,
        typer.Option(
            metavar="MMHG",
            min=0,
            max=30,
            help="Derive cuff readings, and give each a random error of this SD, as a real cuff has.",
        ),
    ] = 0,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of those errors.")] = 0,
    cuff: options.Cuff = None,
    drugs: options.Drugs = None,
    jobs: options.Jobs = 1,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    abp: options.Abp = None,
    columns: options.Columns = None,
) -> None:
    """Measure agreement with the true arterial pressure, beside the held cuff.

    Example: abpview evaluate records --method vnet --method ppg-scaling --csv agreement.csv
    """
    from abpview.analysis.choices import settings_for
    from abpview.batch.evaluating import pool_outcomes, score_job
    from abpview.evaluation.files import json_text, write_table
    from abpview.evaluation.printout import evaluation_text

    derive = bool(derive_every or cuff_sd)
    if cuff and derive:
        raise typer.BadParameter("give either readings or a way to derive them.", param_hint="--cuff")
    opening = options.open_options(paths, fs, ecg, ppg, abp, cuff, drugs, columns)
    settings = settings_for(methods or [], model)
    if derive:
        settings = replace(
            settings,
            cuff_source="derived",
            derived_interval_s=derive_every or settings.derived_interval_s,
            cuff_error_sd=cuff_sd,
            cuff_error_seed=seed,
        )
    outcomes = run_batch(paths, partial(score_job, opening, settings), "Evaluating", jobs)
    evaluation = pool_outcomes(outcomes)
    if as_json:
        typer.echo(json_text(evaluation), nl=False)
    elif evaluation.records:
        typer.echo(evaluation_text(evaluation))
    if table and evaluation.records:
        write_table(table, evaluation)
    finish(outcomes)
