"""Labels to and from files: CSV both ways, and WFDB annotations out."""

import csv
import re
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from abpview.base.errors import AbpviewError, StoreError
from abpview.base.files import replacing
from abpview.base.spreadsheet import guard_text, unguard_text
from abpview.labelling.label_times import date_orders, label_time
from abpview.labelling.labels import Flaw, Label, Place, Verdict, Window, rater_name, window_of
from abpview.records.opening import find_records, open_record
from abpview.records.record import Record
from abpview.records.tables.cells import is_missing
from abpview.records.tables.table import Row, column_key, read_rows
from abpview.signals.conditioning import CELL, FS

FORMAT_VERSION = 1
ANNOTATOR = "ppgq"
"""The extension of an exported WFDB annotation file."""

_LATEST_START_S = 1e9
_COLUMNS = (
    *("format_version", "record", "start_s", "end_s", "label", "rater", "labelled_at"),
    *("patient", "channel", "record_id", "record_path", "samples", "reason"),
)
_HEADINGS = {name: column_key(name) for name in _COLUMNS} | {"start_s": "starts?", "end_s": "ends?"}


def write_csv(labels: Sequence[Label], path: Path) -> None:
    """A row a label, with all that is needed to train on it or to import it elsewhere."""
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow(_COLUMNS)
        for label in labels:
            window = label.window
            cells = (
                *(str(FORMAT_VERSION), window.record_name, f"{window.start_s:.2f}", f"{window.end_s:.2f}"),
                *(label.verdict.value, label.rater, label.labelled_at or "", window.patient),
                *(window.place.channel, window.place.record, window.record_path or ""),
                f"[{' '.join(map(str, window.samples))}]",
                label.flaw or "",
            )
            writer.writerow(map(guard_text, cells))


def read_csv(path: Path, records: Path | None = None, rater: str | None = None) -> list[Label]:
    """The labels in a file from `write_csv`, or in any table with `record`, `start_s` and `label`.

    A row without samples takes them from its record in the folder `records` (the file's own, by
    default), from the 4 s around its middle. `rater` is for rows that name none.
    """
    record_named = _record_finder(records or path.parent)
    rows = list(read_rows(path, _HEADINGS, required=["record", "start_s", "label"]))
    orders = date_orders(row.text("labelled_at") for row in rows)
    labels = []
    for row in rows:
        try:
            labelled_at = label_time(row.text("labelled_at"), orders)
            labels.append(replace(_label(row, record_named, rater), labelled_at=labelled_at))
        except (AbpviewError, ValueError, OverflowError) as error:
            cause = str(error).removeprefix(f"{row.place}: ").rstrip(".")
            raise StoreError(f"{row.place}: {cause}. Nothing was imported.") from error
    return labels


def _label(row: Row, record_named: Callable[[str], Record], rater: str | None) -> Label:
    if row.number("format_version") > FORMAT_VERSION:
        raise ValueError("it was written by a newer abpview")
    verdict = row.text("label").lower()
    if verdict not in list(Verdict):
        raise ValueError(f"the label {row.text('label')!r} is not one of {', '.join(Verdict)}")
    if not (name := unguard_text(row.text("rater")) or rater):
        raise ValueError("it names no rater, and none was given")
    flaw = _flaw(row) if verdict == Verdict.INVALID else None
    return Label(_window(row, record_named), rater_name(name), Verdict(verdict), flaw=flaw)


def _flaw(row: Row) -> Flaw | None:
    """A reason in the rater's own words counts as `other`."""
    reason = row.text("reason").lower()
    if is_missing(reason):
        return None
    return Flaw(reason) if reason in list(Flaw) else Flaw.OTHER


def _window(row: Row, record_named: Callable[[str], Record]) -> Window:
    name, identity, channel, path, patient = (
        unguard_text(row.text(key)) for key in ("record", "record_id", "channel", "record_path", "patient")
    )
    start_s = row.number("start_s")
    end_s = row.number("end_s") if row.text("end_s") else start_s + CELL / FS
    if not 0 <= start_s < end_s < _LATEST_START_S:
        raise ValueError("start_s and end_s must be seconds from the record's start, in that order")
    start = max(round((start_s + end_s) / 2 * FS) - CELL // 2, 0)
    if not row.text("samples"):
        record = record_named(name)
        last = int(record.duration_s * FS) - CELL
        window = window_of(record, min(start, last) if end_s <= record.duration_s else start)
        return replace(window, patient=patient or window.patient)
    with np.errstate(over="ignore"):
        samples = np.array(row.text("samples").strip("[]").split(), np.float32)
    if len(samples) != CELL or not np.isfinite(samples).all() or not identity:
        raise ValueError(f"a row with samples needs {CELL} numbers and a record_id")
    return Window(Place(identity, channel, start), name, path or None, patient or name, samples)


def _record_finder(folder: Path) -> Callable[[str], Record]:
    @lru_cache(maxsize=1)
    def paths() -> list[Path]:
        return find_records(folder) if folder.is_dir() else [folder]

    @lru_cache(maxsize=8)
    def record_named(name: str) -> Record:
        found = [path for path in paths() if name in (path.stem, path.name)]
        if len(found) != 1:
            raise ValueError(
                f"it has no samples, and {folder} holds {len(found) or 'no'} records named '{name}'"
            )
        return open_record(found[0])

    return record_named


def write_annotations(labels: Sequence[Label], folder: Path) -> list[Path]:
    """A WFDB annotation file for each record: `(` and `)` around each window, with the label as note."""
    import wfdb

    by_record = defaultdict(list)
    for label in labels:
        by_record[label.window.place.record].append(label)
    written: list[Path] = []
    for identity, group in by_record.items():
        name = group[0].window.record_name
        if any(path.stem.casefold() == _file_name(name).casefold() for path in written):
            name = f"{name}_{identity[:8]}"
        marks = sorted(
            (label.window.place.start + offset, symbol, _note(label))
            for label in group
            for offset, symbol in ((0, "("), (CELL - 1, ")"))
        )
        samples, symbols, notes = zip(*marks, strict=True)
        # The format holds a note of at most 255 single bytes.
        ascii_notes = [note.encode("ascii", "backslashreplace").decode()[:255] for note in notes]
        written.append(folder / f"{_file_name(name)}.{ANNOTATOR}")
        with tempfile.TemporaryDirectory() as scratch, replacing(written[-1]) as temporary:
            wfdb.wrann(
                "labels",
                ANNOTATOR,
                np.array(samples),
                list(symbols),
                aux_note=ascii_notes,
                fs=FS,
                write_dir=scratch,
            )
            temporary.write_bytes(Path(scratch, f"labels.{ANNOTATOR}").read_bytes())
    return written


def _note(label: Label) -> str:
    note = f"{label.verdict} {label.rater}"
    return f"{note} ({label.flaw})" if label.flaw else note


def _file_name(name: str) -> str:
    return re.sub(r"[^\w-]", "_", name)[:120]
