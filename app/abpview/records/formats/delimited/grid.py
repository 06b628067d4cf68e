"""The evenly spaced samples that a table's rows stand for.

Times in exports are rounded, repeated, left out, or jump across gaps. Between jumps the rows are taken to
be consecutive samples, as long as that agrees with their times; values are interpolated only if it does not.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abpview.records.formats.delimited.series import PIECE, pieces
from abpview.records.formats.spill import Spill
from abpview.signals.signal import Bools, Floats, Ints

_SPAN_ROWS = 32
_MOST_BACKWARD = 0.1
_ROWS_TO_A_COARSE_TIME = 4
_FEWEST_PACKETS = 4
_MOST_JITTER_STEPS = 64


class DisorderError(ValueError):
    """The times cannot be those of one recording, from `row` on."""

    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


@dataclass(frozen=True)
class Grid:
    """From `rows[k]` on, rows lie `paces[k]` samples apart, the first at `places[k]`.

    Times are in the unit of the column.
    """

    period: float
    origin: float
    """The time of sample 0."""
    count: int
    rows: Ints
    places: Floats
    """Whole numbers, unless `uneven`."""
    paces: Floats
    uneven: bool = False
    jitter: float = 0.0
    """By how much the times of packets stray to either side, if they do."""

    @classmethod
    def of_rows(cls, count: int, period: float) -> "Grid":
        """A sample for each row."""
        return cls(period, 0, count, np.zeros(1, int), np.zeros(1), np.ones(1))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.rows, append=self.count)

    def places_of(self, rows: Ints) -> Floats:
        run = np.searchsorted(self.rows, rows, "right") - 1
        return self.places[run] + (rows - self.rows[run]) * self.paces[run]


class _Knots(NamedTuple):
    """Rows at which the time changes: of a long table, only those at jumps and a share of the others."""

    rows: Ints
    at: Floats
    """Counted from the `first` time."""
    after_jump: Bools
    first: float
    step: float
    tolerance: float
    jitter: float


def fit_grid(times: Spill, count: int, period: float | None = None) -> Grid | None:
    """None if the times change too seldom to give a rate. `period`, if given, is used only then."""
    knots = _find_knots(times, count, period)
    if knots is None:
        return None
    rows, at = knots.rows, knots.at
    stretch = np.cumsum(knots.after_jump) - 1
    step = _rounded(_slope(rows, at, stretch) or knots.step, count)
    offsets = _means(at - rows * step, stretch)
    if np.abs(at - rows * step - offsets[stretch]).max() > knots.tolerance + step:
        return _uneven(knots, step, count)
    first_rows = np.r_[0, rows[knots.after_jump][1:]]
    places = first_rows + np.round((offsets - offsets[0]) / step)
    lead = offsets[0] if abs(offsets[0]) > step / 2 else 0.0
    origin = float(knots.first + lead + places.min() * step)
    return Grid(
        step, origin, count, first_rows, places - places.min(), np.ones(len(places)), jitter=knots.jitter
    )


def _find_knots(times: Spill, count: int, period: float | None) -> _Knots | None:
    found: list[tuple[Ints, Floats, Bools]] = []
    first, last_time, step, tolerance, jitter = math.nan, math.nan, None, 0.0, 0.0
    for start, stop in pieces(0, count):
        piece = times.read(start, stop)
        rows = np.flatnonzero(np.isfinite(piece))
        rows = rows[np.diff(piece[rows], prepend=last_time) != 0]
        if not len(rows):
            continue
        first, last_time = first if found else piece[rows[0]], piece[rows[-1]]
        rows, at = rows + start, piece[rows] - first
        _check_order(rows, at)
        is_coarse = len(piece) >= _ROWS_TO_A_COARSE_TIME * len(rows)
        step = step or _typical_step(rows[is_coarse:], at[is_coarse:]) or period
        if step is None:
            return None
        if is_coarse and len(rows) > 1:
            at = _with_partial_runs_late(rows, at, step)
        errors = np.diff(at) - np.diff(rows) * step
        rounding = _rounding(errors, step, every_row_timed=len(piece) <= 1.2 * len(rows))
        jitter = max(jitter, _packet_jitter(rows, errors, rounding, step))
        tolerance = max(tolerance, rounding, jitter)
        since_last = at[0] - found[-1][1][-1] - (rows[0] - found[-1][0][-1]) * step if found else math.inf
        after_jump = np.abs(np.r_[since_last, errors]) > tolerance
        kept = after_jump | np.r_[after_jump[1:], True]
        kept[:: math.ceil(count / PIECE)] = True
        found.append((rows[kept], at[kept], after_jump[kept]))
    if not found or step is None:
        return None
    rows, at, after_jump = map(np.concatenate, zip(*found, strict=True))
    return _Knots(rows, at, after_jump, first, step, tolerance, jitter)


def _check_order(rows: Ints, at: Floats) -> None:
    backward = np.flatnonzero(np.diff(at) < 0)
    if len(backward) > max(_MOST_BACKWARD * len(rows), 2):
        raise DisorderError(rows[backward[0] + 1])


def _rounding(errors: Floats, step: float, every_row_timed: bool) -> float:
    """How far a time may lie from where the last one puts it, without that being a jump."""
    usual = np.quantile(np.abs(errors), 0.9, method="lower") if len(errors) else 0
    return max((0.6 if every_row_timed else 2.5) * step, 3 * usual)


def _packet_jitter(rows: Ints, errors: Floats, rounding: float, step: float) -> float:
    """Packets are stamped on arrival, so their times jump a little, as often back as forth. 0 if not."""
    small = np.flatnonzero((np.abs(errors) > rounding) & (np.abs(errors) <= _MOST_JITTER_STEPS * step))
    if len(small) < _FEWEST_PACKETS:
        return 0.0
    sizes = errors[small]
    goes_both_ways = abs(sizes.sum()) < np.abs(sizes).sum() / 2
    packet_rows = np.median(np.diff(rows[small]))
    if not goes_both_ways or packet_rows < _FEWEST_PACKETS:  # Rows that are swapped jump in quick succession.
        return 0.0
    return float(np.abs(sizes).max() * 1.001)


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
    for digits in range(1, 17):
        rate = float(f"{1 / step:.{digits}g}")
        if abs(rate * step - 1) * max(count, 250) < 0.25:
            return 1 / rate
    return step


def _uneven(knots: _Knots, step: float, count: int) -> Grid:
    """Rows without a time of their own lie evenly between their neighbours, or run on up to a gap."""
    latest = np.maximum.accumulate(knots.at)
    if len(backward := np.flatnonzero(knots.at < latest - knots.tolerance)):
        raise DisorderError(knots.rows[backward[0]])
    rows, places = knots.rows.copy(), latest / step
    paces = np.r_[np.diff(places) / np.diff(rows), 1]
    before_jump = np.r_[knots.after_jump[1:], True]
    paces[before_jump] = np.minimum(paces[before_jump], 1)
    places[0] -= rows[0] * paces[0]
    rows[0] = 0
    return Grid(
        step, float(knots.first + places[0] * step), count, rows, places - places[0], paces, uneven=True
    )
