"""`abpview events`."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from abpview.batch.jobs import Job
from abpview.cli import options
from abpview.cli.batch import finish, run_batch
from abpview.review.limits import RANGES, load_limits


def _limit(flag: str, name: str, unit: str, text: str) -> Any:
    least, most = RANGES[name]
    return typer.Option(flag, metavar=unit, min=least, max=most, help=text)


LowRate = Annotated[int | None, _limit("--low-rate", "low_rate", "PER_MIN", "Bradycardia is under this.")]
HighRate = Annotated[int | None, _limit("--high-rate", "high_rate", "PER_MIN", "Tachycardia is over this.")]
Pause = Annotated[int | None, _limit("--pause", "pause_s", "SECONDS", "No pulse for this long is an event.")]
LowMean = Annotated[int | None, _limit("--low-mean", "low_mean", "MMHG", "Hypotension is a mean under this.")]


def events(
    paths: options.Paths,
    out: options.OutFolder,
    low_rate: LowRate = None,
    high_rate: HighRate = None,
    pause: Pause = None,
    low_mean: LowMean = None,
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
    """Write each record's events (heart, pressure, signals, drugs) as DIR/NAME.events.csv.

    It uses whatever channels and readings there are. Like the report, it follows what is set in the window:
    any limit that is not given, the quality threshold, and how a record's readings are derived.

    Example: abpview events records --out events
    """
    from abpview.analysis.choices import settings_for
    from abpview.analysis.pipeline import Analysis
    from abpview.records.opening import open_record
    from abpview.review.tables import write_event_table
    from abpview.review.window_settings import as_in_window

    opening = options.open_options(paths, fs, ecg, ppg, abp, cuff, drugs, columns)
    settings = settings_for([method] if method else [], model)
    given = {"low_rate": low_rate, "high_rate": high_rate, "pause_s": pause, "low_mean": low_mean}
    limits = replace(load_limits(), **{name: value for name, value in given.items() if value is not None})

    def work(job: Job) -> None:
        record = open_record(job.path, opening)
        analysis = Analysis(record, as_in_window(settings, record, keep_readings=cuff is not None))
        for notice in (*analysis.record.notices, *analysis.notices):
            job.notify(notice)
        summary = analysis.whole(job.progress, job.threads)
        write_event_table(out / f"{job.name}.events.csv", analysis, summary, limits)

    finish(run_batch(paths, work, "Finding events"))
