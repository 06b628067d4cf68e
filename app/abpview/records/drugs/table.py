"""A table of infusions: `start,end,drug,rate,unit`, or one of MIMIC's."""

import math
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.drugs import mimic
from abpview.records.drugs.doses import make_infusion
from abpview.records.events import Infusion
from abpview.records.tables.table import Table, find_columns, first_row_where, open_table
from abpview.records.tables.text import WESTERN
from abpview.records.tables.times import Clock, read_times

_IN = r"(?:time)?(?:s|secs?|seconds|ms|mins?|minutes|h|hours)?"
_COLUMNS = {
    "start": rf"(?:start|started|begin|from){_IN}",
    "end": rf"(?:end|ended|stop|stopped|to|until){_IN}",
    "drug": r"(?:drug|medication|agent|infusion)(?:name)?|name|label",
    "rate": r"(?:dose|infusion)?rate|dose",
    "unit": r"(?:rate|dose)?(?:units?|uom)",
    "weight": r"(?:patient|body)?weight(?:kg)?",
}
_REQUIRED = {"start", "end", "drug", "rate"}
_KG_IN = {"": 1.0, "kg": 1.0, "g": 1e-3, "lb": 0.45359237, "lbs": 0.45359237}


def is_drug_header(cells: list[str]) -> bool:
    return mimic.is_header(cells) or find_columns(cells, _COLUMNS).keys() >= _REQUIRED


def read_drug_table(
    path: Path, clock: Clock, subject: str | None, notices: list[str]
) -> tuple[Infusion, ...]:
    """The infusions that run during the record, by their start."""
    table = open_table(path, first_row_where(is_drug_header), "the columns start, end, drug, rate and unit")
    if mimic.is_header(table.header):
        given = mimic.read_inputevents(table, clock, subject, notices)
    else:
        given = _read_plain(table, clock, notices)
    during = [each for each in given if each.end_s > max(each.start_s, 0) and each.start_s < clock.duration_s]
    if not during:
        notices.append(f"{path.name} has no infusion that runs during this record.")
    return tuple(sorted(during, key=lambda each: (each.start_s, each.drug)))


def _read_plain(table: Table, clock: Clock, notices: list[str]) -> list[Infusion]:
    """A row that cannot be used refuses the table, since leaving it out would claim that no drug ran."""
    rows = list(table.rows(find_columns(table.header, _COLUMNS)))
    remarks: list[str] = []
    starts, ends = (read_times(rows, key, clock, remarks) for key in ("start", "end"))
    notices += dict.fromkeys(remarks)
    if table.encoding == WESTERN and not all(row.text("drug").isascii() for row in rows):
        notices.append(f"{table.path.name} is read as Western text. If names look wrong, save it as UTF-8.")
    infusions = []
    for row, start_s, end_s in zip(rows, starts, ends, strict=True):
        if math.isnan(end_s):
            later = [
                at for other, at in zip(rows, starts, strict=True) if other.text("drug") == row.text("drug")
            ]
            end_s = min((at for at in later if at > start_s), default=max(clock.duration_s, start_s))
        weight_kg = row.number("weight") * _KG_IN.get(row.unit("weight").lower(), math.nan)
        unit = row.text("unit") or row.unit("rate")
        try:
            infusion = make_infusion(start_s, end_s, row.text("drug"), row.number("rate"), unit, weight_kg)
        except ValueError as error:
            raise RecordError(f"{row.place}: {error}.") from error
        infusions.append(infusion)
    return list(dict.fromkeys(infusions))
