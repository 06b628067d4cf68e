"""Which of a table's first rows name its columns or give their units, and what the names say."""

import re
from collections.abc import Callable, Mapping, Sequence

from abpview.records.tables.cells import is_missing, is_number, split_unit
from abpview.records.tables.clock import is_date, is_stamp
from abpview.records.tables.text import words

HeaderFinder = Callable[[list[list[str]]], int | None]
"""Given the first rows, the index of the header; -1 if data starts at once; None if it is not this table."""
LONG_TABLE = {
    "name": r"(?:signal|channel|parameter|param|variable|track|label|measure(?:ment)?|metric|item|sensor|lead"
    r"|wave(?:form)?|vital|type|stream|kanal)(?:name|id|label|type)?|name|tname",
    "value": r"(?:sample|signal)?(?:value|val|wert|valeur|valor)(?:num)?|result|amplitude|data",
    "unit": r"(?:value)?(?:units?|uom)",
}
"""The headings of a table that has a row for each value, whatever it is a value of."""

_NOT_DATA = re.compile(r"```.*|#(?:[# ].*)?|totals?:?|sum|:?-{3,}:?", re.IGNORECASE)
_PATIENT_TITLE = re.compile(
    r"(?:# ?)?(?:patient|subject|pat|pt|case|mrn)\W{0,2}(?:[ _]?(?:id|no|nr|number))?"
    r"[ .:=#]+([a-z]*-?\d[\w-]*)",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[mμun]?[vs]|volts?|m?secs?|seconds|mmhg|kpa|cmh2o|nu|au|adc|bpm|hz|nounits|hhmmss\w*")
_TIME = re.compile(
    r"(?:elapsed|relative|rel|clock|date|dateand|unix|epoch|posix|utc|local|abs|absolute|sample|phone|sensor"
    r"|chart|reading|measurement)?"
    r"(?:time(?:stamp)?s?|(?:uhr)?zeit|temps|heure|tiempo|hora|tempo|tijd|t|ts|dt)"
    r"(?:anddate|date|interval|elapsed|utc)?(?:in)?"
    r"(?:[mμun]?s|m?secs?|(?:milli|micro)?seconds|mins?|minutes|h|hours)?"
    r"|elapsed(?:m?s|min)?|(?:milli)?sec(?:s|onds)?|msecs?|ms|millis|minutes|epoch|clock"
)
_TIME_WORD = re.compile(r"(?:\w*time(?:stamp)?s?|ts?)\d*|\w*zeit\w*|elapsed|clock|when|heure|hora|tiempo")
_DATE = re.compile(r"date|datum|day|fecha")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def column_key(heading: str) -> str:
    """A column's name without case, spaces, punctuation or unit: `Start_Time (s)` gives starttime."""
    return "".join(words(split_unit(heading)[0][:200]))


def heading_words(heading: str) -> list[str]:
    """Its words, those in brackets too: `NBPSys (mmHg)` gives nbp, sys, mm, hg."""
    return words(_WORD_BREAK.sub(" ", heading[:200]))


def find_columns(header: Sequence[str], patterns: Mapping[str, str]) -> dict[str, int]:
    """For each key, the first column whose `column_key` matches the key's regular expression."""
    names = [column_key(heading) for heading in header]
    found: dict[str, int] = {}
    for key, pattern in patterns.items():
        for index, name in enumerate(names):
            if re.fullmatch(pattern, name):
                found.setdefault(key, index)
    return found


def names_time(heading: str) -> bool:
    """Whether it can only be that of a column of times, as `Time (s)` is."""
    return bool(_TIME.fullmatch(column_key(heading)))


def mentions_time(heading: str) -> bool:
    """Whether it may be that of a column of times, as `Recording time` and `Transit time` may."""
    return names_time(heading) or any(map(_TIME_WORD.fullmatch, heading_words(heading)))


def names_date(heading: str) -> bool:
    return bool(_DATE.fullmatch(column_key(heading)))


def first_row_where(is_header: Callable[[list[str]], bool]) -> HeaderFinder:
    return lambda rows: next((index for index, cells in enumerate(rows) if is_header(cells)), None)


def header_above_data(
    rows: list[list[str]], known_names: Callable[[list[str]], int] = lambda cells: 0
) -> int | None:
    """The likeliest of the rows above the first run of data; titles and notes may come before it."""
    is_data = [_is_data(cells) for cells in rows]
    if len(rows) > 1 and _counts_columns(rows[0]) and not _counts_columns(rows[1]):
        is_data[0] = False
    titles = [index for index, cells in enumerate(rows) if not is_data[index]]
    named = [index for index in titles if known_names(rows[index]) >= 2]
    later = range(named[0] if named else 0, len(rows))
    first = next((index for index in later if all(is_data[index : index + 8])), None)
    if first is None and named:
        first = next((index for index in later if is_data[index]), None)
    if first is None:
        return None
    width = max(index + 1 for index, cell in enumerate(rows[first]) if cell)
    above = [index for index in titles if index < first and len(rows[index]) >= width - 1]
    above = [index for index in above if index in named or not is_remark(rows[index])]
    if not above:
        return -1 if len(rows[first]) == len(rows[-1]) or len(rows[first]) == len(rows[0]) else None
    # A row of units can pass for names, since `ms` also heads columns of times.
    names = [index for index in above if index - 1 not in above or not _mostly_units(rows[index])]
    return max(names, key=lambda index: (known_names(rows[index]), len(set(rows[index]) - {""}), index))


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row could hold units: short words and no number, date or time."""
    has_value = any(len(cell) >= 32 or re.match(r"[-+(\[]?[.,]?\d(?!/[a-z])", cell) for cell in cells)
    has_word = any(re.search(r"[a-zA-Z%]", cell) and not is_missing(cell) for cell in cells)
    return has_word and not (has_value or titled_patient(cells))


def known_units(cells: Sequence[str]) -> int:
    return sum(bool(_UNIT.fullmatch("".join(words(cell[:32])))) for cell in cells[:64])


def is_remark(cells: list[str]) -> bool:
    """A comment, a code fence or a row of totals."""
    marks_missing_number = (
        cells[0].startswith("#") and len(cells[0].split()) == 1 and any(map(is_number, cells))
    )
    return bool(_NOT_DATA.fullmatch(cells[0])) and not marks_missing_number


def titled_patient(cells: Sequence[str]) -> str:
    """Whom a row such as `Patient: 5001` names, as the one that the rows below are of; else nothing."""
    filled = [cell for cell in cells if cell]
    found = _PATIENT_TITLE.fullmatch(" ".join(filled)[:80]) if len(filled) <= 2 else None
    return found[1] if found else ""


def _mostly_units(cells: list[str]) -> bool:
    filled = sum(map(bool, cells[:64]))
    return (
        is_units_row(cells)
        and known_units(cells) >= min(filled / 2, 2)
        and known_units(cells[1:] or cells) > 0
    )


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:16] if cell]
    if not filled or (not cells[0][:1].isdigit() and (is_remark(cells) or names_time(filled[0]))):
        return False
    is_value = [is_number(cell) or is_stamp(cell) or is_date(cell) for cell in filled]
    values_or_marks = sum(is_value) + sum(map(is_missing, filled))
    return is_value[0] or sum(is_value) >= 2 or values_or_marks > len(filled) / 2


def _counts_columns(cells: list[str]) -> bool:
    """Whether a row is like `0,1,2` or `Zeit,1,2,3`, as a program heads columns that have no names."""
    numbers = cells if cells[0].isdecimal() else cells[1:]
    counts = [[str(first + step) for step in range(len(numbers))] for first in (0, 1)]
    return len(cells) > 2 and numbers in counts
