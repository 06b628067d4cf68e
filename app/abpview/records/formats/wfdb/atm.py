"""The pair that PhysioNet's ATM exports: a `.mat` file of samples, and an `.info` file for a header."""

import re
import struct
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.formats.recording import Recording
from abpview.records.formats.wfdb.header import parse_header
from abpview.records.formats.wfdb.reader import read_wfdb
from abpview.records.tables.text import decode

_SHAPE = re.compile(r"has (\d+) rows? \(signals?\) and (\d+) columns?")
_RATE = re.compile(r"Sampling frequency: *(\S+) *Hz")
_START = re.compile(r"Start: *\[([^\]\n]+)\]")
_ROW = re.compile(r"\d+\s+(.*?)\s+([-+\d][\d.eE+-]*)\s+([-+]?\d[\d.]*)(?:\s+(\D.*))?")
"""A signal's number, name, gain, base and unit. An editor may have turned the tabs into spaces."""
_LEVEL_4 = struct.Struct("<5i")
_LEVEL_4_FORMATS = {30: 16, 20: 32}
_LEVEL_5_OFFSET = 192
_LEVEL_5_FORMATS = {3: 16, 5: 32}


def is_export(path: Path) -> bool:
    """Many other files end in `.info`, and an export that has a header too is opened by that."""
    with suppress(OSError):
        alone = not path.with_suffix(".hea").exists()
        return alone and path.with_suffix(".mat").is_file() and bool(_SHAPE.search(_text(path)))
    return False


def read_export(path: Path) -> Recording:
    text, samples = _text(path), path.with_suffix(".mat")
    shape, rate, start = _SHAPE.search(text), _RATE.search(text), _START.search(text)
    if not shape or not rate:
        raise RecordError(f"{path.name} is not an .info file of PhysioNet's ATM: it gives no size and rate.")
    code, offset = _storage(samples)
    lines = [f"export {shape[1]} {rate[1]} {shape[2]} {start[1] if start else ''}"]
    rows = filter(None, (_ROW.fullmatch(line[:200].strip()) for line in text.splitlines()))
    for name, gain, base, unit in (row.groups("") for row in rows):
        lines.append(f"export.mat {code}+{offset} {gain}({base})/{unit.replace(' ', '')} 0 0 0 0 0 {name}")
    header = parse_header("\n".join(lines).encode(), path)
    signals = tuple(replace(spec, file=samples.name) for spec in header.signals)
    return read_wfdb(replace(header, signals=signals))


def _text(path: Path) -> str:
    with path.open("rb") as file:
        return decode(file.read(limits.MAX_HEADER_BYTES))


def _storage(path: Path) -> tuple[int, int]:
    """The WFDB format of the matrix in the file, and the byte at which it starts."""
    with path.open("rb") as file:
        head = file.read(_LEVEL_5_OFFSET).ljust(_LEVEL_5_OFFSET, b"\xff")
    kind, _, _, _, name_bytes = _LEVEL_4.unpack_from(head)
    if kind in _LEVEL_4_FORMATS and 0 < name_bytes < 64:
        return _LEVEL_4_FORMATS[kind], _LEVEL_4.size + name_bytes
    (kind,) = struct.unpack_from("<i", head, _LEVEL_5_OFFSET - 8)
    if head.startswith(b"MATLAB 5") and kind in _LEVEL_5_FORMATS:
        return _LEVEL_5_FORMATS[kind], _LEVEL_5_OFFSET
    raise RecordError(f"{path.name} is not as PhysioNet's ATM exports it, so its .info file does not apply.")
