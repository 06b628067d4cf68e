"""The cuff readings and infusions that lie in files beside a record."""

from collections.abc import Iterable
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.cuffs.numerics import channel_readings
from abpview.records.cuffs.readings import within_record
from abpview.records.cuffs.table import read_cuff_table
from abpview.records.drugs.table import read_drug_table
from abpview.records.events import CuffReading, Infusion
from abpview.records.finding import record_name
from abpview.records.formats.recording import Recording
from abpview.records.formats.wfdb.header import read_header
from abpview.records.formats.wfdb.reader import read_wfdb
from abpview.records.tables.times import Clock

_INPUTEVENTS = ("inputevents", "INPUTEVENTS_MV", "INPUTEVENTS_CV", "inputevents_mv", "inputevents_cv")
_LARGEST_UNASKED_BYTES = 32 * 2**20


def find_cuffs(
    path: Path, found: Recording, given: Path | None, notices: list[str]
) -> tuple[CuffReading, ...]:
    """From the file given, else `NAME.cuff.csv`, else the record itself, else its numerics."""
    if table := given or _own_table(path, "cuff"):
        return _read_cuffs(table, found.clock, notices)
    if own := within_record(found.cuffs, found.clock) or channel_readings(
        found, path.name, found.clock, notices
    ):
        return own
    names = filter(None, (record_name(path), found.part_of))
    numerics = _first_file(path, (f"{name}n{end}" for name in names for end in (".hea", ".csv.gz", ".csv")))
    try:
        return _read_cuffs(numerics, found.clock, notices, asked=False) if numerics else ()
    except RecordError as error:
        notices.append(f"The cuff readings beside the record cannot be used. {error}")
        return ()


def find_infusions(
    path: Path, found: Recording, given: Path | None, notices: list[str]
) -> tuple[Infusion, ...]:
    """From the file given, else `NAME.drugs.csv`, else MIMIC's tables in the record's folder."""
    if table := given or _own_table(path, "drugs"):
        return read_drug_table(table, found.clock, found.subject, notices)
    if found.infusions:
        return found.infusions
    infusions: list[Infusion] = []
    tables = (_first_file(path, (f"{name}.csv", f"{name}.csv.gz")) for name in _INPUTEVENTS)
    for table in {each.name.lower(): each for each in tables if each}.values():
        try:
            if table.stat().st_size > _LARGEST_UNASKED_BYTES:
                raise RecordError(
                    f"{table.name} is too large to search on every opening; name it with --drugs."
                )
            infusions += read_drug_table(table, found.clock, found.subject, notices)
        except RecordError as error:
            notices.append(f"No infusions are shown. {error}")
    return tuple(sorted(infusions, key=lambda each: each.start_s))


def _read_cuffs(path: Path, clock: Clock, notices: list[str], asked: bool = True) -> tuple[CuffReading, ...]:
    if path.suffix.lower() != ".hea":
        return read_cuff_table(path, clock, notices)
    readings = channel_readings(read_wfdb(read_header(path)), path.name, clock, notices)
    if asked and not readings:
        raise RecordError(f"{path.name} holds no cuff reading that falls within the record.")
    return readings


def _own_table(path: Path, kind: str) -> Path | None:
    ends = [f".{kind}.{end}" for end in ("csv", "tsv", "csv.gz", "txt", "CSV")]
    return _first_file(
        path, (record_name(path) + end for end in (*ends, ends[0].upper(), f".{kind.title()}.csv"))
    )


def _first_file(beside: Path, names: Iterable[str]) -> Path | None:
    return next(filter(Path.is_file, map(beside.with_name, names)), None)
