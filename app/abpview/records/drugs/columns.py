"""A guess at the columns of a table of drugs."""

import re
from collections.abc import Sequence

from abpview.records.drugs import mimic
from abpview.records.drugs.doses import dose_unit
from abpview.records.drugs.names import is_known
from abpview.records.tables.cells import split_unit
from abpview.records.tables.headings import find_columns
from abpview.records.tables.layout import IGNORE

_START = r"(?:time)?(?:start|started|beginn?|from|von|on|debut|inicio)"
_END = r"(?:time)?(?:ende?|ended|stop|stopped|finish|finished|discontinued|off|to|until|bis|fin)"
_TIME = r"(?:(?:date)?time|zeit(?:punkt)?|at)?(?:s|secs?|seconds|ms|mins?|minutes|h|hours)?"
_DATE = r"(?:date|datum)"
_COLUMNS = {
    "start": _START + _TIME,
    "end": _END + _TIME,
    "date": _START + _DATE,
    "enddate": _END + _DATE,
    "duration": r"(?:duration|dauer|duree)(?:s|secs?|seconds|mins?|minutes|h|hours)?",
    "action": r"(?:order|pump|mar)?(?:action|status|event|state)(?:description|type)?",
    "drug": r"(?:drug|medication|medicine|med|medikament|agent|infusion|substance)(?:name)?",
    "rate": r"(?:dose|infusion|drug|new)?rate",
    "amount": r"bolus(?:dose|amount|volume)?|amount|volume",
    "unit": r"(?:rate|dose)?(?:units?|uom)|einheit",
    "weight": r"(?:patient|body)?weight(?:kg)?|gewicht",
}
_SECOND_BEST = {
    "drug": r"name|label|item",
    "rate": r"dose|dosage|dosis",
    "start": _START + _DATE,
    "end": _END + _DATE,
}


def is_drug_header(cells: Sequence[str]) -> bool:
    return mimic.is_header(cells) or holds_doses(guess_drug_columns(cells))


def holds_doses(meanings: Sequence[str]) -> bool:
    return "dose" in meanings or ("drug" in meanings and ("rate" in meanings or "amount" in meanings))


def guess_drug_columns(header: Sequence[str]) -> list[str]:
    """A table has a column that names each row's drug, or else a column for each drug."""
    names = [name_and_unit(heading)[0] for heading in header]
    meanings = [IGNORE] * len(header)
    for meaning, index in (find_columns(names, _COLUMNS) | _stand_ins(names)).items():
        meanings[index] = meaning
    for index, name in enumerate(names):
        if "drug" not in meanings and meanings[index] == IGNORE and is_known(name):
            meanings[index] = "dose"
    return meanings


def name_and_unit(written: str) -> tuple[str, str]:
    """Of `Norepinephrine (mcg/kg/min)` or `rate_ml_h`. In `Propofol (Diprivan)` all is the name."""
    name, unit = split_unit(written)
    if dose_unit(unit):
        return name, unit
    for gap in re.finditer(r"[ ,_-]+", written[:200]):
        name, parts = written[: gap.start()], dose_unit(written[gap.end() :])
        if (
            parts and name and not name[-1].isdigit()
        ):  # After a number it is a strength, as in `Levophed 4 mg`.
            return name, str(parts)
    return written, ""


def _stand_ins(names: Sequence[str]) -> dict[str, int]:
    """Such as `Start date`, which holds the time too where there is no `Start time`."""
    best = find_columns(names, _COLUMNS)
    return {
        meaning: index for meaning, index in find_columns(names, _SECOND_BEST).items() if meaning not in best
    }
