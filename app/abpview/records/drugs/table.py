"""A table of infusions and boluses: `start,end,drug,rate,unit`, or one of MIMIC's."""

import math
import re
from dataclasses import replace
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.base.timetext import DAY_S
from abpview.records.drugs import mimic
from abpview.records.drugs.columns import guess_drug_columns, holds_doses, is_drug_header, name_and_unit
from abpview.records.drugs.doses import (
    Medication,
    dose_unit,
    make_bolus,
    make_infusion,
    next_starts,
    overlapping_vasopressors,
)
from abpview.records.drugs.names import drug_key, is_fluid, resembled_vasopressor
from abpview.records.events import Bolus, Infusion
from abpview.records.tables.cells import is_missing, parse_number, split_number, split_unit
from abpview.records.tables.clock import Clock, time_unit_s
from abpview.records.tables.guessing import open_side_table, with_time_column
from abpview.records.tables.layout import DRUGS, IGNORE, ColumnChoices, Layout
from abpview.records.tables.patients import Owner, own_rows, with_patient_columns
from abpview.records.tables.table import Row
from abpview.records.tables.text import WESTERN, listed
from abpview.records.tables.time_forms import with_time_form
from abpview.records.tables.times import read_times

_KG_IN = {"": 1.0, "kg": 1.0, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237}
_STOPPED = ("off", "stop", "stopped", "paused", "held", "discontinued")
_ENDED = (*_STOPPED, "end", "ended", "pause", "hold", "finished", "completed")
_NOT_GIVEN = re.compile(
    r"cancel+ed|not given|refused|rewritten|(?:entered in )?error|deleted|planned", re.IGNORECASE
)
_LONGEST_PUSH_S, _LONGEST_FLUID_BOLUS_S = 300, 3600


def read_drug_table(
    path: Path, clock: Clock, owner: Owner, choices: ColumnChoices, notices: list[str]
) -> Medication:
    """The infusions that run during the record and the boluses given in it, by their start."""
    table = open_side_table(path, is_drug_header, "the columns start, drug, rate and unit", owner)
    if mimic.is_header(table.header):
        given = mimic.read_inputevents(table, clock, owner.subject, notices)
    else:
        guessed = with_time_column(table, guess_drug_columns(table.header), "start")
        layout = choices.lay_out(DRUGS, table, with_patient_columns(table, guessed, owner), notices)
        with layout.open_to_correction():
            given = _read_plain(layout, clock, owner, notices)
    during = given.during(clock.duration_s)
    if not during.infusions:
        notices.append(f"{path.name} has no infusion that runs during this record.")
    if doubled := overlapping_vasopressors(during.infusions):
        notices.append(f"In {path.name}, rates of {listed(doubled)} overlap, as if from two pumps.")
    return during


def _read_plain(layout: Layout, clock: Clock, owner: Owner, notices: list[str]) -> Medication:
    """A row that cannot be used refuses the table, since leaving it out would claim that no drug ran."""
    name, columns = layout.table.path.name, layout.columns
    if not ("start" in columns and holds_doses(list(columns))):
        lacking = [key for key in ("start", "drug", "rate") if key not in columns]
        cause = f"{name} does not have the columns start, drug, rate and unit."
        raise layout.unclear(cause, f"HEADING={lacking[0]}")
    rows = _as_given(own_rows(layout, owner, notices), notices)
    if "dose" in columns:
        rows = _a_row_a_dose(layout, rows)
    rows = with_time_form(layout, rows, ["start", "end"], clock, notices)
    remarks: list[str] = []
    starts, ends = read_times(rows, "start", clock, remarks), read_times(rows, "end", clock, remarks)
    notices += dict.fromkeys(remarks + _name_notices(rows) + _end_notices(layout))
    rate_rows, boluses = [], []
    for row, start_s, end_s in zip(rows, starts, ends, strict=True):
        if row.text("date") and not row.text("enddate") and start_s > end_s > start_s - DAY_S:
            end_s += DAY_S  # The row's date is that of its start.
        if math.isnan(end_s) and not is_missing(row.text("duration")):
            end_s = start_s + _duration_s(layout, row)
        try:
            if bolus := _bolus(row, start_s, end_s):
                boluses.append(bolus)
            else:
                rate_rows.append((row, start_s, end_s))
        except ValueError as error:
            raise RecordError(f"{row.place}: {error}.") from error
    return Medication(list(dict.fromkeys(_infusions(rate_rows, clock))), list(dict.fromkeys(boluses)))


def _as_given(rows: list[Row], notices: list[str]) -> list[Row]:
    """Without cancelled orders. A row that logs a stop may restate the rate that ran until then."""
    given = [row for row in rows if not _NOT_GIVEN.fullmatch(row.text("action"))]
    if cancelled := len(rows) - len(given):
        notices.append(f"Rows of {rows[0].table.path.name} that were not given are left out: {cancelled:,}.")
    return [replace(row, cells={**row.cells, "rate": "stop"}) if _logs_stop(row) else row for row in given]


