"""From a path to a record."""

import csv
from dataclasses import dataclass
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.events import CuffReading
from abpview.records.formats.wfdb.header import read_header
from abpview.records.formats.wfdb.reader import read_wfdb
from abpview.records.record import Record
from abpview.records.roles import choose


@dataclass(frozen=True)
class OpenOptions:
    """What the user says about a record; None leaves it to be found out."""

    fs: float | None = None
    """The sampling rate, in Hz, of a table without a time column."""
    ecg: str | None = None
    """A channel's name or its number from 1, or `none` to do without; likewise `ppg` and `abp`."""
    ppg: str | None = None
    abp: str | None = None
    cuff: Path | None = None
    """Cuff readings to use instead of those found with the record."""
    drugs: Path | None = None


def open_record(path: Path | str, options: OpenOptions = OpenOptions()) -> Record:  # noqa: B008
    """Open a record, or raise `RecordError`."""
    path = Path(path)
    path = path.with_suffix(".hea") if path.suffix in (".hea", ".dat", ".mat") else Path(f"{path}.hea")
    if not path.is_file():
        raise RecordError(f"There is no record at {path}.")
    found = read_wfdb(read_header(path))
    cuff = options.cuff or path.with_suffix(".cuff.csv")
    rows = list(csv.reader(cuff.read_text().splitlines()))[1:] if cuff.is_file() else []
    return Record(
        name=path.stem,
        identity=found.identity,
        subject=found.subject or path.stem,
        duration_s=found.duration_s,
        signals=tuple(channel.signal for channel in found.channels),
        ecg=choose("ecg", found.channels, options.ecg),
        ppg=choose("ppg", found.channels, options.ppg),
        abp=choose("abp", found.channels, options.abp),
        cuffs=tuple(CuffReading(float(t), float(s), float(d), float(m)) for t, s, d, m in rows),
        path=path,
        start=found.start,
        notices=found.notices,
    )


def find_records(folder: Path) -> list[Path]:
    """The records in a folder."""
    return sorted(Path(folder).rglob("*.hea"))
