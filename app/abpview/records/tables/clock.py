"""Dates and times as people and programs write them."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from abpview.base.timetext import DAY_S
from abpview.records.tables.text import words

UNDATED = date(1, 1, 2)
"""The date of a start whose time of day alone is known."""
EPOCH = datetime(1970, 1, 1)
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
"""Spreadsheets count days from here, and save the count if a cell loses its date format."""
EARLIEST_S = -7200.0
"""What happened up to two hours before a record starts may still bear on it."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,4}):(\d\d?)(?::(\d\d?))?([.,]\d{1,9})?(?![\d:]) ?([ap]\.?m\.?)?"
    r"(?: ?(z|utc|gmt|[-+]\d\d(?::?\d\d)?)$)?",
    re.IGNORECASE,
)
_DAYS = re.compile(r"(\d{1,4}) days?,? (\d+:\d\d:[\d.]+)")
_DAY_NUMBER = re.compile(r"(\d\d?:\d\d:\d\d(?:\.\d+)?) +(\d{1,3})")
_PACKED = re.compile(r"((?:19|2[01])\d{6})[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?")
_AS_TYPED = (
    (r"^(?:1899-12-3[01]|1900-01-0[01]|3[01][./]12[./]1899|12/3[01]/1899|0?[01][./]0?[01][./]1900)[T ]", ""),
    (r"^(\d\d?)(?: ?h ?|[-' ])(\d\d)$", r"\1:\2"),
    (r"^(\d\d?[a-z]{3}\d\d(?:\d\d)?):", r"\1 "),
    (r"(\d:\d\d:\d\d):(\d{3})$", r"\1.\2"),
    (r"^([01]\d|2[0-4])([0-5]\d) ?(?:h|hrs?|hours|uhr)$", r"\1:\2"),
    (r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
    (r"(?<![\d.:])(\d\d?)\.?(\d\d)(?= ?(?:[ap]\.?m\.?|uhr)$)", r"\1:\2"),
    (r"^(\d+[-./]\w+[-./]\d+) (\d\d?)\.?(\d\d)$", r"\1 \2:\3"),
    (r"(:\d\d) ?(?:h|hrs?|uhr)$", r"\1"),
)
"""In turn: the day zero that a spreadsheet gives a time without a date; `10h25` and `10-25`;
`21MAR2024:10:25`; `10:25:00:250`; `1025 hrs`; `10.25.00`; `10.25 am`; `21/03/2024 1025`; `10:25 Uhr`."""
_SECONDS_IN = {
    1e-9: "ns nsec nanoseconds",
    1e-6: "us μs usec microseconds",
    1e-3: "ms msec millis millisec millisecond milliseconds",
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


@dataclass(frozen=True)
class Clock:
    """What is known of a record's time line."""

    duration_s: float
    start: datetime | None = None
    utc_offset_s: float | None = None
    origin_s: float = 0.0
    """What the time column of a waveform table reads at the first sample."""
    counter: tuple[float, float] | None = None
    """A WFDB counter's ticks a second, and its value at the first sample."""

    def covers(self, time_s: float) -> bool:
        return EARLIEST_S <= time_s <= self.duration_s

    def covered(self, times_s: Iterable[float]) -> int:
        return sum(map(self.covers, times_s))

    def nearest(self, since_start_s: float) -> float:
        """Where a time of day first falls within the record, or else on the side of it that is nearer."""
        time_s = since_start_s % DAY_S
        is_nearer_before = DAY_S - time_s < time_s - self.duration_s
        return time_s - DAY_S if is_nearer_before else time_s


def split_stamp(text: str) -> Stamp:
    """The parts of `10:05`, `[21:57:47.008]`, `2135-01-23T11:08:00Z`, `1/31/2024 2:05 PM` and the like."""
    text = text.strip("[]' ")
    if len(text) >= 80:
        raise ValueError(f"{text[:40]!r} is not a time")
    if found := _DAYS.fullmatch(text):
        return _days_later(found[2], found[1])
    if found := _DAY_NUMBER.fullmatch(text):  # PhysioNet counts the midnights of a record without a date.
        return _days_later(found[1], found[2])
    found = _CLOCK.search(text)
    if not found:
        raise ValueError(f"{text[:40]!r} is not a time")
    first, second, third, fraction, half, zone = found.groups()
    day = (text[: found.start()].removesuffix("T") + text[found.end() :]).strip(" ,_")
    hourless = bool(fraction and not third)
    hours, minutes, seconds = map(int, (0, first, second) if hourless else (first, second, third or 0))
    if int(second) > 59 or seconds > 60 or (half and not 1 <= hours <= 12) or (day and hours > 24):
        raise ValueError(f"{text!r} is not a time")
    if half:
        hours = hours % 12 + (12 if half[0] in "pP" else 0)
    total = hours * 3600 + minutes * 60 + seconds + float((fraction or "0").replace(",", "."))
    short = not (third or fraction or half or day)
    return Stamp(day, total, _zone_s(zone) if zone else None, short, hourless)


def _days_later(clock_text: str, days: str) -> Stamp:
    within = split_stamp(clock_text)
    return within._replace(seconds=within.seconds + DAY_S * int(days))


def with_separators(text: str) -> str:
    """A clock time with its colons, such as `202403211025` as `20240321 10:25:00`; other text as it is."""
    found = _PACKED.fullmatch(text)
    if found and is_date(found[1]):
        return f"{found[1]} {found[2]}:{found[3]}:{found[4] or '00'}"
    for pattern, replacement in _AS_TYPED if len(text) < 80 else ():
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    return text


def parse_moments(texts: Sequence[str]) -> list[datetime | None]:
    """A column of dates and times; None for an empty cell. One cell can settle day or month first."""
    readings, failure = [], None
    for day_first in (True, False):
        try:
            readings.append([_moment(text, day_first) if text else None for text in texts])
        except ValueError as error:
            failure = failure or error
    if failure and not readings:
        raise failure
    for text, one, other in zip(texts, readings[0], readings[-1], strict=True):
        if one != other:
            raise ValueError(f"in {text!r} day or month may be first; write year-month-day")
    return readings[0]


def _moment(text: str, day_first: bool) -> datetime:
    if re.fullmatch(r"\d{5}[.,]\d+", text):
        return SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * DAY_S))
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    with suppress(ValueError, OverflowError):
        stamp = split_stamp(text) if ":" in text else Stamp(text, 0, None, short=False)
        zone = None if stamp.zone_s is None else timezone(timedelta(seconds=stamp.zone_s))
        return at_clock(parse_date(stamp.date, day_first), stamp.seconds).replace(tzinfo=zone)
    raise ValueError(f"{text[:40]!r} is not a time such as 2025-01-31T14:05:00Z")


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
    half_day_s = DAY_S / 2
    return (seconds_of_day(moment) - seconds_of_day(start) + half_day_s) % DAY_S - half_day_s


def time_unit_s(heading: str, unit: str) -> float | None:
    """The seconds in one unit of a column of times, if its unit or the end of its name says."""
    said = words(unit) if unit else words(heading)[-1:]
    if len(said) != 1:
        return None
    word = said[0].removeprefix("timestamp").removeprefix("time")
    return next((size for size, names in _SECONDS_IN.items() if word in names.split()), None)
