"""The `inputevents` of MIMIC-IV, and `INPUTEVENTS_MV` and `INPUTEVENTS_CV` of MIMIC-III."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple

from abpview.base.errors import RecordError
from abpview.records.drugs.doses import Medication, dose_unit, make_bolus, make_infusion, next_starts
from abpview.records.drugs.mimic_items import MimicItem, mimic_items
from abpview.records.events import Bolus, Infusion
from abpview.records.tables.clock import Clock, is_dated
from abpview.records.tables.headings import find_columns
from abpview.records.tables.patients import patient_key
from abpview.records.tables.table import Row, Table
from abpview.records.tables.text import listed
from abpview.records.tables.times import read_times

_COLUMNS = {
    "subject": "subjectid",
    "item": "itemid",
    "start": "starttime|charttime",
    "end": "endtime",
    "rate": "rate",
    "unit": "rateuom",
    "amount": "amount",
    "amount unit": "amountuom",
    "weight": "patientweight",
    "status": "statusdescription|stopped",
    "order": "ordercategoryname|originalroute",
    "manner": "ordercategorydescription",
    "component": "ordercomponenttypedescription",
}
_CHARTED_FOR_S = 7200
"""CareVue charts a running rate about hourly and gives no end: one that is not restated has stopped."""
_BOLUS_ORDER = re.compile(r"fluid bolus|med bolus|push", re.IGNORECASE)
_FLUID_ORDER = re.compile(r"fluid|blood", re.IGNORECASE)
_AT_ONCE_S = 60
"""MetaVision gives a single dose one minute."""


class _Entry(NamedTuple):
    row: Row
    item: MimicItem
    start_s: float
    end_s: float
    """NaN in CareVue."""


@dataclass
class _Chart:
    """What has been made of the entries so far."""

    duration_s: float
    infusions: list[Infusion] = field(default_factory=list)
    boluses: list[Bolus] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)

    def add_infusion(self, entry: _Entry, start_s: float, end_s: float, rate: float, unit: str) -> None:
        if not (rate > 0 and end_s > 0 and start_s < self.duration_s):
            return
        try:
            weight_kg = entry.row.number("weight")
            self.infusions.append(make_infusion(start_s, end_s, entry.item.name, rate, unit, weight_kg))
        except ValueError as error:
            self.refused.append(f"line {entry.row.line} ({error})")

    def add_bolus(self, entry: _Entry) -> None:
        row = entry.row
        if not 0 <= entry.start_s <= self.duration_s:
            return
        try:
            bolus = make_bolus(entry.start_s, entry.item.name, row.number("amount"), row.text("amount unit"))
            self.boluses.append(bolus)
        except ValueError as error:
            self.refused.append(f"line {row.line} ({error})")

    def has_rate(self, drug: str, start_s: float, end_s: float) -> bool:
        overlapping = (each for each in self.infusions if each.start_s < end_s and start_s < each.end_s)
        return any(each.drug.startswith(drug.lower()) for each in overlapping)


def is_header(cells: Sequence[str]) -> bool:
    return find_columns(cells, _COLUMNS).keys() >= {"subject", "item", "start", "rate", "unit"}


def read_inputevents(table: Table, clock: Clock, subject: str | None, notices: list[str]) -> Medication:
    """This patient's drug infusions, and boluses into a vein. Feeds and rewritten orders are passed over."""
    if not (subject and subject.isdecimal()):
        raise RecordError(
            f"{table.path.name} lists patients by number, but the record does not say whose it is. "
            "Add the line '# subject_id NUMBER' to its header, or give a start,end,drug,rate,unit table."
        )
    if not is_dated(clock.start):
        raise RecordError(f"{table.path.name} cannot be placed on a record that has no start date.")
    chart, drips = _Chart(clock.duration_s), []
    for entry in _entries(table, patient_key(subject), clock, notices):
        if _is_bolus(entry):
            chart.add_bolus(entry)
        elif entry.item.is_drug:
            drips.append(entry)
    if "end" in find_columns(table.header, _COLUMNS):
        for entry in drips:
            rate, unit = entry.row.number("rate"), entry.row.text("unit")
            chart.add_infusion(entry, entry.start_s, entry.end_s, rate, unit)
    else:
        _add_charted_rates(chart, drips)
        if drugs := _add_charted_amounts(chart, drips):
            notices.append(
                f"{table.path.name} has an amount but no rate for {listed(drugs)}. "
                "Where amounts follow each other, their average rate is shown."
            )
    if chart.refused:
        notices.append(f"Rows of {table.path.name} are left out: {listed(chart.refused, 3)}.")
    return Medication(chart.infusions, chart.boluses)


