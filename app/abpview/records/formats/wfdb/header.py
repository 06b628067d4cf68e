"""The text of a `.hea` file, as the WFDB specification defines it and as archives really write it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.tables.clock import UNDATED, at_clock, parse_date
from abpview.records.tables.text import decode

GAP = "~"
_DEFAULT_FS = 250.0
_DEFAULT_GAIN = 200.0
_MAX_SAMPLES_PER_FRAME = 4096
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RATE = re.compile(rf"({_NUMBER})(?:/({_NUMBER}))?(?:\(({_NUMBER})\))?")
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d{1,9}))?(?:\+(\d{1,15}))?")
_GAIN = re.compile(rf"({_NUMBER})(?:\(({_NUMBER})\))?(?:/(.*))?")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)(?!\d{3}\b)")
"""Before three digits, a comma could set off the thousands."""
_INTEGER = re.compile(r"[-+]?\d{1,12}")
_TIME = re.compile(r"(?:(?:(\d\d?):)?(\d\d?):)?(\d\d?(?:\.\d*)?)")
_SIGNAL_LINE = re.compile(rf"\S+\s+{_FORMAT.pattern}\s+{_NUMBER}")
_SUBJECT = re.compile(r"subject_id[\s:=]+(\S+)", re.IGNORECASE)


@dataclass(frozen=True)
class SignalSpec:
    """One signal line. A physical value is `(stored - baseline) / gain`."""

    file: str
    format: int
    samples_per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: float
    unit: str
    initial: int
    checksum: int
    name: str


@dataclass(frozen=True)
class Header:
    """A single-segment header has `signals`; a multi-segment one has `segments`, as (name, frames)."""

    path: Path
    fs: float
    """Frames per second."""
    counter_fs: float
    base_counter: float
    frames: int | None
    start: datetime | None
    signals: tuple[SignalSpec, ...]
    segments: tuple[tuple[str, int], ...]
    comments: tuple[str, ...]
    notices: tuple[str, ...]
    declared_signals: int
    written_name: str
    """The record's name as its writer gave it, such as `export/bed1`."""

    @property
    def subject(self) -> str | None:
        return next((found[1] for found in map(_SUBJECT.match, self.comments) if found), None)

    @property
    def simulated(self) -> bool:
        return "simulated: yes" in self.comments


def read_header(path: Path) -> Header:
    try:
        if not path.is_file():
            raise RecordError(f"There is no file at {path}.")
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, limits.MAX_HEADER_BYTES) + 1)
    except OSError as error:
        raise RecordError(f"Cannot read {path}: {error.strerror or error}.") from error
    header = parse_header(data, path)
    files = {spec.file: _as_it_lies(header, spec.file) for spec in header.signals}
    renamed = {name: new for name, file in files.items() if (new := _as_renamed(header, file))}
    notices = [f"{name} is not there, so {new} is read in its place." for name, new in renamed.items()]
    return replace(
        header,
        signals=tuple(replace(spec, file=(files | renamed)[spec.file]) for spec in header.signals),
        notices=(*header.notices, *notices),
        segments=tuple((_as_it_lies(header, name, ".hea"), frames) for name, frames in header.segments),
    )


def _as_it_lies(header: Header, name: str, suffix: str = "") -> str:
    """Some writers put their output folder before every name, though the files lie beside the header."""
    folder, bare = _split_folder(name)
    if not folder:
        return name
    with suppress(RecordError, OSError):
        misplaced = (
            folder == _split_folder(header.written_name)[0]
            or not limits.inside(header.path.parent, name + suffix).is_file()
        )
        if misplaced and limits.inside(header.path.parent, bare + suffix).is_file():
            return bare
    return name


def _as_renamed(header: Header, name: str) -> str | None:
    """People rename a record's files, or a disk changes their case, and the text of the header stays."""
    stem, _, suffix = _split_folder(name)[1].rpartition(".")
    if not stem or stem != _split_folder(header.written_name)[1]:
        return None
    with suppress(RecordError, OSError):
        if not limits.inside(header.path.parent, name).is_file():
            spellings = (f"{header.path.stem}.{end}" for end in (suffix, suffix.upper(), suffix.lower()))
            return next(
                (each for each in spellings if limits.inside(header.path.parent, each).is_file()), None
            )
    return None


def _split_folder(name: str) -> tuple[str, str]:
    cut = max(name.rfind("/"), name.rfind("\\")) + 1
    return name[:cut], name[cut:]


def parse_header(data: bytes, path: Path) -> Header:
    """The header that `data` holds. `path` is where it is, or will be, stored."""
    if len(data) > limits.MAX_HEADER_BYTES:
        raise RecordError(f"{path.name} is too large to be a WFDB header.")
    lines = [line.strip() for line in decode(data).splitlines()]
    comments = tuple(line.lstrip("# \t") for line in lines if line.startswith("#"))
    lines = [line for line in lines if line and not line.startswith("#")]
    if not lines:
        raise RecordError(f"{path.name} is empty.")
    try:
        return _parse(path, lines[0], lines[1:], comments)
    except (ValueError, OverflowError) as error:
        raise RecordError(f"{path.name} is not a valid WFDB header: {str(error)[:200]}.") from error


