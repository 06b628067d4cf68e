"""Dates and times as people and programs write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from abpview.records.tables.text import words

UNDATED = date(1, 1, 2)
"""The date of a start whose time of day alone is known."""
EPOCH = datetime(1970, 1, 1)
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
"""Spreadsheets count days from here, and save the count if a cell loses its date format."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,4}):(\d\d?)(?::(\d\d?))?([.,]\d{1,9})?(?![\d:]) ?([ap]\.?m\.?)?"
    r"(?: ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)$)?",
    re.IGNORECASE,
)
_DAYS = re.compile(r"(\d{1,4}) days?,? (\d+:\d\d:[\d.]+)")
_SECONDS_IN = {
    1e-9: "ns nsec nanoseconds",
    1e-6: "us μs usec microseconds",
    1e-3: "ms msec millis millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
}


class Stamp(NamedTuple):
    """A time as written, in its parts."""

    date: str
    """Empty for a time of day or an elapsed time."""
    seconds: float
    """Since midnight, on the clock that was read."""
    zone_s: int | None
    """How far that clock is ahead of UTC, if the text says."""
    short: bool
    """Written as `10:05`, which is taken as hours and minutes but may be minutes and seconds."""
    hourless: bool = False
    """Written as `57:47.2`, which is all that a spreadsheet keeps of a time with fractions."""


def split_stamp(text: str) -> Stamp:
    """The parts of `10:05`, `[21:57:47.008]`, `2135-01-23T11:08:00Z`, `1/31/2024 2:05 PM` and the like."""
    text = text.strip("[]' ")
    if days := _DAYS.fullmatch(text[:80]):
        within = split_stamp(days[2])
        return within._replace(seconds=within.seconds + 86400 * int(days[1]))
    found = _CLOCK.search(text) if len(text) < 80 else None
    if not found:
        raise ValueError(f"{text[:40]!r} is not a time")
    first, second, third, fraction, half, zone = found.groups()
    day = (text[: found.start()].removesuffix("T") + text[found.end() :]).strip(" ,_")
    hours, minutes, seconds = (0, first, second) if fraction and not third else (first, second, third or 0)
    if (
        int(second) > 59
        or int(seconds) > 60
        or (half and not 1 <= int(hours) <= 12)
        or (day and int(hours) > 24)
    ):
        raise ValueError(f"{text!r} is not a time")
    hour = int(hours) % 12 + (12 if half[0] in "pP" else 0) if half else int(hours)
    total = hour * 3600 + int(minutes) * 60 + int(seconds) + float((fraction or "0").replace(",", "."))
    short = not (third or fraction or half or day)
    return Stamp(day, total, _zone_s(zone) if zone else None, short, bool(fraction and not third))


def is_stamp(text: str) -> bool:
    try:
        date = split_stamp(text).date
    except ValueError:
        return False
    return not date or is_date(date)


def is_date(text: str) -> bool:
    for day_first in (True, False):
        with suppress(ValueError):
            parse_date(text, day_first)
            return True
    return False


def _zone_s(zone: str) -> int:
    digits = zone[1:].replace(":", "")
    if not digits.isdecimal():
        return 0
    return (int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60) * (-1 if zone[0] == "-" else 1)


@lru_cache(maxsize=256)
def parse_date(text: str, day_first: bool) -> date:
    """A date with its year first or last and its month as a number or a name; `ValueError` if it is not.

    `day_first` decides only `01/02/2024` and `01-02-2024`. With dots, the day is always first.
    """
    if re.fullmatch(r"[0-9]{5}", text):
        return (SPREADSHEET_EPOCH + timedelta(int(text))).date()
    parts = re.findall(r"\d+|[a-z]+", text[:40].lower())
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    named = [part for part in parts if part[:3] in _MONTHS]
    numbers = [part for part in parts if part.isdecimal() and len(part) <= 4]
    if len(named) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        month = str(_MONTHS.index(named[0][:3]) + 1)
    elif len(numbers) != 3 or len(parts) != 3:
        raise ValueError(f"{text[:40]!r} is not a date")
    elif len(numbers[0]) == 4:
        year, month, day = numbers
    else:
        day, month, year = numbers if day_first or "." in text else (numbers[1], numbers[0], numbers[2])
    century = 0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not a date") from None


def at_clock(day: date, seconds: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=seconds)


def seconds_of_day(moment: datetime) -> float:
    return (moment - at_clock(moment.date(), 0)).total_seconds()


def is_dated(start: datetime | None) -> bool:
    return start is not None and start.year > UNDATED.year


def seconds_between(start: datetime, moment: datetime) -> float:
    """From `start` to `moment`. If either has no date, they are taken to be within 12 hours."""
    if is_dated(start) and is_dated(moment):
        return (moment - start).total_seconds()
    return (seconds_of_day(moment) - seconds_of_day(start) + 43200) % 86400 - 43200


def time_unit_s(heading: str, unit: str) -> float | None:
    """The seconds in one unit of a column of times, if its unit or the end of its name says."""
    said = words(unit) if unit else words(heading)[-1:]
    if len(said) != 1:
        return None
    word = said[0].removeprefix("timestamp").removeprefix("time")
    return next((size for size, names in _SECONDS_IN.items() if word in names.split()), None)
