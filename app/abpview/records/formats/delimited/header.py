"""Where the samples of a waveform table begin, and whether a table holds waveforms at all."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.channels.names import role_of
from abpview.records.cuffs.columns import pressure_columns
from abpview.records.cuffs.names import cuff_part
from abpview.records.drugs.columns import is_drug_header
from abpview.records.formats.delimited.preamble import Preamble, read_preamble, stated_rate
from abpview.records.tables.cells import is_number
from abpview.records.tables.clock import is_stamp
from abpview.records.tables.headings import header_above_data, names_time
from abpview.records.tables.source import TextSource, sources_in
from abpview.records.tables.table import NotThisTableError, Table, open_table, table_in

_A_NUMBER = re.compile(r"%|bpm|^(?:bp|pulse|spo2)$", re.IGNORECASE)
_FEWEST_UNNAMED_ROWS = 500


def open_waveform_table(path: Path) -> tuple[Table, Preamble]:
    sources = sources_in(path)
    preamble = read_preamble(sources[0]) if len(sources) == 1 else None
    table = preamble and _under(preamble, sources[0])
    if not (preamble and table):
        table = open_table(path, [lambda rows: header_above_data(rows, _known_names)], "columns of samples")
        preamble = Preamble(fs=stated_rate(table.source.first_lines[: table.data_from_line - 1]))
    return _below_lengths(replace(table, trailing_text=True)), preamble


def _below_lengths(table: Table) -> Table:
    """AcqKnowledge puts each channel's count of samples under its heading, and nothing under the time."""
    for line, cells in islice(table.cells(), 1):
        counts = [cell.removesuffix(" samples") for cell in cells if cell]
        are_counts = (
            len(counts) > 1 and len(set(counts)) == 1 and counts[0].isdecimal() and len(counts[0]) > 2
        )
        if are_counts and (not cells[0] or re.fullmatch(r"CH\d+", table.header[0])):
            return replace(table, data_from_line=line + 1)
    return table


def _under(preamble: Preamble, source: TextSource) -> Table | None:
    """The table below a preamble, headed by its names; None if the rows do not fit them."""
    table = table_in(source, lambda rows: -1, preamble.last_line)
    if table is None:
        return None
    table = replace(table, data_from_line=preamble.last_line + 1, trailing_text=True)
    if not preamble.names:
        return replace(table, header=(source.path.name.split(".")[0],)) if len(table.header) == 1 else table
    rows = [cells for _, cells in islice(table.cells(), 20)]
    filled = [index for cells in rows for index, cell in enumerate(cells) if cell and cell[0] != "#"]
    leading = max(filled, default=0) + 1 - len(preamble.names)
    if not 0 <= leading <= 2:
        return None
    header = (*("time", "")[:leading], *preamble.names)
    units = (*(preamble.time_unit, "")[:leading], *preamble.units)
    return replace(table, header=header, units=units)


def _known_names(cells: Sequence[str]) -> int:
    return sum(len(cell) < 80 and bool(role_of(cell) or names_time(cell)) for cell in cells[:64])


def is_side_table(header: Sequence[str]) -> bool:
    """Cuff readings, numerics or drugs, with no column that could be a waveform."""
    has_waves = any(role_of(name) and not _A_NUMBER.search(name) for name in header)
    parts = set(pressure_columns(header))
    has_pair = "bp" in parts and not any("pressure" in name.lower() for name in header)
    has_readings = has_pair or {"sys", "dia"} <= parts or any(map(cuff_part, header))
    return not has_waves and (has_readings or is_drug_header(header))


def may_hold_waveforms(path: Path) -> bool:
    """Whether a folder's listing should have this table. One that is damaged is listed, to be reported."""
    try:
        table, preamble = open_waveform_table(path)
        if is_side_table(table.header):
            return False
        if preamble.names or any(map(role_of, table.header)):
            return True
        rows = [cells for _, cells in islice(table.cells(), _FEWEST_UNNAMED_ROWS)]
        if len(rows) < _FEWEST_UNNAMED_ROWS:
            return False
        is_long = any(role_of(cell) for cells in rows[-8:] for cell in cells if not is_number(cell))
        return is_long or all(is_number(cell) or is_stamp(cell) for cell in rows[-1] if cell)
    except NotThisTableError as error:
        return ".txt" not in path.name.lower() and (error.binary or _known_names(error.first_row) >= 2)
    except RecordError:
        return ".txt" not in path.name.lower()
