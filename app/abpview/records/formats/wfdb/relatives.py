"""The records that hold the same samples as a given one: a segment's whole, and a whole's segments."""

from contextlib import suppress
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.wfdb.family import with_family
from abpview.records.formats.wfdb.header import GAP, Header, read_header
from abpview.records.formats.wfdb.reader import read_wfdb

_UNREADABLE = (RecordError, OSError)


def related_records(path: Path) -> dict[str, float]:
    """By identity, where each starts, in seconds from the start of the record at `path`.

    A part of every segment is read. One that is absent or damaged is left out.
    """
    if path.suffix.lower() == ".hea":
        with suppress(*_UNREADABLE):
            header = read_header(path)
            return _segments_of(header) if header.segments else _whole_of(header)
    return {}


def _segments_of(master: Header) -> dict[str, float]:
    found = {}
    for name, start_s in _starts_s(master).items():
        with suppress(*_UNREADABLE):
            segment = read_header(limits.inside(master.path.parent, f"{name}.hea"))
            found[read_wfdb(segment).identity] = start_s
    return found


def _whole_of(segment: Header) -> dict[str, float]:
    whole = with_family(read_wfdb(segment), segment).part_of
    if whole is None:
        return {}
    master = read_header(segment.path.with_name(f"{whole}.hea"))
    return {read_wfdb(master).identity: -_starts_s(master).get(segment.path.stem, 0.0)}


def _starts_s(master: Header) -> dict[str, float]:
    """By name, where each segment with samples starts."""
    starts_s: dict[str, float] = {}
    frame = 0
    for name, frames in master.segments:
        if name != GAP and frames:
            starts_s.setdefault(name, frame / master.fs)
        frame += frames
    return starts_s
