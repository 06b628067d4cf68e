"""The marks in a WFDB record's annotation files, other than its beats."""

from pathlib import Path

from abpview.records.events import Annotation
from abpview.records.formats.wfdb.header import Header

SUFFIXES = (".atr", ".alarm", ".alM", ".al", ".ann", ".evt")
_LARGEST_BYTES = 2**21
_ORDINARY = set("NLRB·.()ptu")
"""Normal beats and the landmarks of their waves."""


def read_annotations(header: Header, notices: list[str]) -> tuple[Annotation, ...]:
    """A file that cannot be read costs its marks, not the record."""
    marks: list[Annotation] = []
    for path in filter(Path.is_file, map(header.path.with_suffix, SUFFIXES)):
        if path.stat().st_size > _LARGEST_BYTES:
            notices.append(f"{path.name} is over the limit of 2 MB for annotations, and is left out.")
            continue
        try:
            marks += _read(path, header.fs)
        except Exception:  # the library has no error of its own for a damaged file
            notices.append(f"The annotations in {path.name} cannot be read, and are left out.")
    return tuple(sorted(marks, key=lambda mark: mark.time_s))


def _read(path: Path, fs: float) -> list[Annotation]:
    import wfdb  # slow to import, and most records have no annotations

    name = str(path.absolute().with_suffix(""))
    given = wfdb.rdann(name, path.suffix[1:], return_label_elements=["symbol", "description"])
    marks = []
    for sample, symbol, kind, note in zip(
        given.sample, given.symbol, given.description, given.aux_note, strict=True
    ):
        note = note.strip("\0 ")
        if note or symbol not in _ORDINARY:
            text = f"Rhythm: {note[1:]}" if note.startswith("(") else note or kind
            marks.append(
                Annotation(float(sample / (given.fs or fs)), text if isinstance(text, str) else "Mark")
            )
    return marks
