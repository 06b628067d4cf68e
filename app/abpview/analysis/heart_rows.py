"""The heart's part of a block's summary."""

import numpy as np

from abpview.analysis.results import Arrests, Heartbeats
from abpview.signals.conditioning import CELL, FS
from abpview.signals.heart import Heart
from abpview.signals.rhythm import NO_PULSE, RateSource, Rhythm
from abpview.signals.signal import Floats, Ints
from abpview.signals.trains import TICK

_TICKS = CELL // TICK
_AVERAGED = 2 * CELL
"""A cell's rate is that of the beats in this many samples up to its end."""


def heartbeats(heart: Heart, origin: int, start: int, stop: int) -> Heartbeats:
    """Those that begin from `start` and before `stop`, which count from the record's sample `origin`."""
    rows = (heart.starts >= start) & (heart.starts < stop)
    lengths_s = (heart.lengths[rows] / FS).astype(np.float32)
    return Heartbeats((origin + heart.starts[rows]) / FS, lengths_s, heart.sources[rows])


def arrests(heart: Heart, origin: int, start: int, stop: int) -> Arrests:
    """The stretches without a pulse, cut at `start` and `stop`, and at every lone complex."""
    first, last = start // TICK, -(-stop // TICK)
    rhythm, after_beat = heart.arrest[first:last], heart.lone_beats[first:last]
    starts = np.flatnonzero(np.r_[True, rhythm[1:] != rhythm[:-1]] | after_beat)
    stops = np.r_[starts[1:], len(rhythm)]
    rows = np.isin(rhythm[starts], NO_PULSE)
    starts, stops = starts[rows], stops[rows]
    return Arrests(
        time_s=(origin + (first + starts) * TICK) / FS,
        stop_s=(origin + (first + stops) * TICK) / FS,
        rhythm=rhythm[starts],
        source=heart.source[first + starts],
        after_beat=after_beat[starts],
    )


def cell_rates(heart: Heart, cells: Ints) -> tuple[Floats, Ints, Ints]:
    """The heart rate, its `RateSource` and the `Rhythm` of the cells with those numbers."""
    rhythms = _counts(heart.rhythm, cells, len(Rhythm))
    rhythm = np.where(4 * rhythms[:, Rhythm.BEATING] >= _TICKS, Rhythm.BEATING, Rhythm.UNKNOWN)
    arrested = 2 * rhythms[:, NO_PULSE].sum(axis=1) >= _TICKS
    rhythm[arrested] = np.take(NO_PULSE, rhythms[:, NO_PULSE].argmax(axis=1))[arrested]
    stops = (cells + 1) * CELL
    middles = heart.starts + heart.lengths / 2
    order = np.argsort(middles)
    middles, lengths = middles[order], heart.lengths[order]
    first, last = np.searchsorted(middles, stops - _AVERAGED), np.searchsorted(middles, stops)
    elapsed = np.r_[0, np.cumsum(lengths)]
    rhythm[(rhythm == Rhythm.BEATING) & (last == first)] = Rhythm.UNKNOWN
    beating = rhythm == Rhythm.BEATING
    rate = np.full(len(cells), np.nan, np.float32)
    rate[beating] = 60 * FS * (last - first)[beating] / (elapsed[last] - elapsed[first])[beating]
    counting = np.where(heart.rhythm == Rhythm.BEATING, heart.source, RateSource.NONE)
    source = 1 + _counts(counting, cells, len(RateSource))[:, 1:].argmax(axis=1)
    return rate, np.where(beating, source, RateSource.NONE).astype(np.uint8), rhythm.astype(np.uint8)


def rates_at(heart: Heart, at: Floats | Ints) -> Floats:
    """The rate of the believed interval that holds each position; NaN where there is none."""
    following = np.searchsorted(heart.starts, at, "right")
    starts, lengths = np.r_[np.nan, heart.starts][following], np.r_[np.nan, heart.lengths][following]
    return np.where(at <= starts + lengths, 60 * FS / lengths, np.nan).astype(np.float32)


def _counts(codes: Ints, cells: Ints, kinds: int) -> Ints:
    """How many ticks of each cell have each code: shape (cells, kinds)."""
    by_cell = codes.reshape(-1, _TICKS)[cells]
    return np.column_stack([(by_cell == code).sum(axis=1) for code in range(kinds)])
