"""A table of infusions and boluses: `start,end,drug,rate,unit`, or one of MIMIC's."""

import math
from collections.abc import Sequence
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.drugs import mimic
from abpview.records.drugs.doses import Medication, dose_unit, make_bolus, make_infusion, next_starts
from abpview.records.drugs.names import is_fluid, resembled_vasopressor, usual_name
from abpview.records.events import Bolus, Infusion
from abpview.records.tables.cells import is_missing, parse_number, split_number, split_unit
from abpview.records.tables.clock import Clock
from abpview.records.tables.guessing import open_side_table, with_time_column
from abpview.records.tables.headings import find_columns
from abpview.records.tables.layout import DRUGS, IGNORE, ColumnChoices, Layout
from abpview.records.tables.patients import Owner, own_rows, with_patient_columns
from abpview.records.tables.table import Row
from abpview.records.tables.text import WESTERN
from abpview.records.tables.time_forms import with_time_form
from abpview.records.tables.times import read_times

_IN = r"(?:date)?(?:time|at)?(?:s|secs?|seconds|ms|mins?|minutes|h|hours)?"
_COLUMNS = {
    "start": rf"(?:time)?(?:start|started|beginn?|from|von){_IN}",
    "end": rf"(?:time)?(?:ende?|ended|stop|stopped|finish|finished|to|until|bis){_IN}",
    "drug": r"(?:drug|medication|medicine|med|medikament|agent|infusion|substance)(?:name)?",
    "rate": r"(?:dose|infusion|drug|new)?rate",
    "amount": r"bolus(?:dose|amount|volume)?|amount|volume",
    "unit": r"(?:rate|dose)?(?:units?|uom)|einheit",
    "weight": r"(?:patient|body)?weight(?:kg)?|gewicht",
}
_SECOND_BEST = {"drug": r"name|label|item", "rate": r"dose|dosage|dosis"}
_KG_IN = {"": 1.0, "kg": 1.0, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237}
_STOPPED = ("off", "stop", "stopped", "paused", "held", "discontinued")
_LONGEST_PUSH_S, _LONGEST_FLUID_BOLUS_S = 300, 3600


def is_drug_header(cells: Sequence[str]) -> bool:
    meanings = _guess(cells)
    return mimic.is_header(cells) or ("drug" in meanings and ("rate" in meanings or "amount" in meanings))


def read_drug_table(
    path: Path, clock: Clock, owner: Owner, choices: ColumnChoices, notices: list[str]
) -> Medication:
    """The infusions that run during the record and the boluses given in it, by their start."""
    table = open_side_table(path, is_drug_header, "the columns start, drug, rate and unit", owner)
    if mimic.is_header(table.header):
        given = mimic.read_inputevents(table, clock, owner.subject, notices)
    else:
        guessed = with_time_column(table, _guess(table.header), "start")
        layout = choices.lay_out(DRUGS, table, with_patient_columns(table, guessed, owner), notices)
        with layout.open_to_correction():
            given = _read_plain(layout, clock, owner, notices)
    during = given.during(clock.duration_s)
    if not during.infusions:
        notices.append(f"{path.name} has no infusion that runs during this record.")
    return during


def _guess(header: Sequence[str]) -> list[str]:
    found = find_columns(header, _SECOND_BEST) | find_columns(header, _COLUMNS)
    meanings = [IGNORE] * len(header)
    for meaning, index in found.items():
        meanings[index] = meaning
    return meanings


def _read_plain(layout: Layout, clock: Clock, owner: Owner, notices: list[str]) -> Medication:
    """A row that cannot be used refuses the table, since leaving it out would claim that no drug ran."""
    name, columns = layout.table.path.name, layout.columns
    lacking = [key for key in ("start", "drug") if key not in columns]
    lacking += [] if "rate" in columns or "amount" in columns else ["rate"]
    if lacking:
        cause = f"{name} does not have the columns start, drug, rate and unit."
        raise layout.unclear(cause, f"HEADING={lacking[0]}")
    rows = with_time_form(layout, own_rows(layout, owner, notices), ["start", "end"], clock, notices)
    remarks: list[str] = []
    starts, ends = read_times(rows, "start", clock, remarks), read_times(rows, "end", clock, remarks)
    notices += dict.fromkeys(remarks + _name_notices(rows))
    rate_rows, boluses = [], []
    for row, start_s, end_s in zip(rows, starts, ends, strict=True):
        try:
            if bolus := _bolus(row, start_s, end_s):
                boluses.append(bolus)
            else:
                rate_rows.append((row, start_s, end_s))
        except ValueError as error:
            raise RecordError(f"{row.place}: {error}.") from error
    return Medication(list(dict.fromkeys(_infusions(rate_rows, clock))), list(dict.fromkeys(boluses)))


def _infusions(rate_rows: list[tuple[Row, float, float]], clock: Clock) -> list[Infusion]:
    """A row without an end runs to the next row of that drug, under whichever of its names."""
    drugs = [usual_name(_name_and_unit(row)[0]) for row, _, _ in rate_rows]
    following = next_starts(drugs, [start_s for _, start_s, _ in rate_rows])
    infusions = []
    for (row, start_s, end_s), next_s in zip(rate_rows, following, strict=True):
        if row.text("rate").lower() in _STOPPED:
            continue
        if math.isnan(end_s):
            end_s = next_s if math.isfinite(next_s) else max(clock.duration_s, start_s)
        weight_kg = row.number("weight") * _KG_IN.get(row.unit("weight").lower(), math.nan)
        try:
            key, rate, unit = _dose(row)
            if key == "amount" and _is_amount(unit) and end_s > start_s:
                rate, unit = rate * 3600 / (end_s - start_s), f"{unit}/h"
            infusions.append(make_infusion(start_s, end_s, _name_and_unit(row)[0], rate, unit, weight_kg))
        except ValueError as error:
            raise RecordError(f"{row.place}: {error}.") from error
    return infusions


def _bolus(row: Row, start_s: float, end_s: float) -> Bolus | None:
    """An amount, not a rate, that is given at once."""
    if row.text("rate").lower() in _STOPPED:
        return None
    name, (_, amount, unit) = _name_and_unit(row)[0], _dose(row)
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
    unit = in_cell or row.text("unit") or _name_and_unit(row)[1] or row.unit(key)
    return key, parse_number(number, row.table.decimal), unit


def _name_and_unit(row: Row) -> tuple[str, str]:
    """Of `Norepinephrine (mcg/kg/min)`. Other brackets, as in `Propofol (Diprivan)`, belong to the name."""
    written = row.text("drug")
    name, unit = split_unit(written)
    if not dose_unit(unit):
        name, _, unit = written.replace(",", " ").rpartition(" ")
        if name.rstrip()[-1:].isdigit():  # a strength, as in `Norepinephrine 4 mg`
            return written, ""
    return (name.strip(), unit) if name and dose_unit(unit) else (written, "")


def _name_notices(rows: list[Row]) -> list[str]:
    notices = []
    for row in rows:
        name, table = _name_and_unit(row)[0], row.table
        if drug := resembled_vasopressor(name):
            notices.append(
                f"{name[:60]!r} in {table.path.name} is shown as written, and not counted as {drug}."
            )
        if table.source.encoding == WESTERN and not name.isascii():
            notices.append(
                f"{table.path.name} is read as Western text. If names look wrong, save it as UTF-8."
            )
    return notices
