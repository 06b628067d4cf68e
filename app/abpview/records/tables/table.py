"""The one reader of delimited text, for waveforms, cuff readings, drugs and labels alike.

It finds the encoding, the delimiter, the decimal mark and the header by itself, passes over titles, blank
rows and comments, and streams the rows, so that a table need not fit in memory.
"""

import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.tables.cells import (
    DecimalMark,
    decimal_mark,
    is_missing,
    is_number,
    parse_number,
    split_unit,
)
from abpview.records.tables.text import detect_encoding, listed, words

_HEAD_BYTES = 2**16
_HEAD_ROWS = 200
_LONGEST_LINE = 2**20
_DELIMITERS = "\t;|, "
_PADDING = " \t\r\n\0\xa0\ufeff\x1a"
_NOT_DATA = re.compile(r"```.*|#(?:[# ].*)?|totals?:?|sum|:?-{3,}:?", re.IGNORECASE)
_WRAPPED = re.compile(r'"((?:[^"]|"")*[,;\t](?:[^"]|"")*)"[,;\s]*')
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

HeaderFinder = Callable[[list[list[str]]], int | None]
"""Given the first rows, the index of the header; -1 if data starts at once; None if it is not this table."""


class NotThisTableError(RecordError):
    """The file can be read, but the header that was looked for is not in it."""

    def __init__(self, message: str, first_row: Sequence[str] = (), binary: bool = False) -> None:
        super().__init__(message)
        self.first_row = first_row
        self.binary = binary


@dataclass(frozen=True)
class _Dialect:
    encoding: str
    delimiter: str
    quote: str
    wrapped: bool
    """A spreadsheet took each line for one cell, and put quotes around it."""

    def split(self, lines: Iterable[str], keep_empty: bool = False) -> Iterator[tuple[int, list[str]]]:
        """The line number and trimmed cells of every row that holds anything."""
        if self.wrapped:
            lines = map(_unwrap, lines)
        if self.delimiter == " ":
            lines = map(str.strip, lines)
        reader = csv.reader(lines, delimiter=self.delimiter, quotechar=self.quote, skipinitialspace=True)
        for row in reader:
            cells = [cell.strip(_PADDING) for cell in row]
            if any(cells) or (keep_empty and row):
                yield reader.line_num, cells


@dataclass(frozen=True)
class Table:
    path: Path
    header: tuple[str, ...]
    units: tuple[str, ...]
    """From a row below the header, or else from brackets in it; empty where not given."""
    decimal: DecimalMark
    _dialect: _Dialect
    _data_from_line: int

    @property
    def encoding(self) -> str:
        return self._dialect.encoding

    def cells(self, containing: str = "", keep_empty: bool = False) -> Iterator[tuple[int, list[str]]]:
        """Each data row's line number and cells, one cell per column.

        With `containing`, lines without that text are passed over unparsed, which is far quicker.
        With `keep_empty`, a row of empty cells counts, though a blank line still does not.
        """
        width = len(self.header)
        with _reading(self.path) as stream:
            lines = _lines(stream, self._dialect.encoding, self.path)
            if containing:
                lines = _only_containing(lines, containing, self._dialect.quote)
            for number, cells in self._dialect.split(lines, keep_empty):
                if number < self._data_from_line or (not cells[0][:1].isdigit() and _is_remark(cells)):
                    continue
                if len(cells) != width:
                    if not any(cells):
                        continue
                    if any(cells[width:]):
                        raise RecordError(
                            f"{self.path.name}, line {number}: there are more cells than the {width} "
                            "column names. If decimals have commas, separate the cells with semicolons."
                        )
                    cells = (cells + [""] * width)[:width]
                yield number, cells

    def rows(
        self, columns: Mapping[str, int], containing: str = "", filled: int | None = None
    ) -> Iterator["Row"]:
        """The data rows, with `columns` saying where each key's cell is. A repeated header is left out.

        With `filled`, so is every row whose cell in that column is empty.
        """
        header = list(self.header)
        for line, cells in self.cells(containing):
            if (filled is None or cells[filled]) and cells != header and not all(map(is_missing, cells)):
                yield Row(self, line, {key: cells[index] for key, index in columns.items()}, columns)