def _logs_stop(row: Row) -> bool:
    """Beside an end, a duration or an amount, `stopped` only says how that order came to its end."""
    is_order = any(not is_missing(row.text(key)) for key in ("end", "duration", "amount"))
    is_push = _is_amount(split_number(row.text("rate"))[1] or row.text("unit"))
    return row.text("action").lower() in _ENDED and not (is_order or is_push)


def _duration_s(layout: Layout, row: Row) -> float:
    number, in_cell = split_number(row.text("duration"))
    heading = row.heading("duration")
    unit_s = time_unit_s(split_unit(heading)[0], in_cell or row.unit("duration"))
    if not unit_s:
        raise layout.unclear(f"{row.place}: the duration has no unit.", f"{heading}=duration:min")
    return replace(row, cells={"duration": number}).number("duration") * unit_s


def _end_notices(layout: Layout) -> list[str]:
    """A drug that was stopped must not run on in silence because its end is under an unknown heading."""
    unused = [
        repr(layout.table.header[index]) for index in layout.having(IGNORE) if layout.table.header[index]
    ]
    if not unused or layout.having("end", "duration") or layout.preview.is_chosen:
        return []
    return [
        f"Each rate in {layout.table.path.name} runs until its drug's next row. Not used: {listed(unused)}."
    ]


def _a_row_a_dose(layout: Layout, rows: list[Row]) -> list[Row]:
    """From a chart with a column for each drug, in which an empty cell changes nothing."""
    written = dict(layout.table.cells())
    return [
        replace(
            row,
            cells={**row.cells, "drug": layout.table.header[index], "rate": written[row.line][index]},
            columns={**row.columns, "rate": index},
        )
        for row in rows
        for index in layout.having("dose")
        if not is_missing(written[row.line][index])
    ]


def _infusions(rate_rows: list[tuple[Row, float, float]], clock: Clock) -> list[Infusion]:
    """A row without an end runs to the next row of that drug, under whichever of its names."""
    drugs = [drug_key(name_and_unit(row.text("drug"))[0]) for row, _, _ in rate_rows]
    following = next_starts(drugs, [start_s for _, start_s, _ in rate_rows])
    weights_kg = [
        row.number("weight") * _KG_IN.get(row.unit("weight").lower(), math.nan) for row, _, _ in rate_rows
    ]
    usual_kg = next((weight_kg for weight_kg in weights_kg if not math.isnan(weight_kg)), math.nan)
    infusions = []
    for (row, start_s, end_s), next_s, own_kg in zip(rate_rows, following, weights_kg, strict=True):
        if row.text("rate").lower() in _STOPPED:
            continue
        if math.isnan(end_s):
            end_s = next_s if math.isfinite(next_s) else max(clock.duration_s, start_s)
        weight_kg = usual_kg if math.isnan(own_kg) else own_kg
        try:
            key, rate, unit = _dose(row)
            if rate == 0 and not unit:
                continue
            if key == "amount" and _is_amount(unit) and end_s > start_s:
                rate, unit = rate * 3600 / (end_s - start_s), f"{unit}/h"
            infusions.append(
                make_infusion(start_s, end_s, name_and_unit(row.text("drug"))[0], rate, unit, weight_kg)
            )
        except ValueError as error:
            raise RecordError(f"{row.place}: {error}.") from error
    return infusions


def _bolus(row: Row, start_s: float, end_s: float) -> Bolus | None:
    """An amount, not a rate, that is given at once."""
    if row.text("rate").lower() in _STOPPED:
        return None
    name, (_, amount, unit) = name_and_unit(row.text("drug"))[0], _dose(row)
    if not _is_amount(unit):
        return None
    longest_s = _LONGEST_FLUID_BOLUS_S if is_fluid(name) else _LONGEST_PUSH_S
    return None if end_s - start_s > longest_s else make_bolus(start_s, name, amount, unit)


def _is_amount(unit: str) -> bool:
    parts = dose_unit(unit)
    return parts is not None and not parts.per


def _dose(row: Row) -> tuple[str, float, str]:
    """The column that holds the row's dose, the dose, and its unit from wherever that is written."""
    key = "amount" if is_missing(row.text("rate")) and not is_missing(row.text("amount")) else "rate"
    number, in_cell = split_number(row.text(key))
    unit = in_cell or row.text("unit") or name_and_unit(row.text("drug"))[1] or row.unit(key)
    unit = unit or name_and_unit(row.heading(key))[1]
    return key, parse_number(number, row.table.decimal), unit


def _name_notices(rows: list[Row]) -> list[str]:
    notices = []
    for row in rows:
        name, table = name_and_unit(row.text("drug"))[0], row.table
        if drug := resembled_vasopressor(name):
            notices.append(
                f"{name[:60]!r} in {table.path.name} is shown as written, and not counted as {drug}."
            )
        if table.source.encoding == WESTERN and not name.isascii():
            notices.append(
                f"{table.path.name} is read as Western text. If names look wrong, save it as UTF-8."
            )
    return notices
