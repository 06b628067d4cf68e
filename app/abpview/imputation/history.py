"""Which cuff readings bear on an estimate, and what has been measured at each."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from abpview.records.events import CuffReading

CUFF_EXPIRES_S = 65 * 60
"""Hourly readings are common, and may come a little late. After this there is no estimate."""
MOST_EARLIER, MOST_LATER = 12, 6
"""The readings that a method is given: the latest and those before it, and in hindsight those after it."""
REACH_S = 6 * 3600
"""None of them is further than this from the latest."""
READING_MIDDLE_S = 2
"""A reading describes the seconds before its time. Their middle is this much earlier."""

_REMEMBERED = 512


def earlier_readings(cuffs: Sequence[CuffReading], latest: int) -> tuple[CuffReading, ...]:
    """Reading number `latest` of `cuffs`, which are in time order, after those before it that count."""
    since_s = cuffs[latest].time_s - REACH_S
    recent = cuffs[max(latest + 1 - MOST_EARLIER, 0) : latest + 1]
    return tuple(cuff for cuff in recent if cuff.time_s >= since_s)


def later_readings(cuffs: Sequence[CuffReading], latest: int) -> tuple[CuffReading, ...]:
    """The readings after number `latest` that count in hindsight."""
    until_s = cuffs[latest].time_s + REACH_S
    return tuple(cuff for cuff in cuffs[latest + 1 : latest + 1 + MOST_LATER] if cuff.time_s < until_s)


class Measurements:
    """What methods have measured at the readings of one record: the most recently used, for any thread."""

    def __init__(self) -> None:
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, measure: Callable[[], Any]) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = measure()
        with self._lock:
            self._values[key] = value
            if len(self._values) > _REMEMBERED:
                self._values.popitem(last=False)
        return value
