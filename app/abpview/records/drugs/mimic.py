"""The `inputevents` of MIMIC-IV, and `INPUTEVENTS_MV` and `INPUTEVENTS_CV` of MIMIC-III."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from abpview.base.errors import RecordError
from abpview.records.drugs.doses import make_infusion
from abpview.records.events import Infusion
from abpview.records.tables.clock import is_dated
from abpview.records.tables.table import Row, Table, find_columns, read_rows
from abpview.records.tables.text import listed
from abpview.records.tables.times import Clock, read_times

_COLUMNS = {
    "subject": "subjectid",
    "item": "itemid",
    "start": "starttime|charttime",
    "end": "endtime",
    "rate": "rate",
    "unit": "rateuom",
    "weight": "patientweight",
    "status": "statusdescription|stopped",
}
_ITEMS_OF = {
    "norepinephrine": "221906 30047 30120",
    "phenylephrine": "221749 229630 229631 229632 30127 30128",
    "epinephrine": "221289 229617 30044 30119 30309",
    "vasopressin": "222315 30051",
    "dopamine": "221662 30043 30307",
    "dobutamine": "221653 30042 30306",
    "milrinone": "221986 30125",
    "angiotensin II": "229709 229764",
    "nitroglycerin": "222056",
    "nitroprusside": "222051",
    "nicardipine": "222042 229624",
    "clevidipine": "229234",
    "esmolol": "221429",
    "labetalol": "225153",
    "diltiazem": "221468",
    "propofol": "222168",
    "dexmedetomidine": "225150 229420",
}
_DRUGS = {item: drug for drug, items in _ITEMS_OF.items() for item in items.split()}
_CHARTED_FOR_S = 7200
"""CareVue charts a running rate about hourly and gives no end: one that is not restated has stopped."""


def is_header(cells: Sequence[str]) -> bool:
    return find_columns(cells, _COLUMNS).keys() >= {"subject", "item", "start", "rate", "unit"}


def read_inputevents(table: Table, clock: Clock, subject: str | None, notices: list[str]) -> list[Infusion]:
    """This patient's drugs that have a rate. Fluids, single doses and rewritten orders are passed over."""
    if not (subject and subject.isdecimal()):
        raise RecordError(
            f"{table.path.name} lists patients by number, but the record does not say whose it is. "
            "Add the line '# subject_id NUMBER' to its header, or give a start,end,drug,rate,unit table."
        )
    if not is_dated(clock.start):
        raise RecordError(f"{table.path.name} cannot be placed on a record that has no start date.")
    columns, number = find_columns(table.header, _COLUMNS), subject.lstrip("0")
    drugs = _medications(table.path.parent) | _DRUGS
    plain = all(row.text("subject").isdecimal() for row in islice(table.rows(columns), 20))
    rows = [
        row
        for row in table.rows(columns, containing=number if plain else "")
        if _whole(row.text("subject")) == number
        and _whole(row.text("item")) in drugs
        and row.text("status").lower() != "rewritten"
        and (_stopped(row) if "end" not in columns and not row.text("rate") else row.text("rate"))
    ]
    names = [drugs[_whole(row.text("item"))] for row in rows]
    starts = read_times(rows, "start", clock, notices)
    ends = read_times(rows, "end", clock, []) if "end" in columns else _until_next(names, starts)
    infusions, refused = [], []
    for row, name, start_s, end_s in zip(rows, names, starts, ends, strict=True):
        if row.number("rate") > 0 and end_s > 0 and start_s < clock.duration_s:
            try:
                rate, weight_kg = row.number("rate"), row.number("weight")
                if "end" in columns or not _stopped(row):
                    infusions.append(make_infusion(start_s, end_s, name, rate, row.text("unit"), weight_kg))
            except ValueError as error:
                refused.append(f"line {row.line} ({error})")
    if refused:
        notices.append(f"Infusions in {table.path.name} are left out: {listed(refused, 3)}.")
    return infusions


def _whole(cell: str) -> str:
    """An identifier, without the decimals and separators that a spreadsheet gives it."""
    return re.sub(r"[.,]0{1,2}$|\D", "", cell).lstrip("0")


def _stopped(row: Row) -> bool:
    return row.text("status").lower() in ("stopped", "d/c'd", "d/c")


def _until_next(names: list[str], starts: list[float]) -> list[float]:
    ends, following = [math.nan] * len(starts), dict.fromkeys(names, math.inf)
    timed = [index for index, start_s in enumerate(starts) if not math.isnan(start_s)]
    for index in sorted(timed, key=starts.__getitem__, reverse=True):
        ends[index] = min(following[names[index]], starts[index] + _CHARTED_FOR_S)
        following[names[index]] = starts[index]
    return ends


def _medications(folder: Path) -> dict[str, str]:
    """The names of further drugs, if the table of items lies in the same folder."""
    for name in ("d_items.csv", "d_items.csv.gz", "D_ITEMS.csv", "D_ITEMS.csv.gz"):
        with suppress(RecordError):
            keys = ("itemid", "label", "category")
            rows = read_rows(folder / name, dict(zip(keys, keys, strict=True)), keys)
            return {
                row.text("itemid"): row.text("label") for row in rows if row.text("category") == "Medications"
            }
    return {}
