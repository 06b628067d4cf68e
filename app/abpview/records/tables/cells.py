"""The numbers and units in a table's cells."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

DecimalMark = Literal[".", ","] | None

_MISSING = re.compile(r"|[-–—?.*]+|nan|na|n/a|null|none|nat|#[\w/]+[!?]?", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_TRAILING_UNIT = re.compile(r"(.*)[(\[]([^()\[\]]*[^\W\d][^()\[\]]*|%)[)\]]")
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,]*\d) ?([^\W\d].*)")
_LONGEST_NUMBER = 64


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def parse_number(cell: str, decimal: DecimalMark = ".") -> float:
    """The finite number in a cell, or NaN if it is marked as missing; `ValueError` for anything else.

    `decimal` is the table's own mark. It matters only for a number like `1,234`, which reads both ways.
    """
    if is_missing(cell):
        return math.nan
    readings = _readings(cell)
    if len(readings) > 1 and decimal is None and "," in cell:
        raise ValueError(f"in {cell!r} the comma may mark decimals or thousands; write it without one")
    value = readings.get(decimal or ".", next(iter(readings.values()), math.inf))
    if not math.isfinite(value):
        raise ValueError(f"{cell[:40]!r} is not a number")
    return value


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def decimal_mark(cells: Iterable[str]) -> DecimalMark:
    """The mark that most of the numbers which read only one way use, if there are any."""
    marks = [next(iter(readings)) for readings in map(_readings, cells) if len(readings) == 1]
    if not marks:
        return None
    return "," if marks.count(",") > marks.count(".") else "."


def _readings(cell: str) -> dict[str, float]:
    """What a cell would mean under each decimal mark that it can be read with."""
    if len(cell) > _LONGEST_NUMBER:
        return {}
    text = _SPACED_THOUSANDS.sub("", unicodedata.normalize("NFKC", cell).replace("−", "-"))
    readings = {}
    for mark, group in ((".", ","), (",", ".")):
        bare = text.replace(group, "") if _GROUPED[mark].fullmatch(text) else text
        if group not in bare and _PLAIN.fullmatch(bare.replace(mark, ".")):
            readings[mark] = float(bare.replace(mark, "."))
    return readings


def split_unit(heading: str) -> tuple[str, str]:
    """A column's name and the unit after it: `ABP [mmHg]` gives ABP and mmHg."""
    found = _TRAILING_UNIT.fullmatch(heading) if len(heading) < 200 else None
    return (found[1].strip(), found[2].strip()) if found and found[1].strip() else (heading, "")


def split_number(cell: str) -> tuple[str, str]:
    """A number and the unit after it: `8 mcg/min` gives 8 and mcg/min. Any other cell comes back whole."""
    found = _NUMBER_AND_UNIT.fullmatch(cell[:80])
    return (found[1], found[2]) if found and not is_number(cell) else (cell, "")
