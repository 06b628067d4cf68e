"""Cuff readings from a table that a person or a monitor keeps."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Literal

from abpview.base.errors import RecordError
from abpview.records.cuffs.columns import (
    doubts_about_columns,
    guess_cuff_columns,
    holds_readings,
    is_cuff_header,
    pressure_columns,
    with_grouped_headings,
    with_source_column,
    with_suggestions,
)
from abpview.records.cuffs.monitor import marked_if_derived
from abpview.records.cuffs.names import origin_of, pressure_name, pressure_unit, says_derived
from abpview.records.cuffs.readings import (
    UNIT_IN_CELL,
    make_reading,
    mmhg_in,
    split_reading,
    within_record,
    without_repeats,
)
from abpview.records.events import CuffReading
from abpview.records.tables.cells import is_missing, parse_number
from abpview.records.tables.clock import Clock
from abpview.records.tables.guessing import open_side_table, with_time_column
from abpview.records.tables.layout import CUFFS, IGNORE, ColumnChoices, Layout, TimeFormError
from abpview.records.tables.patients import Owner, own_rows, with_patient_columns
from abpview.records.tables.table import Row, Table
from abpview.records.tables.text import listed, words
from abpview.records.tables.time_forms import with_time_form
from abpview.records.tables.times import read_times

_PRESSURES = ("sys", "dia", "map", "bp")
_REPEATS_WITHIN_S = 65
"""A monitor's trend export restates the last reading at least once a minute."""
_MOST_LISTED = 5
_BY_HAND = {"measured", "manual", "typed"}


def open_cuff_table(path: Path, owner: Owner) -> Table:
    return with_grouped_headings(
        open_side_table(path, is_cuff_header, "the columns time, sys and dia", owner)
    )


def read_cuff_table(
    table: Table, clock: Clock, owner: Owner, choices: ColumnChoices, notices: list[str]
) -> tuple[CuffReading, ...]:
    """The readings that bear on the record. A row that cannot be right is left out, with a notice."""
    name = table.path.name
    guessed = with_source_column(table, with_time_column(table, guess_cuff_columns(table.header), "time"))
    layout = choices.lay_out(CUFFS, table, with_patient_columns(table, guessed, owner), notices)
    _check_columns(layout)
    with layout.open_to_correction():
        rows = _without_the_line(own_rows(layout, owner, notices), notices)
        if "value" in layout.columns:
            rows = _a_row_a_reading(layout, rows)
        rows = [row for row in rows if not all(is_missing(row.text(key)) for key in _PRESSURES)]
        _check_one_at_a_time(layout, rows)
        rows = with_time_form(layout, rows, ["time"], clock, notices)
        readings = _counted(_readings(rows, clock, notices), name, clock, notices)
    notices += doubts_about_columns(layout) + _source_notices(rows, name)
    return readings


def _check_columns(layout: Layout) -> None:
    name, meanings = layout.table.path.name, list(layout.columns)
    if not (holds_readings(meanings) or {"name", "value"} <= set(meanings)):
        pressures = filter(None, map(pressure_name, layout.table.header))
        has_line = any(each.origin == "line" for each in pressures)
        why = " The pressures in it are an arterial line's, not a cuff's." if has_line else ""
        if not (has_line or layout.preview.is_chosen or layout.having(*_PRESSURES)):
            layout = replace(layout, preview=with_suggestions(layout.preview))
        raise layout.unclear(f"{name} does not have the columns time, sys and dia.{why}", "HEADING=sys")
    if "time" not in meanings:
        raise layout.unclear(f"It is not clear which column of {name} holds the times.", "HEADING=time")
    if len(layout.having("sys")) > 1 or len(layout.having("dia")) > 1:
        raise layout.unclear(f"More than one pair of columns in {name} could be the cuff's.", "HEADING=sys")


def _without_the_line(rows: list[Row], notices: list[str]) -> list[Row]:
    """A flowsheet lists the line's numbers among the cuff's. Alone, they serve as derived readings."""
    sources = [row.text("source") for row in rows]
    of_line = {text for text in set(sources) if origin_of(text) == "line" and not says_derived(text)}
    kept = [row for row, text in zip(rows, sources, strict=True) if text not in of_line]
    if kept and of_line:
        left_out = len(rows) - len(kept)
        notices.append(
            f"Rows of {rows[0].table.path.name} that are the arterial line's are left out: {left_out:,}."
        )
    return kept or rows


def _check_one_at_a_time(layout: Layout, rows: list[Row]) -> None:
    """Readings that keep sharing their times are those of several patients, or of several sites."""
    times = {tuple(row.text(key) for key in ("date", "time", "source")) for row in rows if row.text("time")}
    readings = {
        tuple(row.text(key) for key in ("date", "time", "source", *_PRESSURES))
        for row in rows
        if row.text("time")
    }
    rivals = len(readings) - len(times)
    if rivals > max(1, len(times) / 3) and not layout.preview.is_chosen:
        raise layout.unclear(
            f"{rivals:,} readings in {layout.table.path.name} are at the same time as another. "
            "It may hold several patients or days.",
            "HEADING=patient:ID",
        )


