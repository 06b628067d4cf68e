"""Dates and times as people and programs write them."""

import re
from datetime import date

UNDATED = date(1, 1, 2)
"""The date of a start whose time of day alone is known."""

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def parse_date(text: str, day_first: bool) -> date:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) != 3:
        raise ValueError(text)
    if len(parts[0]) == 4:
        return date(*map(int, parts))
    day, month = parts[:2] if day_first else parts[1::-1]
    return date(int(parts[2]), int(month), int(day))
