"""`abpview report`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from abpview.batch.jobs import Job
from abpview.cli import options
from abpview.cli.batch import finish, run_batch


def report(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A record, or a folder of records.")],
    out: Annotated[Path, typer.Option("--out", metavar="FILE.pdf", dir_okay=False, help="File to write.")],
    method: options.Method = None,
    model: options.Model = None,
    cuff: options.Cuff = None,
    drugs: options.Drugs = None,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    abp: options.Abp = None,
    columns: options.Columns = None,
) -> None:
    """Write a PDF report: the worst event, trends, episodes, notes, strips and agreement with the line.

    The records of a folder follow one another in the one file. It follows what is set in the window:
    the limits, the quality threshold, and how a record's readings are derived.

    Example: abpview report records/bed4 --out bed4.pdf
    """
    if out.suffix.lower() != ".pdf":
        raise typer.BadParameter("the file's name must end in .pdf.", param_hint="--out")
    from abpview.analysis.choices import settings_for
    from abpview.analysis.pipeline import Analysis
    from abpview.evaluation.protocol import with_baselines
    from abpview.records.opening import open_record
    from abpview.review.report.document import PdfDocument
    from abpview.review.report.findings import gather
    from abpview.review.report.sections import SECTIONS
    from abpview.review.window_settings import as_in_window

    opening = options.open_options([path], fs, ecg, ppg, abp, cuff, drugs, columns)
    settings = with_baselines(settings_for([method] if method else [], model))

    def add(job: Job) -> None:
        record = open_record(job.path, opening)
        analysis = Analysis(record, as_in_window(settings, record, keep_readings=cuff is not None))
        findings = gather(analysis, analysis.whole(job.progress, job.threads))
        for notice in filter(None, (*analysis.record.notices, *analysis.notices, findings.store_problem)):
            job.notify(notice)
        for section in SECTIONS:
            section(document, findings)

    with closing(PdfDocument()) as document:
        outcomes = run_batch([path], add, "Reporting")
        if any(outcome.error is None for outcome in outcomes):
            document.save(out)
            typer.echo(f"Wrote {out}", err=True)
    finish(outcomes)
