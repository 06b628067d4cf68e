"""What a segment learns from the record that it is part of: its date, its patient, its numerics."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.formats.recording import Recording
from abpview.records.formats.wfdb.header import Header, read_header

_SEGMENT = re.compile(r"(.+)_\d{4}")
MATCHED = re.compile(r"[ps](\d{5,6})-\d{4}(?:-\d\d){4}n?")
"""How the matched subsets of MIMIC-II and MIMIC-III name a patient's record."""
_PATIENT_FOLDER = re.compile(r"p(\d{8}|\d{6})")


def with_family(found: Recording, header: Header) -> Recording:
    if whole := _whole_record(header):
        master, frame = whole
        start = found.start
        with suppress(OverflowError):
            start = master.start + timedelta(seconds=frame / master.fs) if master.start else start
        found = replace(found, start=start, subject=found.subject or master.subject, part_of=master.path.stem)
    return replace(found, subject=found.subject or _subject(found.part_of or header.path.stem, header.path))


def _whole_record(segment: Header) -> tuple[Header, int] | None:
    """The header in the same folder that lists this segment, and the frame at which it starts there."""
    path, named = segment.path, _SEGMENT.fullmatch(segment.path.stem)
    if segment.segments or not named:
        return None
    matched = sorted(path.parent.glob("[ps][0-9]*-*[0-9].hea")) if named[1].isdecimal() else []
    for candidate in filter(Path.is_file, [*matched, path.with_name(f"{named[1]}.hea")]):
        with suppress(RecordError, ValueError):
            master = read_header(candidate)
            number = [name for name, _ in master.segments].index(path.stem)
            return master, sum(frames for _, frames in master.segments[:number])
    return None


def _subject(name: str, path: Path) -> str | None:
    folders = path.absolute().parts[-3:-1]
    found = MATCHED.fullmatch(name) or next(filter(None, map(_PATIENT_FOLDER.fullmatch, folders)), None)
    return str(int(found[1])) if found else None
