"""A guess at what each column of a waveform table holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from abpview.base.errors import RecordError
from abpview.records.channels.names import ROLES, role_of
from abpview.records.cuffs.names import PressureName, cuff_part, pressure_name
from abpview.records.tables.cells import is_missing, is_number, split_unit
from abpview.records.tables.clock import is_date, is_stamp, time_unit_s
from abpview.records.tables.headings import (
    LONG_TABLE,
    column_key,
    find_columns,
    heading_words,
    mentions_time,
    names_date,
    names_time,
)
from abpview.records.tables.layout import IGNORE, PATIENT, SIGNAL
from abpview.records.tables.patients import names_patient
from abpview.records.tables.table import Table

CUFF_PARTS = ("sys", "dia", "map")
SAMPLED = (SIGNAL, *ROLES, *CUFF_PARTS, "bp")
"""The meanings of columns that hold samples."""

_COUNTER = re.compile(r"unnamed\d*|index|idx|i|n|no|nr|row|id|frame|sample(?:s|no|number|index|interval)?")
_SURELY_NAMES = re.compile(r"signal|channel|param|track|lead|wave|kanal")
_LOOKED_AT = 2000
_TESTED = 100
_FEWEST_STEADY = 50


@dataclass
class FirstCells:
    """A column's heading and its first cells."""

    index: int
    heading: str
    unit: str
    cells: tuple[str, ...]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_missing(cell)]

    @cached_property
    def is_numeric(self) -> bool:
        """An empty column counts, since its samples may begin later."""
        return sum(map(is_number, self.filled[:_TESTED])) >= len(self.filled[:_TESTED]) / 2

    @cached_property
    def is_stamped(self) -> bool:
        return sum(map(is_stamp, self.filled[:_TESTED])) > len(self.filled[:_TESTED]) / 2

    @cached_property
    def numbers(self) -> np.ndarray:
        """Empty unless every cell is a plain number."""
        try:
            return np.array([cell.replace(",", ".") for cell in self.filled], float).clip(-1e30, 1e30)
        except ValueError:
            return np.empty(0)

    @property
    def rises(self) -> bool:
        """As a count or a time does."""
        steps = np.diff(self.numbers)
        return bool((steps >= 0).all() and steps.sum() > 0)

    @property
    def rises_steadily(self) -> bool:
        steps = np.diff(self.numbers)
        if len(steps) < _FEWEST_STEADY or not self.rises:
            return False
        return bool(np.mean(np.abs(steps - np.median(steps)) < np.median(steps) / 2) > 0.9)


def first_cells(table: Table) -> list[FirstCells]:
    rows = [cells for _, cells in islice(table.cells(), _LOOKED_AT)]
    if not rows:
        raise RecordError(f"{table.path.name} has column names but no samples.")
    columns = zip(table.header, table.units, zip(*rows, strict=True), strict=True)
    return [FirstCells(index, *fields) for index, fields in enumerate(columns)]


def guess_columns(columns: list[FirstCells]) -> list[str]:
    """Columns of text, and one that only counts the rows, are not used."""
    meanings = [_plain_meaning(column) for column in columns]
    counter = next((column for column in columns if _counts_rows(column)), None)
    if counter:
        meanings[counter.index] = IGNORE
    times = _time_columns(columns) or _unnamed_time(columns, counter)
    times += [
        column for column in columns if times and column not in times and _is_namesake(column, times[0])
    ]
    for column in times:
        meanings[column.index] = IGNORE
    for index in _in_use(times, columns, meanings):
        meanings[index] = "time"
    _mark_long_table(columns, meanings)
    for role in ROLES:
        named = [
            (role_of(column.heading), column.index) for column in columns if meanings[column.index] == SIGNAL
        ]
        if ranked := sorted((found[1], index) for found, index in named if found and found[0] == role):
            meanings[ranked[0][1]] = role
    return meanings


def _plain_meaning(column: FirstCells) -> str:
    if names_date(column.heading) and column.filled and is_date(column.filled[0]):
        return "date"
    if names_patient(column.heading):
        return PATIENT
    if part := column.is_numeric and cuff_part(column.heading):
        return part
    is_whole_reading = not column.filled or "/" in column.filled[0]
    if is_whole_reading and pressure_name(column.heading) == PressureName("bp", "cuff"):
        return "bp"
    has_samples = column.is_numeric and bool(column.heading or column.filled)
    is_labels = len(column.filled) > _TESTED and not any(map(is_number, set(column.filled)))
    return SIGNAL if has_samples or (role_of(column.heading) and not is_labels) else IGNORE


def _counts_rows(column: FirstCells) -> bool:
    is_unnamed_first = not column.heading and column.index == 0
    return (is_unnamed_first or bool(_COUNTER.fullmatch(column_key(column.heading)))) and column.rises


