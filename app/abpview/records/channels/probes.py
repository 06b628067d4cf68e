"""A look at a channel that takes as long for two weeks as for two hours."""

from collections.abc import Iterator

import numpy as np

from abpview.records.formats.recording import Channel

PROBE_S = 16
_MOST_SEARCHED = 2**21
_FLICKER_LEVELS = 3
"""An input with nothing on it may still flicker by one step either way."""


def probe_starts(channel: Channel, count: int) -> list[int]:
    """The first samples of up to `count` stretches of `PROBE_S`, spread over the time it was recorded."""
    if not channel.spans:
        return []
    size = PROBE_S * channel.signal.fs
    starts, stops = np.array(channel.spans).T
    ends = np.cumsum(stops - starts)
    count = int(np.clip(ends[-1] // size, 1, count))
    places = np.maximum((np.arange(count) + 0.5) * ends[-1] / count - size / 2, 0)
    span = np.searchsorted(ends, places, "right").clip(0, len(ends) - 1)
    return (stops[span] - (ends[span] - places)).astype(int).tolist()


def probes(channel: Channel, count: int) -> Iterator[np.ndarray]:
    """The samples that are not missing, stretch by stretch."""
    for start in probe_starts(channel, count):
        samples = channel.signal.read(start, start + int(PROBE_S * channel.signal.fs) + 1)
        yield samples[np.isfinite(samples)]


def is_empty(channel: Channel) -> bool | None:
    """Whether every sample is missing; None if none was found, but the channel is too long to be sure."""
    if any(map(len, probes(channel, 24))):
        return False
    if sum(stop - start for start, stop in channel.spans) > _MOST_SEARCHED:
        return None
    return not any(np.isfinite(channel.signal.read(*span)).any() for span in channel.spans)


def is_flat(channel: Channel) -> bool:
    """Whether it stands still wherever it is looked at, as a lead that was never connected does."""
    return all(len(np.unique(samples)) <= _FLICKER_LEVELS for samples in probes(channel, 24))


def is_wave(channel: Channel) -> bool:
    """Whether it changes from sample to sample, unlike a number that is restated at a waveform's rate."""
    least = 8 / channel.signal.fs
    return any(len(x) > 1 and np.count_nonzero(np.diff(x)) > least * len(x) for x in probes(channel, 12))
