"""The evenly spaced samples that a table's rows stand for.

Times in exports are rounded, repeated, left out, or jump across gaps. Between jumps the rows are taken to
be consecutive samples, as long as that agrees with their times; values are interpolated only if it does not.
"""

from dataclasses import dataclass

import numpy as np

from abpview.signals.signal import Bools, Floats, Ints

_SPAN_ROWS = 32
_MOST_BACKWARD = 0.1


class DisorderError(ValueError):
    """The times cannot be those of one recording, from `row` on."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


@dataclass(frozen=True)
class Grid:
    """Times are in the unit of the column."""

    period: float
    origin: float
    """The time of sample 0."""
    places: Floats
    """Each row's sample number; whole unless `uneven`."""
    uneven: bool = False
    longest_step: float = 1.0
    """In samples. Between rows that are further apart, there is a gap."""


def fit_grid(times: Floats, period: float | None = None) -> Grid | None:
    """None if the times change too seldom to give a rate. `period`, if given, is used only then."""
    rows = np.flatnonzero(np.isfinite(times))
    rows = rows[np.diff(times[rows], prepend=np.nan) != 0]
    if not len(rows):
        return None
    first, at = times[rows[0]], times[rows] - times[rows[0]]
    coarse = len(times) >= 4 * len(rows)
    backward = np.flatnonzero(np.diff(at) < 0)
    if len(backward) > max(_MOST_BACKWARD * len(rows), 2):
        raise DisorderError(rows[backward[0] + 1])
    step = _typical_step(rows[coarse:], at[coarse:]) or period
    if step is None:
        return None
    if coarse and len(rows) > 1:
        at = _with_partial_runs_late(rows, at, step)
    errors = np.diff(at) - np.diff(rows) * step
    jitter = np.quantile(np.abs(errors), 0.9, method="lower") if len(errors) else 0
    tolerance = max((2.5 if len(times) > 1.2 * len(rows) else 0.6) * step, 3 * jitter)
    starts = np.r_[True, np.abs(errors) > tolerance]
    stretch = np.cumsum(starts) - 1
    step = _rounded(_slope(rows, at, stretch) or step, len(times))
    offsets = _means(at - rows * step, stretch)
    if np.abs(at - rows * step - offsets[stretch]).max() > tolerance + step:
        return _uneven(rows, at, len(times), starts, step, first, tolerance)
    shifts = np.round((offsets - offsets[0]) / step)
    places = np.arange(len(times)) + np.repeat(shifts, np.diff(np.r_[0, rows[starts][1:], len(times)]))
    origin = offsets[0] if abs(offsets[0]) > step / 2 else 0.0
    return Grid(step, float(first + origin + places.min() * step), places - places.min())


def _typical_step(rows: Ints, at: Floats) -> float | None:
    """Taken over several rows, so that rounding evens out; and from those without a gap, if most are."""
    if len(rows) < 2:
        return None
    span = int(np.clip(_SPAN_ROWS // np.median(np.diff(rows)), 1, max(len(rows) // 4, 1)))
    step = float(np.median((at[span:] - at[:-span]) / (rows[span:] - rows[:-span])))
    singly = np.diff(at) / np.diff(rows)
    usual = float(np.median(singly))
    step = usual if np.mean(np.abs(singly - usual) < 0.02 * usual) > 0.9 else step
    return step if step > 0 else None


def _with_partial_runs_late(rows: Ints, at: Floats, step: float) -> Floats:
    """With many rows to a stamp, recording starts and resumes part-way through one."""
    steps = np.diff(at)
    tick = np.quantile(steps, 0.5, method="lower")
    resumes = np.r_[True, steps[:-1] > 1.5 * tick] & (steps < 1.5 * tick)
    return np.r_[np.where(resumes, at[1:] - np.diff(rows) * step, at[:-1]), at[-1]]


def _means(values: Floats, groups: Ints) -> Floats:
    return np.bincount(groups, values) / np.bincount(groups)


def _slope(rows: Ints, at: Floats, stretch: Ints) -> float:
    """The least-squares time per row, common to all stretches; 0 if they are too short to have one."""
    x = rows - _means(rows.astype(float), stretch)[stretch]
    return max(float(x @ (at - _means(at, stretch)[stretch]) / (x @ x)), 0) if x.any() else 0


def _rounded(step: float, count: int) -> float:
    """The step of the roundest rate that moves no row by a quarter of a sample."""
    rates = (float(f"{1 / step:.{digits}g}") for digits in range(1, 18))
    return next(1 / rate for rate in rates if abs(rate * step - 1) * max(count, 250) < 0.25)


def _uneven(
    rows: Ints, at: Floats, count: int, starts: Bools, step: float, first: float, tolerance: float
) -> Grid:
    """Rows without a time of their own lie evenly between their neighbours, or run on up to a gap."""
    if len(backward := np.flatnonzero(at < np.maximum.accumulate(at) - tolerance)):
        raise DisorderError(rows[backward[0]])
    at = np.maximum.accumulate(at) / step
    paces = np.r_[np.diff(at) / np.diff(rows), 1]
    paces = np.where(np.r_[starts[1:], True], np.minimum(paces, 1), paces)
    before = np.maximum(np.searchsorted(rows, np.arange(count), "right") - 1, 0)
    places = at[before] + (np.arange(count) - rows[before]) * paces[before]
    return Grid(step, float(first + places[0] * step), places - places[0], True, 1 + tolerance / step)
