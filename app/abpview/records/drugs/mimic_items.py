"""The names behind MIMIC's item numbers."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from abpview.base.errors import RecordError
from abpview.records.tables.table import read_rows

_DRUGS = {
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
_FLUIDS = {
    "NaCl 0.9%": "225158",
    "Lactated Ringer's": "225828",
    "Dextrose 5%": "220949",
    "Albumin 5%": "220864",
    "Albumin 25%": "220862",
    "Packed red blood cells": "225168",
    "Fresh frozen plasma": "220970",
    "Platelets": "225170",
}


class MimicItem(NamedTuple):
    name: str
    is_drug: bool


def mimic_items(folder: Path) -> dict[str, MimicItem]:
    """By number: the items that act on the circulation, and all others if their table lies in the folder."""
    items = _listed(folder)
    for names, is_drug in ((_DRUGS, True), (_FLUIDS, False)):
        for name, numbers in names.items():
            items |= dict.fromkeys(numbers.split(), MimicItem(name, is_drug))
    return items


def _listed(folder: Path) -> dict[str, MimicItem]:
    keys = ("itemid", "label", "category")
    for name in ("d_items.csv", "d_items.csv.gz", "D_ITEMS.csv", "D_ITEMS.csv.gz"):
        with suppress(RecordError):
            return {
                row.text("itemid"): MimicItem(row.text("label"), row.text("category") == "Medications")
                for row in read_rows(folder / name, {key: key for key in keys}, keys)
            }
    return {}
