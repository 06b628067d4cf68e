"""A table's text: where it comes from, and how its lines split into cells."""

import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.tables.text import detect_encoding
from abpview.records.tables.workbook import read_sheets

_HEAD_BYTES = 2**16
_HEAD_ROWS = 200
_BLOCK_CHARACTERS = 2**18
_LONGEST_LINE = 2**20
_DELIMITERS = "\t;|, "
_PADDING = " \t\r\n\0\xa0\ufeff\x1a"
_WRAPPED = re.compile(r'"((?:[^"]|"")*[,;\t](?:[^"]|"")*)"[,;\s]*')
_ZIP, _GZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"

NumberedRow = tuple[int, list[str]]
"""A row's line number and its cells."""


class TextBlock(NamedTuple):
    """Whole lines, each ended by a line feed alone."""

    first_line: int
    text: str
    share: float
    """Of the file, how much has been read."""


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    quote: str = '"'
    wrapped: bool = False
    """A spreadsheet took each line for one cell, and put quotes around it."""

    def split(
        self, lines: Iterable[str], first_line: int = 1, keep_empty: bool = False
    ) -> Iterator[NumberedRow]:
        """The trimmed cells of every row that holds anything."""
        if self.wrapped:
            lines = map(_unwrap, lines)
        if self.delimiter == " ":
            lines = map(str.strip, lines)
        reader = csv.reader(lines, delimiter=self.delimiter, quotechar=self.quote, skipinitialspace=True)
        for row in reader:
            cells = [cell.strip(_PADDING) for cell in row]
            if any(cells) or (keep_empty and row):
                yield first_line + reader.line_num - 1, cells


@dataclass(frozen=True)
class TextSource:
    """A text file, gzipped or not, or one sheet of a workbook."""

    path: Path
    encoding: str
    first_lines: tuple[str, ...] = field(repr=False)
    sheet: str = ""
    content: bytes | None = field(default=None, repr=False)
    """Of a sheet."""

    def blocks(self) -> Iterator[TextBlock]:
        with _opened(self.path, self.content) as (stored, unzipped):
            size = self.path.stat().st_size if self.content is None else len(self.content)
            with io.TextIOWrapper(unzipped, self.encoding, errors="replace") as stream:
                line, characters = 1, 0
                while text := stream.read(_BLOCK_CHARACTERS):
                    rest_of_line = stream.readline(_LONGEST_LINE)
                    text += rest_of_line
                    characters += len(text)
                    if len(rest_of_line) == _LONGEST_LINE or characters > limits.MAX_TEXT_BYTES:
                        raise RecordError(
                            f"{self.path.name} is over the limits for a table: 4 GB, and 1 MB a line."
                        )
                    yield TextBlock(line, text, stored.tell() / max(size, 1))
                    line += text.count("\n")

    def trials(self, after_line: int = 0) -> list[tuple[Dialect, list[NumberedRow]]]:
        """The first rows under each delimiter, that which splits the most rows alike coming first."""
        lines = self.first_lines[after_line:]
        scored = []
        for preference, dialect in enumerate([Dialect("\t")] if self.sheet else _dialects(lines)):
            with as_record_error(self.path):
                rows = list(islice(dialect.split(lines, after_line + 1), _HEAD_ROWS))
            widths = Counter(len(cells) for _, cells in rows if len(cells) > 1 and cells[0][:1] != "#")
            alike = max(widths.values(), default=0) / (2 if dialect.delimiter == " " else 1)
            splits = alike >= max(len(rows) / 20, 1)
            if rows and (splits or dialect.delimiter == "\t"):
                scored.append((-alike if splits else 0, preference, dialect, rows))
        return [(dialect, rows) for _, _, dialect, rows in sorted(scored)]


def sources_in(path: Path) -> list[TextSource]:
    """The file itself, or each of its sheets."""
    with _opened(path, None) as (_, stream):
        head = stream.read(_HEAD_BYTES)
    if head.startswith(_OLD_WORKBOOK):
        raise RecordError(
            f"{path.name} is a workbook in the old .xls format, or one with a password. "
            "Save the table as CSV or .xlsx."
        )
    if head.startswith(_ZIP):
        return [
            TextSource(path, "utf-8", _whole_lines(content[:_HEAD_BYTES], "utf-8"), title, content)
            for title, content in read_sheets(path).items()
        ]
    encoding = detect_encoding(head)
    return [TextSource(path, encoding, _whole_lines(head, encoding))]


@contextmanager
def as_record_error(path: Path) -> Iterator[None]:
    """Turns every failure to read or split the text into our own error."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise RecordError(f"{path.name} is a damaged or incomplete gzip file.") from error
    except (csv.Error, UnicodeError) as error:
        raise RecordError(f"{path.name} is not a table of text: {error}.") from error
    except OSError as error:
        raise RecordError(f"Cannot read {path}: {error.strerror or error}.") from error


@contextmanager
def _opened(path: Path, content: bytes | None) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The bytes as they are stored, and the same unzipped."""
    with as_record_error(path):
        if not path.is_file():
            raise RecordError(f"There is no file at {path}.")
        with path.open("rb") if content is None else io.BytesIO(content) as stored:
            is_zipped = stored.read(len(_GZIP)) == _GZIP
            stored.seek(0)
            yield stored, io.BufferedReader(gzip.GzipFile(fileobj=stored)) if is_zipped else stored


def _whole_lines(head: bytes, encoding: str) -> tuple[str, ...]:
    lines = io.StringIO(head.decode(encoding, errors="replace"), newline=None).readlines()
    if len(head) == _HEAD_BYTES and len(lines) > 1:
        lines.pop()
    return tuple(lines[: 2 * _HEAD_ROWS])


def _dialects(lines: tuple[str, ...]) -> list[Dialect]:
    wrapped = sum(bool(_WRAPPED.fullmatch(line)) for line in lines) > len(lines) / 2
    has_single_quotes = any(re.search(r"'[,;\t] ?'", line) for line in lines[:20])
    has_double_quotes = not wrapped and any('"' in line for line in lines)
    quote = "'" if has_single_quotes and not has_double_quotes else '"'
    return [Dialect(delimiter, quote, wrapped) for delimiter in _DELIMITERS]


def _unwrap(line: str) -> str:
    found = _WRAPPED.fullmatch(line)
    return found[1].replace('""', '"') if found else line
