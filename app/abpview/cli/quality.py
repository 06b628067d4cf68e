"""`abpview quality`."""

from typing import Annotated

import typer

from abpview.batch.jobs import Job
from abpview.cli import options
from abpview.cli.batch import finish, run_batch


def quality(
    paths: options.Paths,
    out: options.OutFolder,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="SCORE", help="Least valid score, 0 to 1; the model's own unless given."),
    ] = None,
    model: options.Model = None,
    fs: options.Fs = None,
    ppg: options.Ppg = None,
    columns: options.Columns = None,
) -> None:
    """Score each 4 s of PPG from 0 to 1, as DIR/NAME.quality.csv.

    Example: abpview quality records --out quality
    """
    from abpview.batch.quality_table import record_scores, write_scores
    from abpview.quality.scoring import load_scorer
    from abpview.records.opening import OpenOptions, open_record

    if threshold is not None and not 0 <= threshold <= 1:
        raise typer.BadParameter("must be from 0 to 1.", param_hint="--threshold")
    scorer = load_scorer(model)

    def work(job: Job) -> None:
        record = open_record(job.path, OpenOptions(fs=fs, ppg=ppg, columns=tuple(columns or ())))
        for notice in record.notices:
            job.notify(notice)
        scores = record_scores(record, scorer, job.progress)
        write_scores(
            out / f"{job.name}.quality.csv", scores, scorer.threshold if threshold is None else threshold
        )

    finish(run_batch(paths, work, "Scoring the PPG"))