def _a_row_a_reading(layout: Layout, rows: list[Row]) -> list[Row]:
    """Joins the rows of a long table, which has one for each number, by their time."""
    names = list(dict.fromkeys(row.text("name") for row in rows))
    parts = dict(zip(names, pressure_columns(names), strict=True))
    if rows and not holds_readings(list(parts.values())):
        cause = f"No row of {layout.table.path.name} names a cuff's pressure: they name {listed(names, 8)}."
        raise layout.unclear(cause, "HEADING=name")
    columns = layout.columns | dict.fromkeys(_PRESSURES, layout.columns["value"])
    joined: dict[tuple[str, str], Row] = {}
    for row in rows:
        part, when = parts[row.text("name")], (row.text("date"), row.text("time"))
        if part != IGNORE:
            first = joined.get(when, row)
            joined[when] = replace(first, cells={**first.cells, part: row.text("value")}, columns=columns)
    return list(joined.values())


def _readings(rows: list[Row], clock: Clock, notices: list[str]) -> list[CuffReading]:
    found: dict[float, CuffReading] = {}
    faults = []
    for row, time_s in zip(rows, read_times(rows, "time", clock, notices), strict=True):
        try:
            if math.isnan(time_s):
                raise ValueError("the time is missing")
            reading = replace(make_reading(time_s, *_pressures(row)), source=_source(row) or "measured")
        except ValueError as error:
            faults.append(f"{row.place}: {error}")
            continue
        earlier = found.get(time_s, reading)
        if (earlier.source, reading.source) == ("measured", "derived"):
            continue
        if earlier != reading:
            notices.append(f"{row.place}: a second reading for the same time replaces the first.")
        found[time_s] = reading
    if faults and not found:
        raise RecordError(f"{faults[0]}. The file has no usable reading.")
    if not rows:
        return []
    name = rows[0].table.path.name
    notices += [f"{fault}. That reading is left out." for fault in faults[:_MOST_LISTED]]
    if len(faults) > _MOST_LISTED:
        notices.append(f"{len(faults) - _MOST_LISTED:,} more rows of {name} are left out.")
    heading = rows[0].heading("sys") or rows[0].heading("bp")
    return marked_if_derived([found[time_s] for time_s in sorted(found)], heading, name, notices)


def _source(row: Row) -> Literal["measured", "derived", "simulated"] | None:
    """None if the cell says something that is not understood."""
    text = row.text("source")
    said, origin = set(words(text)), origin_of(text)
    if says_derived(text) or origin == "line":
        return "derived"
    if "simulated" in said:
        return "simulated"
    return "measured" if is_missing(text) or origin == "cuff" or said & _BY_HAND else None


def _source_notices(rows: list[Row], name: str) -> list[str]:
    notices = []
    if derived := sum(_source(row) == "derived" for row in rows):
        notices.append(f"Readings that {name} marks as derived from the arterial line: {derived:,}.")
    if unknown := {repr(row.text("source")[:30]): None for row in rows if _source(row) is None}:
        notices.append(
            f"Sources in {name} that are not understood, and taken for a cuff: {listed(list(unknown))}."
        )
    return notices


def _counted(
    given: list[CuffReading], name: str, clock: Clock, notices: list[str]
) -> tuple[CuffReading, ...]:
    distinct = without_repeats(given, _REPEATS_WITHIN_S)
    readings = within_record(distinct, clock)
    if not given:
        notices.append(f"{name} holds no readings.")
    elif not readings:
        raise TimeFormError(
            f"No reading in {name} falls within the record: they run from {given[0].time_s:,.0f} s to "
            f"{given[-1].time_s:,.0f} s after its start, and it lasts {clock.duration_s:,.0f} s."
        )
    if repeats := len(given) - len(distinct):
        notices.append(f"Rows of {name} that repeat the row before are not counted as readings: {repeats:,}.")
    if outside := len(distinct) - len(readings):
        notices.append(f"Readings in {name} that fall outside the record are left out: {outside:,}.")
    return readings


def _pressures(row: Row) -> tuple[float, float, float]:
    """Systolic, diastolic and mean in mmHg, from three cells or from `120/80 (93)` in one."""
    texts = {key: row.text(key) for key in ("sys", "dia", "map")}
    keys = {key: key for key in texts}
    joint = "sys" if "/" in row.text("sys") and not is_missing(row.text("sys")) else "bp"
    if row.text(joint) and is_missing(row.text("dia")):
        for part, text in zip(("sys", "dia", "map"), split_reading(row.text(joint)), strict=True):
            if text:
                texts[part], keys[part] = text, joint
    sys, dia, mean = (_mmhg(texts[part], row, keys[part]) for part in texts)
    return sys, dia, mean or math.nan


def _mmhg(text: str, row: Row, key: str) -> float:
    """The number in `text`, which comes from the row's cell under `key`."""
    number = parse_number(UNIT_IN_CELL.sub("", text).strip(" ()"), row.table.decimal)
    in_cell, in_name = UNIT_IN_CELL.search(row.text(key)), UNIT_IN_CELL.search(row.heading(key))
    of_column = pressure_unit(row.unit(key))
    unit = (in_cell and in_cell[0]) or row.text("unit") or of_column or (in_name and in_name[0]) or "mmHg"
    if size := mmhg_in(unit):
        return number * size
    raise ValueError(f"{unit[:20]!r} is not a unit of pressure")