@dataclass(frozen=True)
class Row:
    table: Table
    line: int
    cells: Mapping[str, str]
    columns: Mapping[str, int]

    @property
    def place(self) -> str:
        return f"{self.table.path.name}, line {self.line}"

    def text(self, key: str) -> str:
        """The cell, or nothing if the table has no such column."""
        return self.cells.get(key, "")

    def heading(self, key: str) -> str:
        return self.table.header[self.columns[key]] if key in self.columns else ""

    def unit(self, key: str) -> str:
        return self.table.units[self.columns[key]] if key in self.columns else ""

    def number(self, key: str) -> float:
        """The cell's number, NaN if it is missing; `RecordError`, naming the line, if it is not one."""
        try:
            return parse_number(self.text(key), self.table.decimal)
        except ValueError as error:
            raise RecordError(f"{self.place}: {error}.") from error


def read_rows(path: Path, patterns: Mapping[str, str], required: Sequence[str]) -> Iterator[Row]:
    """The rows of the table that has the `required` columns; see `find_columns` for `patterns`."""
    finder = first_row_where(lambda cells: find_columns(cells, patterns).keys() >= set(required))
    table = open_table(path, finder, f"the columns {', '.join(required)}")
    return table.rows(find_columns(table.header, patterns))


def column_key(heading: str) -> str:
    """A column's name without case, spaces, punctuation or unit: `Start_Time (s)` gives starttime."""
    return "".join(words(split_unit(heading)[0][:200]))


def find_columns(header: Sequence[str], patterns: Mapping[str, str]) -> dict[str, int]:
    """For each key, the first column whose `column_key` matches the key's regular expression."""
    keys = [column_key(heading) for heading in header]
    return {
        key: index
        for key, pattern in patterns.items()
        for index in reversed(range(len(keys)))
        if re.fullmatch(pattern, keys[index])
    }


def first_row_where(is_header: Callable[[list[str]], bool]) -> HeaderFinder:
    return lambda rows: next((index for index, cells in enumerate(rows) if is_header(cells)), None)


def open_table(path: Path, find_header: HeaderFinder, expected: str) -> Table:
    """The table in a text file, gzipped or not. `expected` says what is looked for, in case it is absent."""
    with _reading(path) as stream:
        head = stream.read(_HEAD_BYTES)
        if head.startswith(_SPREADSHEETS):
            raise RecordError(f"{path.name} is a spreadsheet or an archive. Save the table as CSV.")
        trials = _trials(head)
    if not trials:
        raise RecordError(f"{path.name} is empty.")
    for dialect, rows in trials:
        found = find_header([cells for _, cells in rows])
        if found is not None:
            return _table(path, dialect, rows, found)
    if re.search(r"[\0-\x08\x0e-\x19]", head[:1024].decode(detect_encoding(head), errors="replace")):
        raise NotThisTableError(
            f"{path.name} is not a table of text, nor in a format that is known.", binary=True
        )
    first_row = trials[0][1][0][1]
    seen = listed([repr(cell[:30]) for cell in first_row], 8)
    raise NotThisTableError(f"{path.name} does not have {expected}. It begins with {seen}.", first_row)


