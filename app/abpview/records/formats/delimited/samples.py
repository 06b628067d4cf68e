"""One pass over a waveform table, which sorts its cells into series."""

from contextlib import suppress

import numpy as np

from abpview.base.errors import RecordError
from abpview.records import limits
from abpview.records.channels.names import role_of
from abpview.records.cuffs.names import cuff_part
from abpview.records.cuffs.readings import split_reading
from abpview.records.formats.delimited.blocks import CellBlock, Unreadable, cell_blocks
from abpview.records.formats.delimited.columns import CUFF_PARTS, SAMPLED, FirstCells, time_groups
from abpview.records.formats.delimited.series import SampleColumn, Series
from abpview.records.formats.delimited.stamps import StampReader
from abpview.records.tables.cells import is_missing, parse_number, split_unit
from abpview.records.tables.layout import PATIENT, SIGNAL, Layout
from abpview.records.tables.patients import patient_key
from abpview.records.tables.text import listed
from abpview.signals.signal import Floats, Ints

_MOST_UNREADABLE = 0.05


class SampleReader:
    """A series for each column of times; or, in a long table, for each name."""

    def __init__(self, layout: Layout, first_cells: list[FirstCells]) -> None:
        self._layout, self._table, self._columns = layout, layout.table, layout.columns
        self._unreadable = Unreadable()
        self._is_long = {"name", "value"} <= self._columns.keys()
        self._sampled = [self._columns["value"]] if self._is_long else layout.having(*SAMPLED, "value")
        self._times = layout.having("time")
        self._stamps = {
            index: StampReader(index, self._unreadable)
            for index in self._times
            if first_cells[index].is_stamped
        }
        self._series: dict[object, Series] = {}
        self.patient = self._table.units[self._columns[PATIENT]] if PATIENT in self._columns else ""
        """The one whose rows are read, if the table names any."""
        self._is_patient_chosen = bool(self.patient)
        self._last_patient = ""

    def read(self, restart: str, notices: list[str]) -> list[Series]:
        name = self._table.path.name
        if not self._sampled:
            raise self._layout.unclear(f"{name} has no column of samples.", "HEADING=ppg")
        textual = [*self._stamps, *self._layout.having("date", PATIENT, "name", "unit", "bp")]
        numeric = [index for index in (*self._sampled, *self._times) if index not in textual]
        rows = 0
        for block in cell_blocks(self._table, numeric, textual, self._unreadable, restart):
            block = self._own_rows(block)
            rows += len(block.lines)
            limits.check_loaded(name, rows * len(numeric))
            if len(block.lines):
                self._add_long(block) if self._is_long else self._add_wide(block)
        for series in self._series.values():
            series.columns = [column for column in series.columns if not self._holds_text(column)]
        found = [series for series in self._series.values() if series.count and series.columns]
        if not found:
            whose = f" of patient {self.patient}" if self._is_patient_chosen else ""
            raise RecordError(f"{name} has column names but no samples{whose}.")
        self._report_unreadable(found, notices)
        notices += [notice for series in found for notice in _missing_notices(series, name)]
        return found

    def _own_rows(self, block: CellBlock) -> CellBlock:
        if PATIENT not in self._columns:
            return block
        index = self._columns[PATIENT]
        cells = block.columns[index]
        firsts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
        is_own = []
        for cell in cells[firsts].tolist():
            self._last_patient = self._last_patient if is_missing(cell) else cell
            self.patient = self.patient or self._last_patient
            is_own.append(patient_key(self._last_patient) == patient_key(self.patient))
            if not (is_own[-1] or self._is_patient_chosen):
                cause = f"{self._table.path.name} holds several patients ({listed([self.patient, cell])})."
                raise self._layout.unclear(cause, f"{self._table.header[index]}={PATIENT}:ID")
        own = np.repeat(is_own, np.diff(firsts, append=len(cells)))
        return CellBlock(block.lines[own], {index: column[own] for index, column in block.columns.items()})

    def _add_wide(self, block: CellBlock) -> None:
        groups: dict = time_groups(self._table.header, self._times, self._sampled) or {None: self._sampled}
        for time_column, indices in groups.items():
            if time_column not in self._series:
                columns = [column for index in indices for column in self._wide_columns(index)]
                self._series[time_column] = Series(time_column, self._stamps.get(time_column), columns)
            values = [each for index in indices for each in _values_in(block.columns[index])]
            self._series[time_column].append(block.lines, *self._times_in(block, time_column), values)

    def _wide_columns(self, index: int) -> list[SampleColumn]:
        heading, meaning = self._table.header[index], self._layout.preview.uses[index].meaning
        name = heading if cuff_part(heading) else split_unit(heading)[0]
        parts = CUFF_PARTS if meaning == "bp" else [meaning]
        return [SampleColumn(index, name, self._table.units[index], part) for part in parts]

    def _add_long(self, block: CellBlock) -> None:
        time_column = self._columns.get("time")
        times, date_numbers = self._times_in(block, time_column)
        names, values = block.columns[self._columns["name"]], block.columns[self._sampled[0]]
        distinct, firsts = np.unique(names, return_index=True)
        for first, name in sorted(zip(firsts.tolist(), distinct.tolist(), strict=True)):
            if is_missing(name):
                continue
            if name not in self._series:
                limits.check_channels(self._table.path.name, len(self._series) + 1)
                stamps = None if time_column is None else self._stamps.get(time_column)
                self._series[name] = Series(time_column, stamps, [self._long_column(block, first)])
            own = names == name
            own_times = None if times is None else times[own]
            own_dates = None if date_numbers is None else date_numbers[own]
            self._series[name].append(block.lines[own], own_times, own_dates, [values[own]])

    def _long_column(self, block: CellBlock, row: int) -> SampleColumn:
        written, index = str(block.columns[self._columns["name"]][row]), self._sampled[0]
        name, unit = split_unit(written)
        if "unit" in self._columns and not is_missing(cell := str(block.columns[self._columns["unit"]][row])):
            unit = cell
        return SampleColumn(index, name, unit or self._table.units[index], cuff_part(written) or SIGNAL)

    def _times_in(self, block: CellBlock, column: int | None) -> tuple[Floats | None, Ints | None]:
        if column is None:
            return None, None
        if column not in self._stamps:
            return block.columns[column], None
        dates = block.columns[self._columns["date"]] if "date" in self._columns else None
        return self._stamps[column].read(block.columns[column], dates, block.lines)

    def _holds_text(self, column: SampleColumn) -> bool:
        """A column of comments may begin with hours of empty cells."""
        is_unknown = column.meaning == SIGNAL and not (self._is_long or role_of(column.name))
        return is_unknown and self._unreadable.counts[column.index] > column.present

    def _report_unreadable(self, found: list[Series], notices: list[str]) -> None:
        used = {*self._times, *(column.index for series in found for column in series.columns)}
        count = sum(self._unreadable.counts[index] for index in used)
        if not count:
            return
        line, fault = min(first for index, first in self._unreadable.first.items() if index in used)
        place = f"{self._table.path.name}, line {line}: {fault}."
        cells = sum(series.count * len(series.columns) for series in found)
        if count > max(_MOST_UNREADABLE * cells, 2 * len(self._table.header)):
            raise RecordError(f"{place} {count:,} cells are like it.")
        notices.append(f"{place} Such cells are taken as missing: {count:,}.")


def _values_in(cells: np.ndarray) -> list[Floats]:
    """Numbers as they are; of readings such as `120/80 (93)`, the three parts."""
    if cells.dtype.kind != "U":
        return [cells]
    distinct, places = np.unique(cells, return_inverse=True)
    parts = np.full((len(distinct), len(CUFF_PARTS)), np.nan)
    for index, cell in enumerate(distinct.tolist()):
        with suppress(ValueError):
            parts[index] = [parse_number(text) for text in split_reading(cell)]
    return list(parts[places].T)


def _missing_notices(series: Series, name: str) -> list[str]:
    notices = [
        f"In {column.name or 'a column'}, {marker:.{7 if marker % 1 else 10}g} is taken to mark a "
        f"missing sample: {count:,}."
        for column in series.columns
        for marker, count in column.markers.found().items()
    ]
    if empty := series.count - series.filled:
        notices.append(f"Rows of {name} without a value count as missing samples: {empty:,}.")
    return notices
