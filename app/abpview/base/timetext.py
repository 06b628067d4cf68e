"""Times as the user reads and types them."""

import re
from datetime import datetime, timedelta

from abpview.base.errors import AbpviewError

DAY_S = 86400
_TYPED = re.compile(
    r"(?:d(?:ay)?\s*(?P<day>\d{1,4})\s+)?(?P<h>\d{1,5}):(?P<m>[0-5]?\d)(?::(?P<s>[0-5]?\d(?:\.\d+)?))?"
)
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


def _since_midnight(start: datetime | None) -> float:
    if start is None:
        return 0.0
    return (start - start.replace(hour=0, minute=0, second=0, microsecond=0)) / timedelta(seconds=1)
