"""One signal out of parts that lie in different files or channels."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from abpview.records.formats.recording import Channel, SampleRange
from abpview.signals.signal import Floats

Fetch = Callable[[int, int], Floats]


class Part(NamedTuple):
    """Samples `start` to `stop` of the whole come from `fetch`, whose sample 0 is at `origin`."""

    start: int
    stop: int
    fetch: Fetch
    origin: int = 0


def stitch(parts: Iterable[Part]) -> Fetch:
    """Read across parts that do not overlap, with NaN between them."""
    ordered = sorted(parts, key=lambda part: part.start)
    stops = [part.stop for part in ordered]

    def fetch(start: int, stop: int) -> Floats:
        samples = np.full(stop - start, np.nan, np.float32)
        for number in range(bisect_right(stops, start), len(ordered)):
            part = ordered[number]
            if part.start >= stop:
                break
            first, last = max(start, part.start), min(stop, part.stop)
            samples[first - start : last - start] = part.fetch(first - part.origin, last - part.origin)
        return samples

    return fetch


def in_order_of_preference(channels: Sequence[Channel]) -> tuple[Channel, list[int]]:
    """The first channel with its gaps filled from the others, all of one rate; and which were used."""
    parts = [Part(start, stop, channels[0].signal.fetch) for start, stop in channels[0].spans]
    used = [0]
    for index, channel in enumerate(channels[1:], 1):
        covered = sorted((part.start, part.stop) for part in parts)
        if added := [Part(*span, channel.signal.fetch) for span in _outside(channel.spans, covered)]:
            parts += added
            used.append(index)
    if len(used) == 1:
        return channels[0], used
    length = max(channels[index].signal.length for index in used)
    signal = replace(channels[0].signal, length=length, fetch=stitch(parts))
    return Channel(signal, tuple(sorted((part.start, part.stop) for part in parts))), used


def overlap(first: Channel, second: Channel) -> bool:
    """Whether two channels of one rate were recorded together for over a second."""
    recorded = sum(stop - start for start, stop in second.spans)
    alone = sum(stop - start for start, stop in _outside(second.spans, list(first.spans)))
    return recorded - alone > second.signal.fs


def _outside(spans: Iterable[SampleRange], covered: list[SampleRange]) -> Iterable[SampleRange]:
    stops = [stop for _, stop in covered]
    for start, stop in spans:
        number = bisect_right(stops, start)
        while start < stop:
            next_start, next_stop = covered[number] if number < len(covered) else (stop, stop)
            if start < next_start:
                yield start, min(next_start, stop)
            start, number = next_stop, number + 1
