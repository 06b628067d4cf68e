"""`abpview beats`."""

from abpview.batch.jobs import Job
from abpview.cli import options
from abpview.cli.batch import finish, run_batch


def beats(
    paths: options.Paths,
    out: options.OutFolder,
    fs: options.Fs = None,
    ecg: options.Ecg = None,
    ppg: options.Ppg = None,
    columns: options.Columns = None,
) -> None:
    """Write each record's R peaks and PPG pulses as DIR/NAME.beats.csv.

    Example: abpview beats records --out beats
    """
    from abpview.batch.beat_list import list_beats, write_beats
    from abpview.records.opening import OpenOptions, open_record

    def work(job: Job) -> None:
        record = open_record(job.path, OpenOptions(fs, ecg, ppg, columns=tuple(columns or ())))
        for notice in record.notices:
            job.notify(notice)
        write_beats(out / f"{job.name}.beats.csv", list_beats(record, job.progress))

    finish(run_batch(paths, work, "Finding beats"))