def _time_columns(columns: list[FirstCells]) -> list[FirstCells]:
    """Best first: clock times, then numbers under a heading of time, then the odd clock time in a comment."""
    ranked = []
    for column in columns:
        is_named = mentions_time(column.heading)
        if column.is_stamped:
            is_full = len(column.filled) > len(column.cells) / 2
            ranked.append((0 if is_full else 3 if is_named else 4, column.index))
        elif column.filled and column.is_numeric and names_time(column.heading):
            ranked.append((1, column.index))
        elif (is_named or time_unit_s(split_unit(column.heading)[0], column.unit)) and column.rises:
            ranked.append((2, column.index))
    return [columns[index] for _, index in sorted(ranked)]


def _unnamed_time(columns: list[FirstCells], counter: FirstCells | None) -> list[FirstCells]:
    """No waveform climbs evenly for long, so such a column is the time under whatever heading."""
    if counter and not counter.heading:
        return [counter]
    unknown = [column for column in columns[:2] if column is not counter and not role_of(column.heading)]
    return [column for column in unknown if column.rises_steadily and not _steps_by_one(column)][:1]


def _is_namesake(column: FirstCells, times: FirstCells) -> bool:
    """As `x2` is of `x1`."""
    stems = {column_key(each.heading).rstrip("0123456789") for each in (column, times)}
    return len(stems) == 1 and column.rises_steadily


def _steps_by_one(column: FirstCells) -> bool:
    return bool(np.median(np.diff(column.numbers)) == 1)


def _in_use(times: list[FirstCells], columns: list[FirstCells], meanings: list[str]) -> list[int]:
    """The best column of times; or several on the same clock, if each has signals of its own."""
    alike = [column.index for column in times if column is times[0] or _is_same_clock(column, times[0])]
    signals = [index for index, meaning in enumerate(meanings) if meaning in SAMPLED]
    groups = time_groups([column.heading for column in columns], sorted(alike), signals)
    return list(groups) if len(groups) > 1 else alike[:1]


def time_groups(header: Sequence[str], times: list[int], signals: list[int]) -> dict[int, list[int]]:
    """The signals of each column of times: those that it names, or else those that follow it.

    In a table that begins with a signal and ends with times, it is those that come before it.
    """
    if not times or not signals:
        return {}
    times_come_last = signals[0] < times[0] and signals[-1] < times[-1]
    groups: dict[int, list[int]] = {}
    for signal in signals:
        name = set(heading_words(split_unit(header[signal])[0]))
        naming = [index for index in times if name and name < set(heading_words(header[index]))]
        before, after = (
            [index for index in times if index < signal],
            [index for index in times if index > signal],
        )
        beside = after[0] if times_come_last or not before else before[-1]
        groups.setdefault(naming[0] if naming else beside, []).append(signal)
    return groups


def _is_same_clock(one: FirstCells, other: FirstCells) -> bool:
    """A device's uptime beside the time of day is another clock, not another channel's times."""
    if one.is_stamped or other.is_stamped:
        return one.is_stamped and other.is_stamped and len(one.filled) > 1
    if not (len(one.numbers) and len(other.numbers)):
        return False
    reach = max(np.ptp(one.numbers), np.ptp(other.numbers))
    return bool(abs(one.numbers[0] - other.numbers[0]) <= 100 * reach)


def _mark_long_table(columns: list[FirstCells], meanings: list[str]) -> None:
    """A table with a row for each sample has one column of values, and one that says what they are of."""
    headed = find_columns([column.heading for column in columns], LONG_TABLE)
    signals = [index for index, meaning in enumerate(meanings) if meaning == SIGNAL]
    value = headed.get("value", signals[0] if len(signals) == 1 else None)
    if value is None:
        return
    times = columns[meanings.index("time")].cells if "time" in meanings else None
    for column in columns:
        is_text = meanings[column.index] == IGNORE and not (column.is_numeric or column.is_stamped)
        is_headed = column.index == headed.get("name")
        if column.index in (value, headed.get("unit")) or not (is_text or is_headed):
            continue
        names = set(column.filled)
        is_known = is_text and any(role_of(name) for name in list(names)[:_TESTED])
        shares_times = times is not None and len(set(zip(times, column.cells, strict=True))) > 1.5 * len(
            set(times)
        )
        is_sure = (
            is_headed and bool(_SURELY_NAMES.search(column_key(column.heading))) and len(names) < _TESTED
        )
        is_long = is_known or is_sure or (shares_times and len(names) < _TESTED)
        if (is_known and shares_times) if role_of(columns[value].heading) else is_long:
            for index in signals:
                meanings[index] = IGNORE
            meanings[column.index], meanings[value] = "name", "value"
            if "unit" in headed:
                meanings[headed["unit"]] = "unit"
            return
