"""The table from a file's suffix to its reader. A new format is one reader and one row."""

import re
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from abpview.records.formats.recording import Recording


@dataclass(frozen=True)
class FileFormat:
    """Functions are named as `module:function` within this package, and imported when first needed."""

    suffixes: tuple[str, ...]
    reader: str
    """Takes a path, and returns a `Recording`."""
    recogniser: str | None = None
    """Where other files share the suffix: takes a path, and says whether to list it as a record."""
    magic: bytes = b""
    """A pattern for the start of a file, by which it is known under a suffix that says nothing."""


TABLE = FileFormat(
    (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".txt", ".txt.gz"),
    "delimited.reader:read_delimited",
    "delimited.header:may_hold_waveforms",
)
FORMATS = (
    FileFormat((".hea",), "wfdb.reader:open_wfdb"),
    FileFormat((".info",), "wfdb.atm:read_export", "wfdb.atm:is_export"),
    FileFormat(
        (".edf", ".bdf", ".rec"),
        "edf.reader:read_edf",
        magic=rb"(?s)(?:0[ \0]{7}|\xffBIOSEMI).{176}\d{3,6}[ \0]{2}",
    ),
    FileFormat((".vital",), "vital.reader:read_vital"),
    TABLE,
)
SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.suffixes)
SIGNAL_SUFFIXES = (".dat", ".mat")
"""Of files that are opened through a header beside them."""
_MAGIC_BYTES = 256


def suffix_of(path: Path) -> str:
    """The record suffix that the name ends in, in lower case; empty if none."""
    return next((end for end in (*SUFFIXES, *SIGNAL_SUFFIXES) if path.name.lower().endswith(end)), "")


def record_name(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))] or path.name


def format_of(path: Path) -> FileFormat:
    """By its suffix, else by its first bytes. Any other file is tried as a table."""
    for each in FORMATS:
        if path.name.lower().endswith(each.suffixes):
            return each
    with path.open("rb") as file:
        head = file.read(_MAGIC_BYTES)
    return next((each for each in FORMATS if each.magic and re.match(each.magic, head)), TABLE)


def read_recording(path: Path, *table_options: Any) -> Recording:
    """Only a table needs the user's word on how to read it, so only its reader gets `table_options`."""
    found = format_of(path)
    reader = resolve_name(f"{__package__}.{found.reader}")
    return reader(path, *table_options) if found is TABLE else reader(path)


def may_be_record(path: Path) -> bool:
    recogniser = format_of(path).recogniser
    return recogniser is None or resolve_name(f"{__package__}.{recogniser}")(path)
