"""Rows of numbers in the forms that `QPainter` draws many of in one call."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from PyQt6 import sip
from PyQt6.QtGui import QPolygonF

from abpview.signals.signal import Floats

_LARGEST_BATCH = 2048


def batches(kind: type, rows: Floats) -> Iterator[Any]:
    """The rows as C++ arrays of `kind`, a struct of as many doubles as they have columns.

    Every `sip.array` leaks 80 bytes, and so does every slice of one. So there is one array for each
    power of two, which is used again and again: draw each batch before asking for the next.
    """
    while len(rows):
        power_of_two = 1 << (len(rows).bit_length() - 1)
        count = min(power_of_two, _LARGEST_BATCH)
        array, numbers = _buffer(kind, count, rows.shape[1])
        numbers[:] = rows[:count]
        yield array
        rows = rows[count:]


def polyline(points: Floats) -> QPolygonF:
    """One or more rows of x and y."""
    line = QPolygonF()
    line.resize(len(points))
    _numbers_at(line.data(), *points.shape)[:] = points
    return line


@cache
def _buffer(kind: type, count: int, columns: int) -> tuple[Any, Floats]:
    array = sip.array(kind, count)
    return array, _numbers_at(array, count, columns)


def _numbers_at(address: Any, count: int, columns: int) -> Floats:
    memory: Any = sip.voidptr(address, 8 * count * columns, True)
    return np.frombuffer(memory, np.float64).reshape(count, columns)
