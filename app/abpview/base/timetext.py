"""Times as the user reads and types them."""

import re
from datetime import datetime, timedelta

from abpview.base.errors import AbpviewError

DAY_S = 86400
_TYPED = re.compile(
    r"(?:d(?:ay)?\s*(?P<day>\d{1,4})\s+)?(?P<h>\d{1,5}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d(?:\.\d+)?))?"
)
_MINUTES_AND_SECONDS = re.compile(r"(?P<m>\d{1,5}):(?P<s>[0-5]?\d)")
_WITH_UNIT = re.compile(r"(?P<number>\d{1,9}(?:\.\d+)?)\s*(?P<unit>s|min|h|)")


def time_text(time_s: float, start: datetime | None = None, decimals: int = 0) -> str:
    """Elapsed `1:02:03`; or, given the clock time at the start, `11:08:32`, and `d2 00:10:00` on day 2."""
    scale = 10**decimals
    whole, fraction = divmod(int(round((time_s + _since_midnight(start)) * scale, 4)), scale)
    tail = f":{whole // 60 % 60:02}:{whole % 60:02}" + (f".{fraction:0{decimals}}" if decimals else "")
    if start is None:
        return f"{whole // 3600}{tail}"
    day = f"d{whole // DAY_S + 1} " if whole >= DAY_S else ""
    return f"{day}{whole // 3600 % 24:02}{tail}"


def duration_text(seconds: float) -> str:
    """`45 s`, `2 min 14 s`, `3 h 5 min` or `2 d 4 h`."""
    whole = round(seconds)
    for size, unit, part_size, part_unit in (
        (DAY_S, "d", 3600, "h"),
        (3600, "h", 60, "min"),
        (60, "min", 1, "s"),
    ):
        if whole >= size:
            part = whole % size // part_size
            return f"{whole // size} {unit}" + (f" {part} {part_unit}" if part else "")
    return f"{round(seconds, 1):g} s" if seconds < 10 else f"{whole} s"


def parse_time(text: str, start: datetime | None = None) -> float:
    """Seconds from the start, from what `time_text` writes (seconds optional), or `90`, `45 min`, `2 h`.

    A clock time with no day means its first occurrence in the record.
    """
    typed = text.strip().lower().replace(",", ".")
    if match := _WITH_UNIT.fullmatch(typed):
        return float(match["number"]) * {"min": 60, "h": 3600}.get(match["unit"], 1)
    match = _TYPED.fullmatch(typed)
    if not match:
        raise AbpviewError(
            f"“{text.strip()}” is not a time. Type hours:minutes, or a number and s, min or h."
        )
    time_s = int(match["h"]) * 3600 + int(match["m"]) * 60 + float(match["s"] or 0) - _since_midnight(start)
    if match["day"]:
        return time_s + (int(match["day"]) - 1) * DAY_S
    return time_s + DAY_S if time_s <= -60 else max(time_s, 0.0)


def parse_moment(text: str, start: datetime | None, duration_s: float) -> float:
    """A time within a record, as `parse_time` reads it, except that `4:40` may be minutes and seconds.

    It is so in a record under an hour, unless it is a clock time of that record; and in elapsed time,
    wherever hours and minutes would lie past the end.
    """
    readings_s = [parse_time(text, start)]
    if match := _MINUTES_AND_SECONDS.fullmatch(text.strip()):
        elapsed_s = 60.0 * int(match["m"]) + int(match["s"])
        short = duration_s < 3600
        if short and start is None:
            readings_s.insert(0, elapsed_s)
        elif short or start is None:
            readings_s.append(elapsed_s)
    for time_s in readings_s:
        if 0 <= time_s <= duration_s:
            return time_s
    first, last = time_text(0, start), time_text(duration_s, start)
    raise AbpviewError(f"That is outside the record, which runs from {first} to {last}.")


def _since_midnight(start: datetime | None) -> float:
    if start is None:
        return 0.0
    return (start - start.replace(hour=0, minute=0, second=0, microsecond=0)) / timedelta(seconds=1)
