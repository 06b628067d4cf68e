"""A column of a waveform table as a channel, or as a cuff's numbers."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from abpview.records.cuffs.monitor import Track
from abpview.records.cuffs.names import pressure_unit
from abpview.records.formats.delimited.placing import Placement
from abpview.records.formats.delimited.series import SampleColumn, pieces
from abpview.records.formats.recording import Channel, SampleRange
from abpview.records.formats.stitching import Fetch
from abpview.signals.bridging import longest_bridge
from abpview.signals.signal import Floats, Ints, Signal

_PAUSE_S = 10
"""A channel that is missing for longer was not being recorded, and another may stand in for it."""
_FEWEST_STEPS = 9


def make_channel(name: str, column: SampleColumn, placement: Placement, fs: float) -> tuple[Channel, int]:
    """The channel, and how many of its gaps are short enough to bridge.

    A column that is filled in every nth row was sampled that much more slowly.
    """
    fetch: Fetch = partial(placement.read, column)
    spans, steps = _survey(fetch, placement, _PAUSE_S * fs)
    length, stride = int(placement.stops[-1]), 1
    if steps.total() >= _FEWEST_STEPS:
        usual, count = steps.most_common(1)[0]
        stride = usual if count > 0.9 * steps.total() else 1
    if stride > 1:
        spans = _joined([(start // stride, (stop - 1) // stride + 1) for start, stop in spans], 0)
        fetch, fs, length = (
            partial(_every_nth, fetch, stride),
            fs / stride,
            max(length // stride, spans[-1][1]),
        )
    short_gaps = sum(count for step, count in steps.items() if 1 < step // stride <= longest_bridge(fs) + 1)
    return Channel(Signal(name, column.unit, fs, length, fetch), tuple(spans)), short_gaps


def make_track(column: SampleColumn, count: int, times_of: Callable[[Ints], Floats]) -> Track:
    """A monitor may restate its numbers in every row. Each change is kept, and one value a second."""
    kept_times, kept_values = [np.empty(0)], [np.empty(0)]
    for start, stop in pieces(0, count):
        values = column.read(start, stop)
        rows = np.flatnonzero(np.isfinite(values))
        if len(rows):
            times_s, values = times_of(start + rows), values[rows]
            kept = (np.diff(values, prepend=np.nan) != 0) | (np.diff(np.floor(times_s), prepend=np.nan) != 0)
            kept[:2] = True
            kept_times.append(times_s[kept])
            kept_values.append(values[kept])
    times_s, values = np.concatenate(kept_times), np.concatenate(kept_values)
    order = np.argsort(times_s, kind="stable")
    return Track(times_s[order], values[order], pressure_unit(column.unit), column.name)


def _survey(fetch: Fetch, placement: Placement, pause: float) -> tuple[list[SampleRange], Counter[int]]:
    """The spans in which there are samples, and how often each distance from one to the next occurs."""
    spans: list[SampleRange] = []
    steps: Counter[int] = Counter()
    for covered in _joined(placement.covered, pause):
        for start, stop in pieces(*covered):
            present = start + np.flatnonzero(np.isfinite(fetch(start, stop)))
            if not len(present):
                continue
            distances = np.diff(present)
            sizes, counts = np.unique(distances[distances > 1], return_counts=True)
            steps.update(dict(zip(sizes.tolist(), counts.tolist(), strict=True)))
            steps[1] += len(distances) - int(counts.sum())
            if spans:
                steps[int(present[0]) - spans[-1][1] + 1] += 1
            pauses = distances > pause
            firsts, lasts = present[np.r_[True, pauses]], present[np.r_[pauses, True]]
            spans += zip(firsts.tolist(), (lasts + 1).tolist(), strict=True)
    return _joined(spans, pause - 1), steps


def _joined(spans: list[SampleRange], widest_gap: float) -> list[SampleRange]:
    joined = spans[:1]
    for start, stop in spans[1:]:
        if start - joined[-1][1] <= max(widest_gap, 0):
            joined[-1] = joined[-1][0], stop
        else:
            joined.append((start, stop))
    return joined


def _every_nth(fetch: Fetch, stride: int, start: int, stop: int) -> Floats:
    samples = np.full(stop - start, np.nan, np.float32)
    for first, last in pieces(start * stride, stop * stride):
        values = fetch(first, last)
        present = np.flatnonzero(np.isfinite(values))
        samples[(first + present) // stride - start] = values[present]
    return samples
