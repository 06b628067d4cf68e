"""Tables beside a record, as a ward keeps them."""

import openpyxl

from abpview.records.opening import OpenOptions, open_record
from abpview.signals.signal import Signal
from tests.support.recordings import write_segment


def write_workbook(path, sheets):
    """`sheets` maps each title to its rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_bed(folder, clock="10:20:00 21/03/2024", subject="5001", duration_s=1200):
    """A record called `bed`, with no waveform."""
    signal = Signal.of("HR", "bpm", 1, [1.0] * duration_s)
    return write_segment(
        folder, "bed", [signal], clock=clock, comments=[f"subject_id {subject}"] * bool(subject)
    )


def open_beside(folder, kind, text, columns=(), **bed):
    """The record `bed`, with `text` as its table of that kind."""
    (folder / f"bed.{kind}.csv").write_text(text, encoding="utf-8")
    return open_record(write_bed(folder, **bed), OpenOptions(columns=tuple(columns)))


def readings(record):
    return [(round(cuff.time_s), round(cuff.sys), round(cuff.dia)) for cuff in record.cuffs]


def infusions(record):
    return [(round(i.start_s), round(i.end_s), i.drug, round(i.rate, 4), i.unit) for i in record.infusions]


def said(record):
    return " ".join(record.notices)
