"""Which file is the record that a user means, and which files in a folder are records."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.channels.names import LOWEST_WAVE_FS
from abpview.records.formats.registry import (
    SIGNAL_SUFFIXES,
    SUFFIXES,
    TABLE,
    format_of,
    may_be_record,
    record_name,
    suffix_of,
)
from abpview.records.formats.wfdb.header import Header, read_header

_PATTERNS = " ".join(f"*{suffix}" for suffix in (*SUFFIXES, *SIGNAL_SUFFIXES))
FILE_FILTER = f"Records ({_PATTERNS});;All files (*)"
"""For file dialogs."""
_NOT_A_RECORD = re.compile(r".*(?:\.(?:cuff|drugs|beats|quality|events)|_imputed)|\..*", re.IGNORECASE)


def locate(path: Path) -> Path:
    """The file to read for `path`: a record with or without its suffix, a part of one, or its folder."""
    if suffix_of(path) in SUFFIXES and path.is_file():
        return path
    if path.name and (found := _with_suffix(path.parent, path.name, SUFFIXES)):
        return found
    if path.is_dir():
        records = find_records(path)
        if len(records) == 1:
            return records[0]
        held = f"{len(records):,} records; choose one" if records else "no records"
        raise RecordError(f"The folder {path} holds {held}.")
    if not path.is_file():
        raise RecordError(f"There is no record at {path}.")
    if header := _with_suffix(path.parent, path.stem, (".hea", ".info")) or _header_naming(path):
        return header
    if suffix_of(path) and format_of(path) is TABLE:
        raise RecordError(
            f"{path.name} cannot be read without its header, {path.stem}.hea, which is not there."
        )
    return path


def _with_suffix(folder: Path, name: str, suffixes: tuple[str, ...]) -> Path | None:
    spellings = (folder / f"{name}{spelled}" for end in suffixes for spelled in (end, end.upper()))
    return next(filter(Path.is_file, spellings), None)


def _header_naming(file: Path) -> Path | None:
    """A record may keep its signals in several files, under other names than its own."""
    headers = _headers([path for path in sorted(file.parent.iterdir()) if suffix_of(path) == ".hea"])
    return next((h.path for h in headers if any(spec.file == file.name for spec in h.signals)), None)


def _headers(paths: list[Path]) -> Iterator[Header]:
    for path in paths:
        with suppress(RecordError):
            yield read_header(path)


def find_records(folder: Path) -> list[Path]:
    """The records in a folder and below it, without their segments, numerics, side tables and our outputs.

    A damaged record is listed too, so that opening it can say what is wrong.
    """
    records: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name != "__MACOSX"]
        paths = [Path(parent, name) for name in names]
        paths = [p for p in paths if suffix_of(p) in SUFFIXES and not _NOT_A_RECORD.fullmatch(record_name(p))]
        parts = set()
        for header in _headers([path for path in paths if suffix_of(path) == ".hea"]):
            parts |= {f"{name}.hea" for name, _ in header.segments} - {header.path.name}
            if _is_auxiliary(header):
                parts.add(header.path.name)
        records += [path for path in paths if path.name not in parts and may_be_record(path)]
    return sorted(records)


def _is_auxiliary(header: Header) -> bool:
    """Numerics, or the layout of a record whose own header is elsewhere."""
    return header.path.stem.endswith("_layout") or (
        header.path.stem.endswith("n") and header.fs < LOWEST_WAVE_FS
    )
