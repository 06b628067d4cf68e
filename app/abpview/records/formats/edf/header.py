"""The header of an EDF or BDF file, as the specification has it and as recorders really write it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.tables.clock import UNDATED, parse_date

_BLOCK = 256
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples in a data record": 8,
}
_OTHER_MICRO_SIGNS = re.compile(rb"^ *(?:\xe6|\x83\xca|\xa6\xcc|\xa5\xec|\xc3\x82\xc2\xb5)(?=[Vv])")
"""In the code pages of DOS and of Japanese, Chinese and Korean Windows, and encoded twice as UTF-8."""
_SHORT_DATE = re.compile(r"(\d\d?)\D+(\d\d?)\D+(\d{4}|\d\d?|yy)|(\d\d)(\d\d)(\d{4}|\d\d)", re.IGNORECASE)


@dataclass(frozen=True)
class EdfTrack:
    """One signal's entry."""

    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    per_record: int
    offset: int
    """In bytes, within a data record."""

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper() in ("EDF ANNOTATIONS", "BDF ANNOTATIONS")


@dataclass(frozen=True)
class EdfHeader:
    size: int
    sample_bytes: int
    declared_records: int
    """Negative where the recorder did not know."""
    record_s: float
    interrupted: bool
    start: datetime | None
    subject: str | None
    tracks: tuple[EdfTrack, ...]

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(track.per_record for track in self.tracks)


def read_edf_header(path: Path, notices: list[str]) -> EdfHeader:
    """Raises `ValueError`, with the cause, if it is damaged."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        is_bdf = head.startswith(b"\xffBIOSEMI")
        if len(head) < _BLOCK or not (is_bdf or _text(head[:8]) == "0"):
            raise RecordError(f"{path.name} is not an EDF file, nor a BDF file.")
        count = int(_number(head[252:], "number of signals"))
        limits.check_channels(path.name, count)
        entries = file.read(_BLOCK * max(count, 0))
    if count < 0 or len(entries) < _BLOCK * count:
        raise ValueError("it ends within its header, or its number of signals is wrong")
    sample_bytes, variant = 3 if is_bdf else 2, _text(head[192:236])[3:5]
    # Only EDF+ sets a code apart from the patient's name.
    code = _text(head[8:88]).partition(" ")[0] if variant.startswith("+") else ""
    header = EdfHeader(
        size=_BLOCK * (count + 1),
        sample_bytes=sample_bytes,
        declared_records=int(_number(head[236:244], "number of data records", blank=-1)),
        record_s=_number(head[244:252], "length of a data record"),
        interrupted=variant == "+D",
        start=_start(head, notices),
        subject=code if code not in ("", "X") else None,
        tracks=_tracks(entries, count, sample_bytes),
    )
    declared_size = _number(head[184:192], "size of its header", blank=header.size)
    if declared_size == header.size:
        return header
    # The two ways to tell where the samples begin disagree, so the size of the file must confirm one.
    real_size = path.stat().st_size - header.declared_records * header.record_bytes
    if real_size < header.size or real_size not in (header.size, declared_size):
        raise ValueError("the size of its header does not fit its number of signals")
    return replace(header, size=real_size)


def _tracks(entries: bytes, count: int, sample_bytes: int) -> tuple[EdfTrack, ...]:
    """Each field is given for all signals before the next begins."""
    tracks, offset = [], 0
    for number in range(count):
        fields, at = {}, 0
        for name, width in _SIGNAL_FIELDS.items():
            fields[name] = entries[at + number * width :][:width]
            at += count * width
        per_record = int(_number(fields["samples in a data record"], "number of samples in a data record"))
        if per_record < 0:
            raise ValueError("a signal has a negative number of samples in a data record")
        bottom, top, low, high = (
            _number(fields[name], name, blank=0) for name in fields if name.endswith("imum")
        )
        unit = _text(_OTHER_MICRO_SIGNS.sub(b"u", fields["unit"]))
        tracks.append(EdfTrack(_text(fields["label"]), unit, (bottom, top), (low, high), per_record, offset))
        offset += per_record * sample_bytes
    return tuple(track for track in tracks if track.per_record)


def _text(field: bytes) -> str:
    """A writer in C ends a field with a zero byte, and leaves anything after it."""
    written = field.lstrip(b"\0").partition(b"\0")[0]
    try:
        return written.decode().strip()
    except UnicodeDecodeError:
        return written.decode("latin-1").strip()


def _number(field: bytes, what: str, blank: float = math.nan) -> float:
    text = _text(field)
    with suppress(ValueError):
        if math.isfinite(value := float(text.replace(",", ".")) if text else blank):
            return value
    raise ValueError(f"the {what}, {text!r}, is not a number")


def _start(head: bytes, notices: list[str]) -> datetime | None:
    written = _text(head[176:184])
    with suppress(ValueError):
        parts = re.findall(r"\d\d?", written)
        if len(parts) in (2, 3):
            hour, minute, second = map(int, [*parts, "0"][:3])
            return datetime.combine(_date(head, notices), time(hour, minute, second))
    if re.search(r"\d", written):
        notices.append(f"The start time, {written!r}, is not understood and is left out.")
    return None


def _date(head: bytes, notices: list[str]) -> date:
    """EDF+ has the whole year in the recording's field. A blanked date leaves the time of day."""
    keyword, whole, *_ = [*_text(head[88:168]).split(), "", ""]
    whole, short = whole if keyword.lower() == "startdate" else "", _text(head[168:176])
    if whole.upper() == "X":
        return UNDATED
    with suppress(ValueError):
        return parse_date(whole, True)
    with suppress(ValueError):
        return _short_date(short, whole)
    if re.search("[1-8]", short):  # Anonymisers write zeros, nines or letters.
        notices.append(f"The start date, {short!r}, is not understood and is left out.")
    return UNDATED


def _short_date(short: str, whole: str) -> date:
    """`whole` may name its month in a language that is not understood, and still give the year."""
    if re.fullmatch(r"(?:19|2[01])\d\d(?:0\d|1[0-2])\d\d", short):
        return parse_date(short, True)
    if not (found := _SHORT_DATE.fullmatch(short)):
        raise ValueError("it is not three numbers")
    day, month, year = filter(None, found.groups())
    year = whole[-4:] if whole[-4:].isdecimal() else year
    century = 0 if len(year) == 4 else 1900 if int(year) >= 85 else 2000
    return date(century + int(year), int(month), int(day))
