"""The marks in a WFDB record's annotation files, other than its beats."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from abpview.records.events import Annotation
from abpview.records.formats.wfdb.header import Header

SUFFIXES = (".atr", ".alarm", ".alM", ".al", ".ann", ".evt")
_LARGEST_BYTES = 2**21
_SKIP, _TEXT = 59, 63
"""Codes from the one to the other are not marks: they move the time, or add to the mark before."""
_ORDINARY = {0, 1, 2, 3, 24, 25, 27, 29, 39, 40}
"""Normal beats and the landmarks of their waves."""
_MEANINGS = {
    4: "Aberrated atrial premature beat",
    5: "Premature ventricular contraction",
    6: "Fusion of ventricular and normal beat",
    7: "Junctional premature beat",
    8: "Atrial premature contraction",
    9: "Supraventricular ectopic beat",
    10: "Ventricular escape beat",
    11: "Junctional escape beat",
    12: "Paced beat",
    13: "Unclassifiable beat",
    14: "Signal quality change",
    16: "QRS-like artifact",
    18: "ST change",
    19: "T-wave change",
    20: "Systole",
    21: "Diastole",
    22: "Comment",
    23: "Measurement",
    26: "Non-conducted pacer spike",
    28: "Rhythm change",
    30: "Learning",
    31: "Ventricular flutter wave",
    32: "Start of ventricular flutter or fibrillation",
    33: "End of ventricular flutter or fibrillation",
    34: "Atrial escape beat",
    35: "Supraventricular escape beat",
    37: "Non-conducted P wave",
    38: "Fusion of paced and normal beat",
    41: "R-on-T premature ventricular contraction",
}
_RESOLUTION = re.compile(r"## time resolution: ([1-9]\d{0,8}(?:\.\d*)?)")
_DEFINITION = re.compile(r"(\d\d?) \S+ (.+)")


@dataclass
class _Entry:
    tick: int
    code: int
    note: str = ""


def read_annotations(header: Header, notices: list[str]) -> tuple[Annotation, ...]:
    """A file that cannot be read costs its marks, not the record."""
    marks: list[Annotation] = []
    for path in filter(Path.is_file, map(header.path.with_suffix, SUFFIXES)):
        if path.stat().st_size > _LARGEST_BYTES:
            notices.append(f"{path.name} is over the limit of 2 MB for annotations, and is left out.")
            continue
        try:
            marks += _marks(_entries(path.read_bytes()), header.fs)
        except (OSError, struct.error):
            notices.append(f"The annotations in {path.name} cannot be read, and are left out.")
    return tuple(sorted(marks, key=lambda mark: mark.time_s))


def _entries(data: bytes) -> list[_Entry]:
    """Each word holds a code of 6 bits and the ticks since the last entry. A word of zero ends the file."""
    entries: list[_Entry] = []
    at = tick = 0
    while data and (word := struct.unpack_from("<H", data, at)[0]):
        code, value = divmod(word, 1024)
        at += 2
        if code == _SKIP:
            high, low = struct.unpack_from("<hH", data, at)
            tick, at = tick + high * 65536 + low, at + 4
        elif code == _TEXT:
            if entries:
                entries[-1].note = data[at : at + value].decode(errors="replace").strip("\0 ")
            at += value + value % 2
        elif code < _SKIP:
            tick += value
            entries.append(_Entry(tick, code))
    return entries


def _marks(entries: list[_Entry], fs: float) -> list[Annotation]:
    """Notes at tick 0 may give the file's own rate and its own codes."""
    marks, own_meanings, defining = [], {}, False
    for entry in entries:
        note = entry.note
        if entry.tick == 0 and (defining or note.startswith("## ")):
            if resolution := _RESOLUTION.match(note):
                fs = float(resolution[1])
            elif definition := _DEFINITION.match(note):
                own_meanings[int(definition[1])] = definition[2]
            else:
                defining = note == "## annotation type definitions"
        elif note or entry.code in own_meanings or entry.code not in _ORDINARY:
            meaning = own_meanings.get(entry.code) or _MEANINGS.get(entry.code, "Mark")
            text = f"Rhythm: {note[1:]}" if note.startswith("(") else note or meaning
            marks.append(Annotation(entry.tick / fs, text))
    return marks
