"""The one reader of tables, for waveforms, cuff readings, drugs and labels alike.

It finds the encoding, the delimiter, the decimal mark and the header by itself, passes over titles, blank
rows and comments, and streams the rows, so that a table need not fit in memory.
"""

import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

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
from abpview.records.tables.headings import (
    HeaderFinder,
    column_key,
    find_columns,
    first_row_where,
    is_remark,
    is_units_row,
    known_units,
)
from abpview.records.tables.source import Dialect, NumberedRow, TextSource, as_record_error, sources_in
from abpview.records.tables.text import listed, words

__all__ = ["NotThisTableError", "Row", "Table", "column_key", "open_table", "read_rows", "table_in"]

_MOST_UNIT_ROWS = 3


class NotThisTableError(RecordError):
    """The file can be read, but the header that was looked for is not in it."""

    def __init__(self, message: str, first_row: Sequence[str] = (), binary: bool = False) -> None:
        super().__init__(message)
        self.first_row = first_row
        self.binary = binary


@dataclass(frozen=True)
class Table:
    source: TextSource
    dialect: Dialect
    header: tuple[str, ...]
    units: tuple[str, ...]
    """From a row below the header, or else from brackets in it; empty where not given."""
    decimal: DecimalMark
    data_from_line: int
    trailing_text: bool = False
    """Whether text after the last column is passed over. Otherwise it shows that the cells are astray."""

    @property
    def path(self) -> Path:
        return self.source.path

    def cells(self, containing: str = "") -> Iterator[NumberedRow]:
        """Each data row, with one cell per column.

        With `containing`, lines without that text are passed over unparsed, which is far quicker.
        """
        lines: Iterable[str] = (line for block in self.source.blocks() for line in io.StringIO(block.text))
        if containing:
            lines = _only_containing(lines, containing, self.dialect.quote)
        return self.cells_in(lines, 1)

    def cells_in(
        self, lines: Iterable[str], first_line: int, keep_empty: bool = False
    ) -> Iterator[NumberedRow]:
        """The data rows among `lines`. With `keep_empty`, a row of empty cells counts, but no blank line."""
        header = list(self.header)
        with as_record_error(self.path):
            for number, cells in self.dialect.split(lines, first_line, keep_empty):
                if number < self.data_from_line or (not cells[0][:1].isdigit() and is_remark(cells)):
                    continue
                if len(cells) != len(header):
                    if not any(cells):
                        continue
                    cells = self._fitted(cells, number)
                if cells != header or not any(header):
                    yield number, cells

    def rows(self, columns: Mapping[str, int], containing: str = "") -> Iterator["Row"]:
        """The data rows that hold anything, with `columns` saying where each key's cell is."""
        for line, cells in self.cells(containing):
            if not all(map(is_missing, cells)):
                yield Row(self, line, {key: cells[index] for key, index in columns.items()}, columns)

    def _fitted(self, cells: list[str], line: int) -> list[str]:
        width = len(self.header)
        beyond = [cell for cell in cells[width:] if cell]
        if beyond and (is_number(beyond[0]) or not self.trailing_text):
            raise RecordError(
                f"{self.path.name}, line {line}: there are more cells than the {width} "
                "column names. If decimals have commas, separate the cells with semicolons."
            )
        return (cells + [""] * width)[:width]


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
    table = open_table(path, [finder], f"the columns {', '.join(required)}")
    return table.rows(find_columns(table.header, patterns))


def open_table(
    path: Path, finders: Sequence[HeaderFinder], expected: str, sheet_names: Collection[str] = ()
) -> Table:
    """The table under the header that the first successful finder points to. `expected` describes it.

    If several sheets of a workbook hold such a table, one must be named by a word of `sheet_names`.
    """
    sources = sources_in(path)
    for finder in finders:
        tables = [table for source in sources if (table := table_in(source, finder))]
        if len(tables) > 1:
            return _named_sheet(tables, sheet_names)
        if tables:
            return tables[0]
    first_rows = [rows[0][1] for source in sources for _, rows in source.trials()]
    if not first_rows:
        raise RecordError(f"{path.name} is empty.")
    if re.search(r"[\0-\x08\x0e-\x19]", "".join(sources[0].first_lines)[:1024]):
        message = f"{path.name} is not a table of text, nor in a format that is known."
        raise NotThisTableError(message, binary=True)
    seen = listed([repr(cell[:30]) for cell in first_rows[0]], 20)
    raise NotThisTableError(f"{path.name} does not have {expected}. It begins with {seen}.", first_rows[0])


def table_in(source: TextSource, find_header: HeaderFinder, after_line: int = 0) -> Table | None:
    for dialect, rows in source.trials(after_line):
        found = find_header([cells for _, cells in rows])
        if found is not None:
            return _table(source, dialect, rows, found)
    return None


def _named_sheet(tables: list[Table], names: Collection[str]) -> Table:
    """A ward may keep a sheet for each patient, so the first will not do."""
    wanted = [f" {' '.join(words(name))} " for name in names]
    named = [
        each for each in tables if any(name in f" {' '.join(words(each.source.sheet))} " for name in wanted)
    ]
    if len(named) != 1:
        titles = listed([repr(each.source.sheet) for each in tables], 8)
        advice = "Name one after the record or its patient, or save it" if names else "Save the one you mean"
        raise RecordError(
            f"{tables[0].path.name} has several sheets that could be meant: {titles}. {advice} alone."
        )
    return named[0]


def _table(source: TextSource, dialect: Dialect, rows: list[NumberedRow], found: int) -> Table:
    body = rows[found + 1 :]
    if found >= 0:
        last_line, header = rows[found]
        if (
            header[0] in ("#", "%") and body and len(header) > len(body[0][1])
        ):  # It marks a comment, not a column.
            header = header[1:]
    else:
        width = len(rows[len(rows) // 2][1])
        first_line = next(line for line, cells in rows if len(cells) == width)
        last_line, header = first_line - 1, [""] * width
    limits.check_channels(source.path.name, len(header))
    unit_rows: list[list[str]] = []
    while found >= 0 and body and is_units_row(body[0][1]) and len(unit_rows) < _MOST_UNIT_ROWS:
        last_line, cells = body.pop(0)
        unit_rows.append([] if is_remark(cells) else cells)
    units = [split_unit(heading)[1] for heading in header]
    for index, cell in enumerate(max(unit_rows, key=known_units, default=[])[: len(header)]):
        units[index] = cell.strip("()[]-–") or units[index]
    decimal = None if source.sheet else _decimal(body, dialect)
    return Table(source, dialect, tuple(header), tuple(units), decimal, last_line + 1)


def _decimal(body: list[NumberedRow], dialect: Dialect) -> DecimalMark:
    marked = [cell for _, cells in body for cell in cells[:16] if "." in cell or "," in cell]
    if mark := decimal_mark(marked):
        return mark
    has_commas = any("," in cell and is_number(cell) for _, cells in body for cell in cells)
    return "," if dialect.delimiter == ";" and has_commas else None


def _only_containing(lines: Iterable[str], text: str, quote: str) -> Iterator[str]:
    """Other lines are blanked, so that numbering holds. A row that spans lines is kept whole."""
    within_cell = False
    for line in lines:
        crosses = quote in line and line.count(quote) % 2 == 1
        yield line if within_cell or crosses or text in line else ""
        within_cell ^= crosses
