"""When an imported label was given, in ISO 8601 or as a spreadsheet saves it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from abpview.records.tables.clock import SPREADSHEET_EPOCH, at_clock, is_date, parse_date, split_stamp
from abpview.userdata.database import timestamp

_DAY_COUNT = re.compile(r"\d{5}([.,]\d+)?")
_EXAMPLE = "2025-01-31T14:05:00Z"


def date_orders(texts: Iterable[str]) -> set[bool]:
    """Whether a column's dates may have the day first (True), the month first (False), or either."""
    orders = {True, False}
    for text in filter(None, texts):
        fitting = {day_first for day_first in orders if _moment(text, day_first)}
        orders = fitting or orders
    return orders


def label_time(text: str, orders: set[bool]) -> str | None:
    """The time as the database writes it; `ValueError` unless it can be read in just one way."""
    if not text:
        return None
    moments = {moment for day_first in orders if (moment := _moment(text, day_first))}
    if not moments:
        raise ValueError(f"'{text}' is not a time such as {_EXAMPLE}")
    if len(moments) > 1:
        raise ValueError(f"'{text}' may have the day or the month first. Write it like {_EXAMPLE}")
    (moment,) = moments
    if moment.year > datetime.now(UTC).year + 1:
        raise ValueError("its time lies in the future")
    return timestamp(moment)


def _moment(text: str, day_first: bool) -> datetime | None:
    try:
        moment = _parsed(text, day_first)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _parsed(text: str, day_first: bool) -> datetime:
    if _DAY_COUNT.fullmatch(text):
        days = float(text.replace(",", "."))
        return SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86400))
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    if is_date(text):
        return at_clock(parse_date(text, day_first), 0)
    stamp = split_stamp(text)
    return at_clock(parse_date(stamp.date, day_first), stamp.seconds - (stamp.zone_s or 0))
