"""What bare numbers in a column of times are: seconds, or clock times that lost their colons or format."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from abpview.base.timetext import DAY_S
from abpview.records.tables.cells import is_number, split_unit
from abpview.records.tables.clock import Clock, Stamp, seconds_of_day, time_unit_s
from abpview.records.tables.layout import Layout
from abpview.records.tables.table import Row

TIME_FORMS = {
    "s": "Seconds",
    "ms": "Milliseconds",
    "us": "Microseconds",
    "min": "Minutes",
    "h": "Hours",
    "days": "Spreadsheet days",
    "hhmm": "Clock, as 1025",
    "hh.mm": "Clock, as 10.25",
    "hhmmss": "Clock, as 102500",
    "mm:ss": "Minutes:seconds",
    "elapsed": "Elapsed h:mm:ss",
    "dmy": "Date, day first",
    "mdy": "Date, month first",
}
"""What the user can give as the unit of a column of times."""
CLOCK_FORMS = {
    "days": "a spreadsheet's fractions of a day",
    "hhmm": "clock times without a colon",
    "hh.mm": "clock times with a point for the colon",
    "hhmmss": "clock times without colons",
}
DAY_FIRST = {"dmy": True, "mdy": False}
_CROWDED_S = 15
"""No cuff inflates, and nobody charts, this often."""
_FIRST_SPREADSHEET_DAY = 10_000
_SHORT_RECORD_S = DAY_S / 2


class _Numbers(NamedTuple):
    texts: list[str]
    values: list[float]
    moments: list[float]
    """The different values of the first column, in order. An end may well lie close to its start."""

    @property
    def gaps(self) -> list[float]:
        return [later - earlier for earlier, later in pairwise(self.moments)]

    @property
    def has_leading_zero(self) -> bool:
        return any(re.fullmatch(r"0\d{3}(?:\d\d)?", text) for text in self.texts)

    @property
    def is_crowded(self) -> bool:
        return bool(self.gaps) and median(self.gaps) <= _CROWDED_S


def clock_stamp(value: float, form: str) -> Stamp | None:
    """The time that a number stands for in one of `CLOCK_FORMS`; None if it cannot be in that form."""
    if not 0 <= value < 1e6:
        return None
    if form == "days":
        day = str(int(value)) if value >= _FIRST_SPREADSHEET_DAY else ""
        return Stamp(day, round(value % 1 * DAY_S, 1), None, short=True) if day or value < 2 else None
    digits = value * {"hh.mm": 10_000, "hhmm": 100, "hhmmss": 1}[form]
    hours, rest = divmod(round(digits), 10_000)
    minutes, seconds = divmod(rest, 100)
    total_s = hours * 3600 + minutes * 60 + seconds
    is_exact = math.isclose(digits, round(digits), abs_tol=1e-3) and (form == "hhmmss" or not seconds)
    is_time = minutes < 60 and seconds < 60 and total_s <= DAY_S
    return Stamp("", total_s, None, short=True) if is_exact and is_time else None


def with_time_form(
    layout: Layout, rows: list[Row], keys: Sequence[str], clock: Clock, notices: list[str]
) -> list[Row]:
    """The rows, with a unit for the columns `keys` if their numbers are clock times.

    Raises `UnclearTableError` if they can hardly be seconds, and nothing shows what else they are.
    """
    table = layout.table
    bare = [key for key in keys if key in layout.columns and _names_no_unit(layout, layout.columns[key])]
    cells = [(row, key) for key in bare for row in rows if is_number(row.text(key))]
    if not cells:
        return rows
    key = cells[0][1]
    numbers = _Numbers(
        [row.text(each) for row, each in cells],
        [row.number(each) for row, each in cells],
        sorted({row.number(key) for row, each in cells if each == key}),
    )
    form, placed = _best_clock_form(numbers, clock)
    index = layout.columns[key]
    is_marked = "date" in layout.columns or ":" in table.units[index]
    if not (form and (is_marked or _cannot_be_seconds(numbers, form, placed, clock))):
        example = f"{table.header[index] or f'#{index + 1}'}={key}"
        _check_seconds(layout, numbers, form if _all_within(placed, clock) else None, clock, example, notices)
        return rows
    notices.append(
        f"Times in {table.path.name}, such as {numbers.texts[0]}, are read as {CLOCK_FORMS[form]}."
    )
    indices = {layout.columns[each] for each in bare}
    table = replace(table, units=tuple(form if i in indices else unit for i, unit in enumerate(table.units)))
    return [replace(row, table=table) for row in rows]


def _names_no_unit(layout: Layout, index: int) -> bool:
    heading, unit = split_unit(layout.table.header[index])[0], layout.table.units[index]
    return unit not in TIME_FORMS and time_unit_s(heading, unit) is None


def _all_within(times_s: list[float], clock: Clock) -> bool:
    return all(0 <= time_s <= clock.duration_s for time_s in times_s)


def _cannot_be_seconds(numbers: _Numbers, form: str, placed: list[float], clock: Clock) -> bool:
    """`placed` is where the numbers lie in the clock form that suits them best."""
    misses_record = not any(
        clock.covers(each) or clock.covers(each - clock.origin_s) for each in numbers.values
    )
    has_close_pair = any(gap <= _CROWDED_S for gap in numbers.gaps) and clock.covered(placed) == len(placed)
    is_too_close = (numbers.is_crowded or has_close_pair) and max(placed) >= 0
    return form == "days" or numbers.has_leading_zero or misses_record or is_too_close


def _check_seconds(
    layout: Layout, numbers: _Numbers, rival: str | None, clock: Clock, example: str, notices: list[str]
) -> None:
    """`rival` is a clock form that puts every number within the record, as chance does in a long one."""
    name = layout.table.path.name
    if rival:
        cause = f"Times in {name}, such as {numbers.texts[0]}, may be seconds or {CLOCK_FORMS[rival]}."
        are_whole_minutes = not any(value % 60 for value in numbers.values)
        is_chance = rival == "hhmmss" and clock.duration_s >= _SHORT_RECORD_S
        if len(numbers.values) > 1 and not (is_chance or are_whole_minutes):
            raise layout.unclear(cause, f"{example}:{rival}")
        notices.append(f"{cause} They are read as seconds from the start.")
    span_s = sum(numbers.gaps)
    is_bunched = (
        numbers.is_crowded and span_s < clock.duration_s / 20 and (len(numbers.gaps) > 1 or span_s < 1)
    )
    if is_bunched and max(numbers.values) < _FIRST_SPREADSHEET_DAY:
        raise layout.unclear(
            f"As seconds, all the times in {name} would lie within {span_s:.3g} s. They may be minutes, "
            "clock times or fractions of a day.",
            f"{example}:min",
        )
    fit_as_minutes = _all_within([value * 60 for value in numbers.values], clock)
    if fit_as_minutes and numbers.gaps and span_s * 60 > clock.duration_s / 4 and not rival:
        notices.append(
            f"Times in {name} are read as seconds, but may be minutes. If so, head them 'time (min)'."
        )


def _best_clock_form(numbers: _Numbers, clock: Clock) -> tuple[str | None, list[float]]:
    """The form that puts most of the numbers on the record, if any puts one there; and where it puts them."""
    if clock.start is None:
        return None, []
    values = numbers.values
    has_fractions = any(value % 1 for value in values)
    plausible = {
        "days": has_fractions and max(values) < 2,
        "hh.mm": has_fractions,
        "hhmm": max(values) >= 100 or numbers.has_leading_zero,
        "hhmmss": max(values) >= 10_000,
    }
    best: tuple[str | None, list[float]] = None, []
    for form in filter(plausible.__getitem__, CLOCK_FORMS):
        stamps = [stamp for value in values if (stamp := clock_stamp(value, form))]
        placed = [clock.nearest(stamp.seconds - seconds_of_day(clock.start)) for stamp in stamps]
        if len(stamps) == len(values) and clock.covered(placed) > clock.covered(best[1]):
            best = form, placed
    return best