def _entries(table: Table, patient: str, clock: Clock, notices: list[str]) -> list[_Entry]:
    columns = find_columns(table.header, _COLUMNS)
    numbers_are_plain = all(row.text("subject").isdecimal() for row in islice(table.rows(columns), 20))
    rows = [
        row
        for row in table.rows(columns, containing=patient if numbers_are_plain else "")
        if patient_key(row.text("subject")) == patient and row.text("status").lower() != "rewritten"
    ]
    known = mimic_items(table.path.parent)
    numbers = [patient_key(row.text("item")) for row in rows]
    items = [known.get(number, MimicItem(f"item {number}", is_drug=False)) for number in numbers]
    starts, ends = read_times(rows, "start", clock, notices), read_times(rows, "end", clock, [])
    return [_Entry(*fields) for fields in zip(rows, items, starts, ends, strict=True)]


def _is_bolus(entry: _Entry) -> bool:
    row, order = entry.row, entry.row.text("order")
    if not row.text("amount") or row.text("component").lower().startswith(("mixed", "additive")):
        return False
    if math.isnan(entry.end_s):  # CareVue also calls hourly volumes of fluid a push.
        return entry.item.is_drug and not row.text("rate") and bool(_BOLUS_ORDER.search(order))
    is_at_once = not row.text("rate") and entry.end_s - entry.start_s <= _AT_ONCE_S
    if not order:
        return is_at_once and not entry.item.name.startswith("item ")
    is_fluid_bolus = bool(_FLUID_ORDER.search(order)) and row.text("manner").lower() == "bolus"
    return bool(_BOLUS_ORDER.search(order)) or is_fluid_bolus


def _add_charted_rates(chart: _Chart, entries: list[_Entry]) -> None:
    """A rate may be charted twice at one time. That for each kg is put last, and so counts."""
    rated = [entry for entry in entries if entry.row.text("rate") or _is_stopped(entry.row)]
    rated.sort(key=lambda entry: (_is_running(entry.row), _is_per_kg(entry.row)))
    following = next_starts([entry.item.name for entry in rated], [entry.start_s for entry in rated])
    for entry, next_s in zip(rated, following, strict=True):
        end_s = min(next_s, entry.start_s + _CHARTED_FOR_S)
        if _is_running(entry.row) and end_s > entry.start_s:
            chart.add_infusion(entry, entry.start_s, end_s, entry.row.number("rate"), entry.row.text("unit"))


def _add_charted_amounts(chart: _Chart, entries: list[_Entry]) -> list[str]:
    """An amount is what ran since the drug's last row. Returns the drugs that have only that to show."""
    timed = [entry for entry in entries if not math.isnan(entry.start_s)]
    timed.sort(key=lambda entry: entry.start_s)
    drugs: dict[str, None] = {}
    for drug in dict.fromkeys(entry.item.name for entry in timed):
        own = [entry for entry in timed if entry.item.name == drug]
        times = dict.fromkeys(entry.start_s for entry in own)
        previous = {later: earlier for earlier, later in pairwise([-math.inf, *times])}
        for entry in own:
            amount, end_s = entry.row.number("amount"), entry.start_s
            start_s = max(previous[end_s], end_s - _CHARTED_FOR_S)
            if not (amount > 0 and end_s > 0 and start_s < chart.duration_s):
                continue
            if not chart.has_rate(drug, start_s, end_s):
                drugs[drug] = None
                if start_s == previous[end_s]:
                    unit = f"{entry.row.text('amount unit')}/h"
                    chart.add_infusion(entry, start_s, end_s, amount * 3600 / (end_s - start_s), unit)
    return list(drugs)


def _is_stopped(row: Row) -> bool:
    return row.text("status").lower() in ("stopped", "d/c'd", "d/c")


def _is_running(row: Row) -> bool:
    return not _is_stopped(row) and row.number("rate") > 0


def _is_per_kg(row: Row) -> bool:
    unit = dose_unit(row.text("unit"))
    return unit is not None and unit.per_kg
