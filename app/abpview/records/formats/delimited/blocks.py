"""A waveform table's cells as arrays, a block of lines at a time."""

import io
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from abpview.base.errors import RecordError
from abpview.records.formats.progress import report_progress
from abpview.records.tables.cells import is_number, parse_number
from abpview.records.tables.source import TextBlock
from abpview.records.tables.table import Table
from abpview.signals.signal import Floats, Ints

_LONGEST_TEXT = 64
_SHARE_OF_THE_WORK = 0.9


class CellBlock(NamedTuple):
    lines: Ints
    columns: dict[int, np.ndarray]
    """Numbers, NaN where missing; or text."""


class Unreadable:
    """A count, for each column, of the cells that are neither a value nor marked as missing."""

    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()
        self.first: dict[int, tuple[int, str]] = {}

    def add(self, column: int, line: int, fault: str, count: int = 1) -> None:
        self.counts[column] += count
        self.first.setdefault(column, (int(line), fault))


def cell_blocks(
    table: Table, numeric: Collection[int], textual: Collection[int], unreadable: Unreadable, restart: str
) -> Iterator[CellBlock]:
    """The columns asked for, with rows of empty cells too. `restart` is text that refuses the table."""
    for block in table.source.blocks():
        report_progress(block.share * _SHARE_OF_THE_WORK)
        block = _from_line(block, table.data_from_line)
        if restart and restart in block.text:
            line = block.first_line + block.text.count("\n", 0, block.text.index(restart))
            raise RecordError(
                f"{table.path.name}, line {line}: another block begins. Export one block to a file."
            )
        if not block.text.strip():
            continue
        cells = _quickly(table, block, numeric, textual) or _carefully(
            table, block, numeric, textual, unreadable
        )
        if cells:
            yield cells


def _from_line(block: TextBlock, line: int) -> TextBlock:
    skipped = line - block.first_line
    if skipped <= 0:
        return block
    pieces = block.text.split("\n", skipped)
    return block._replace(first_line=line, text=pieces[skipped] if len(pieces) > skipped else "")


def _quickly(
    table: Table, block: TextBlock, numeric: Collection[int], textual: Collection[int]
) -> CellBlock | None:
    """NumPy's own parser, several times quicker; None unless every line is a plain row."""
    text, delimiter = block.text.removesuffix("\n"), table.dialect.delimiter
    if table.dialect.quote in text or table.dialect.wrapped or "#" in text:
        return None
    if table.decimal == ",":
        if "." in text or delimiter == ",":
            return None
        text = text.replace(",", ".")
    if delimiter != " ":
        text = _with_empty_cells_marked(text, delimiter)
    kinds = dict.fromkeys(numeric, "f8") | dict.fromkeys(textual, f"U{_LONGEST_TEXT}")
    fields = [(str(index), kinds.get(index, "U1")) for index in range(len(table.header))]
    lines = text.split("\n")
    try:
        rows = np.loadtxt(lines, fields, comments=None, delimiter=delimiter.strip(" ") or None, ndmin=1)
    except ValueError:
        return None
    if len(rows) != len(lines):
        return None
    columns = {index: rows[str(index)] for index in numeric}
    columns |= {index: np.char.strip(rows[str(index)]) for index in textual}
    return CellBlock(block.first_line + np.arange(len(rows)), columns)


def _with_empty_cells_marked(text: str, delimiter: str) -> str:
    text = f"\n{text}\n"
    for before, after in (
        (delimiter, delimiter),
        (delimiter, delimiter),
        ("\n", delimiter),
        (delimiter, "\n"),
    ):
        text = text.replace(before + after, f"{before}nan{after}")
    return text[1:-1]


def _carefully(
    table: Table, block: TextBlock, numeric: Collection[int], textual: Collection[int], unreadable: Unreadable
) -> CellBlock | None:
    rows = list(table.cells_in(io.StringIO(block.text), block.first_line, keep_empty=True))
    if not rows:
        return None
    lines = [line for line, _ in rows]
    cells = list(zip(*(cells for _, cells in rows), strict=True))
    columns = {index: _numbers(table, index, cells[index], lines, unreadable) for index in numeric}
    columns |= {index: np.array(cells[index], f"U{_LONGEST_TEXT}") for index in textual}
    return CellBlock(np.array(lines), columns)


def _numbers(
    table: Table, column: int, cells: Sequence[str], lines: list[int], unreadable: Unreadable
) -> Floats:
    joined = "".join(cells)
    if "_" not in joined and not (table.decimal == "," and "." in joined):  # or `float` would misread them
        with suppress(ValueError):
            pointed = [cell.replace(",", ".") for cell in cells] if table.decimal == "," else cells
            return np.array([cell or "nan" for cell in pointed], float)
    known: dict[str, float] = {}
    for cell, line in zip(cells, lines, strict=True):
        if cell not in known:
            try:
                known[cell] = parse_number(cell, table.decimal)
            except ValueError as error:
                if is_number(cell) and "," in cell:
                    raise RecordError(f"{table.path.name}, line {line}: {error}.") from error
                unreadable.add(column, line, str(error))
    return np.array([known.get(cell, math.nan) for cell in cells])