def _table(path: Path, dialect: _Dialect, rows: list[tuple[int, list[str]]], found: int) -> Table:
    header = rows[found][1] if found >= 0 else [""] * len(rows[0][1])
    limits.check_channels(path.name, len(header))
    units = [split_unit(heading)[1] for heading in header]
    last_line, body = rows[found][0] if found >= 0 else 0, rows[found + 1 :]
    if found >= 0 and body and is_units_row(body[0][1]):
        (last_line, given), body = body[0], body[1:]
        units = [
            cell.strip("()[]-–") or unit
            for unit, cell in zip(units, given + units[len(given) :], strict=False)
        ]
    decimal = decimal_mark(cell for _, cells in body for cell in cells[:16] if "." in cell or "," in cell)
    if (
        decimal is None
        and dialect.delimiter == ";"
        and any("," in cell and is_number(cell) for _, cells in body for cell in cells)
    ):
        decimal = ","
    return Table(path, tuple(header), tuple(units), decimal, dialect, last_line + 1)


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row holds units: short words and no number, date or time."""
    return all(len(cell) < 32 and not re.match(r"[-+(\[]?[.,]?\d(?!/[a-z])", cell) for cell in cells) and any(
        re.search(r"[a-zA-Z%]", cell) and cell.lower() not in ("nan", "na", "n/a", "null") for cell in cells
    )


def _is_remark(cells: list[str]) -> bool:
    """A comment, a code fence or a row of totals."""
    return bool(_NOT_DATA.fullmatch(cells[0])) and not (
        cells[0].startswith("#") and any(map(is_number, cells[1:]))
    )


def _trials(head: bytes) -> list[tuple[_Dialect, list[tuple[int, list[str]]]]]:
    """The first rows under each delimiter, that which splits the most rows alike coming first."""
    encoding = detect_encoding(head)
    lines = io.StringIO(head.decode(encoding, errors="replace"), newline="").readlines()
    lines = lines[: -1 if len(head) == _HEAD_BYTES and len(lines) > 1 else None][: 2 * _HEAD_ROWS]
    wrapped = sum(bool(_WRAPPED.fullmatch(line)) for line in lines) > len(lines) / 2
    quote = (
        "'"
        if any(re.search(r"'[,;\t] ?'", line) for line in lines[:20])
        and (wrapped or not any('"' in line for line in lines))
        else '"'
    )
    scored = []
    for preference, delimiter in enumerate(_DELIMITERS):
        dialect = _Dialect(encoding, delimiter, quote, wrapped)
        rows = list(islice(dialect.split(lines), _HEAD_ROWS))
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        alike = max(widths.values(), default=0) / (2 if delimiter == " " else 1)
        if rows and (widths or delimiter == "\t"):
            scored.append((-alike, preference, dialect, rows))
    return [(dialect, rows) for _, _, dialect, rows in sorted(scored)]


def _only_containing(lines: Iterable[str], text: str, quote: str) -> Iterator[str]:
    """Other lines are blanked, so that numbering holds. A row that spans lines is kept whole."""
    within_cell = False
    for line in lines:
        crosses = quote in line and line.count(quote) % 2 == 1
        yield line if within_cell or crosses or text in line else ""
        within_cell ^= crosses


def _unwrap(line: str) -> str:
    found = _WRAPPED.fullmatch(line)
    return found[1].replace('""', '"') if found else line


def _lines(stream: IO[bytes], encoding: str, path: Path) -> Iterator[str]:
    with io.TextIOWrapper(stream, encoding, errors="replace", newline="") as text:
        total = 0
        while line := text.readline(_LONGEST_LINE):
            total += len(line)
            if len(line) == _LONGEST_LINE or total > limits.MAX_TEXT_BYTES:
                raise RecordError(f"{path.name} is over the limits for a table: 4 GB, and 1 MB a line.")
            yield line


@contextmanager
def _reading(path: Path) -> Iterator[IO[bytes]]:
    """The file's bytes, unzipped if need be, with every failure to read them as our own error."""
    try:
        if not path.is_file():
            raise RecordError(f"There is no file at {path}.")
        with path.open("rb") as raw:
            yield (
                io.BufferedReader(gzip.GzipFile(fileobj=raw)) if raw.peek(2).startswith(b"\x1f\x8b") else raw
            )
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise RecordError(f"{path.name} is a damaged or incomplete gzip file.") from error
    except (csv.Error, UnicodeError) as error:
        raise RecordError(f"{path.name} is not a table of text: {error}.") from error
    except OSError as error:
        raise RecordError(f"Cannot read {path}: {error.strerror or error}.") from error