def _parse(path: Path, first: str, lines: list[str], comments: tuple[str, ...]) -> Header:
    name, *fields = _after_name(first, path.stem).split()
    if not fields or not fields[0].isdecimal():
        raise ValueError(f"its first line, {first[:60]!r}, does not give the number of signals")
    fs, counter_fs, base_counter = _rates(fields[1]) if len(fields) > 1 else (_DEFAULT_FS, _DEFAULT_FS, 0.0)
    frames = _count(fields[2], "length") if len(fields) > 2 else 0
    limits.check_size(path.name, fs, frames)
    limits.check_channels(path.name, int(fields[0]))
    start, notices = _start(fields[3:], path)
    signals, segments = [], []
    before, slash, after = name.rpartition("/")
    if slash and after.isdecimal() and not any(map(_describes_signal, lines[:1])):
        name, declared = before, int(after)
        if len(lines) > limits.MAX_SEGMENTS:
            raise ValueError(f"it lists more segments than the limit of {limits.MAX_SEGMENTS:,}")
        segments = [_segment(line) for line in lines]
        if not segments:
            raise ValueError("it lists no segments")
        limits.check_size(path.name, fs, sum(length for _, length in segments))
        if len(segments) != declared:
            notices.append(f"The header declares {declared} segments but lists {len(segments)}.")
    else:
        if len(lines) < int(fields[0]) and not (lines and frames):  # Nothing to check the files against.
            raise ValueError(f"it declares {fields[0]} signals but describes {len(lines)}")
        signals = [_signal(line, path.stem) for line in lines[: int(fields[0])]]
        uncounted = filter(_describes_signal, lines[len(signals) : limits.MAX_CHANNELS])
        signals += [_signal(line, path.stem) for line in uncounted]
        if len(signals) != int(fields[0]):
            notices.append(f"{path.name} declares {fields[0]} signals but describes {len(signals)}.")
    return Header(
        path, fs, counter_fs, base_counter, frames or None, start,
        tuple(signals), tuple(segments), comments, tuple(notices), int(fields[0]), name,
    )  # fmt: skip


def _describes_signal(line: str) -> bool:
    return bool(_SIGNAL_LINE.match(line[:300]))


def _after_name(line: str, record: str) -> str:
    """The line with the record's name made one word, since people put spaces in file names."""
    return "_" + line.removeprefix(record) if " " in record and line.startswith(record) else line


def _count(text: str, what: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"the {what}, {text[:30]!r}, is not a whole number")
    return int(text)


def _rates(text: str) -> tuple[float, float, float]:
    found = _RATE.fullmatch(_DECIMAL_COMMA.sub(".", text[:100]))
    if not found:
        raise ValueError(f"the sampling rate, {text[:30]!r}, is not a number")
    fs, counter_fs, base_counter = (float(part or 0) for part in found.groups())
    if not math.isfinite(counter_fs + base_counter):
        raise ValueError("the counter is not a finite number")
    return fs, counter_fs if counter_fs > 0 else fs, base_counter


def _start(fields: list[str], path: Path) -> tuple[datetime | None, list[str]]:
    """The clock at the first sample. One that cannot be understood costs the clock, not the record."""
    if not fields:
        return None, []
    written = " ".join(fields)[:60]
    found = _TIME.fullmatch(fields[0].replace(",", "."))
    hours, minutes, seconds = (float(part or 0) for part in found.groups()) if found else (24, 0, 0)
    if hours >= 24 or minutes >= 60 or seconds >= 61:
        return None, [f"The start time in {path.name}, {written!r}, is not understood and is left out."]
    day, notices = _date(" ".join(fields[1:]))
    return at_clock(day, hours * 3600 + minutes * 60 + seconds), notices


def _date(text: str) -> tuple[date, list[str]]:
    if not text.strip("0/"):
        return UNDATED, []
    for day_first in (True, False):  # WFDB puts the day first; the other order only where that cannot be
        with suppress(ValueError):
            return parse_date(text, day_first), []
    return UNDATED, [f"The start date, {text[:40]!r}, is not understood and is left out."]


def _segment(line: str) -> tuple[str, int]:
    name, _, length = line.replace("\t", " ").rpartition(" ")
    if not name:
        raise ValueError(f"the segment line {line[:60]!r} has no length")
    return name.strip(), _count(length, "segment length")


def _signal(line: str, record: str) -> SignalSpec:
    spelled = _after_name(line, record)
    file, *fields = spelled.split()
    storage = _FORMAT.fullmatch(fields[0]) if fields else None
    scale = _GAIN.fullmatch(_DECIMAL_COMMA.sub(".", fields[1][:100]) if len(fields) > 1 else "0")
    if not storage or not scale:
        raise ValueError(f"the signal line {line[:60]!r} has no {'gain' if storage else 'format'}")
    numbers: list[int] = []
    while len(numbers) < min(5, len(fields) - 2) and _INTEGER.fullmatch(fields[2 + len(numbers)]):
        numbers.append(int(fields[2 + len(numbers)]))
    zero = numbers[1] if len(numbers) > 1 else 0
    gain, baseline = float(scale[1]), float(scale[2] or zero)
    samples_per_frame = int(storage[2] or 1) or 1
    if not (gain == 0 or 1e-12 < abs(gain) < 1e18) or not abs(baseline) < 1e18:
        raise ValueError(f"the gain {fields[1][:30]!r} is out of range")
    if samples_per_frame > _MAX_SAMPLES_PER_FRAME:
        raise ValueError(f"{samples_per_frame} samples a frame is over the limit of {_MAX_SAMPLES_PER_FRAME}")
    return SignalSpec(
        file=file if spelled == line else record + file[1:],
        format=int(storage[1]),
        samples_per_frame=samples_per_frame,
        skew=int(storage[3] or 0),
        offset=int(storage[4] or 0),
        gain=gain or _DEFAULT_GAIN,
        baseline=baseline,
        unit=(scale[3] or "") if gain else "uncalibrated",
        initial=numbers[2] if len(numbers) > 2 else zero,
        checksum=numbers[3] if len(numbers) > 3 else 0,
        name=" ".join(fields[2 + len(numbers) :]),
    )
