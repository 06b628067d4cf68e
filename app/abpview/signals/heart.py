"""What the heart does, from all the channels together. Positions are samples, and masks are by tick."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from abpview.signals import arrest
from abpview.signals.arrest import TICKS_A_SECOND, lasting, widened
from abpview.signals.conditioning import FS, runs
from abpview.signals.rhythm import RateSource, Rhythm
from abpview.signals.signal import Bools, Floats, Ints
from abpview.signals.trains import CLEAN, SLOW, TICK, BeatTrain, qrs_train

_LEADS = (RateSource.ECG, RateSource.OTHER_LEAD)
_HANDICAP = {RateSource.ECG: 0, RateSource.OTHER_LEAD: 0.13, RateSource.LINE: 0.2, RateSource.PPG: 0.22}
"""Taken from a channel's trust. A weak beat may give no pulse, so a fair lead outranks a pulse."""
_OSCILLATING_HANDICAP = 0.4
_FLUTTER = 0.3 * FS
"""An oscillation of 200 a minute or more is no heartbeat, however regular."""
_CHANCE_RUN = 30 * TICKS_A_SECOND
"""Amid fibrillation, its waves or a pacemaker's spikes may pass for beats for this long."""
_DELAY = 15
"""Ticks by which a pulse may trail its QRS complex."""
_LEAD_OFF = 20 * TICKS_A_SECOND
_RECOVERY = 30 * TICKS_A_SECOND
"""A lead that falls silent as any lead is jolted is taken to have come off, for this long."""
_PAUSE = 4 * FS
"""Believed beats that are closer than this have a rate, however slow."""
_ONSET = 40 * TICKS_A_SECOND
"""A line shows an arrest for this long after its last beat. One that was dead all along shows nothing."""


@dataclass(frozen=True, eq=False)
class HeartChannel:
    """One channel's evidence; the arrays have an entry a tick."""

    source: RateSource
    train: BeatTrain
    interval: Floats
    trust: Floats
    present: Bools
    connected: Bools
    silent: Bools
    """It shows that there is no beat."""
    jolts: Bools
    oscillating: Bools

    @classmethod
    def of_lead(cls, source: RateSource, ecg: Floats, r_peaks: Floats) -> "HeartChannel":
        oscillating = arrest.oscillating(ecg)
        train = qrs_train(ecg, r_peaks, oscillating)
        interval, trust = train.by_tick(len(oscillating))
        present, connected = np.isfinite(ecg[::TICK]), arrest.connected(ecg)
        silent, jolts = arrest.silent(ecg, train)
        return cls(source, train, interval, trust, present, connected, silent, jolts, oscillating)

    @classmethod
    def of_pulses(cls, source: RateSource, wave: Floats, train: BeatTrain) -> "HeartChannel":
        present = np.isfinite(wave[::TICK])
        nowhere = np.zeros_like(present)
        interval, trust = train.by_tick(len(present))
        silent = arrest.drained(wave) if source is RateSource.LINE else nowhere
        return cls(source, train, interval, trust, present, present, silent, nowhere, nowhere)

    @property
    def in_doubt(self) -> Bools:
        """Where another lead could change the verdict."""
        return (self.trust < CLEAN) | self.oscillating | (self.interval > SLOW)


@dataclass(frozen=True, eq=False)
class Heart:
    rhythm: Ints
    """A `Rhythm` for each tick."""
    arrest: Ints
    """The same, but with every pause of 3 s or more marked, so that the user may choose how long counts."""
    source: Ints
    """For each tick, the `RateSource` that shows the rhythm."""
    lone_beats: Bools
    """The ticks at which a single complex divides one pause from the next."""
    starts: Floats
    lengths: Floats
    sources: Ints
    """The believed intervals between beats, in time order, each from the best channel at its time."""


def judge_heart(channels: Sequence[HeartChannel]) -> Heart:
    """There must be at least one channel."""
    leads = [channel for channel in channels if channel.source in _LEADS]
    pulses = [channel for channel in channels if channel.source not in _LEADS]
    nowhere = np.zeros(len(channels[0].trust), bool)
    fibrillation = _fibrillation(leads, pulses, nowhere)
    pause, on_the_line = _pause(leads, pulses, nowhere)
    scores = np.array([_score(channel, channels) for channel in channels])
    best = np.where(scores.max(axis=0) > 0, scores.argmax(axis=0), -1)
    best[fibrillation] = -1
    marked = np.select([fibrillation, pause, best >= 0], [Rhythm.FIBRILLATION, Rhythm.PAUSE, Rhythm.BEATING])
    intervals = np.array([channel.interval for channel in channels])[best, np.arange(len(best))]
    rhythm = np.where((best >= 0) & (intervals < _PAUSE), Rhythm.BEATING, marked)
    source = np.array([*(channel.source for channel in channels), RateSource.NONE])[best]
    source[pause] = np.where(on_the_line[pause], RateSource.LINE, RateSource.ECG)
    source[fibrillation] = RateSource.ECG
    starts, lengths, sources = _chosen_intervals(channels, best)
    complexes = nowhere.copy()
    for lead in leads:
        complexes[(lead.train.at // TICK).astype(np.intp)] = True
    return Heart(
        rhythm.astype(np.uint8),
        marked.astype(np.uint8),
        source.astype(np.uint8),
        pause & complexes,
        starts,
        lengths,
        sources,
    )


def _score(channel: HeartChannel, channels: Sequence[HeartChannel]) -> Floats:
    """How far to believe the channel at each tick; not at all where this is 0 or less.

    A long interval is not believed if another channel beats steadily all through it.
    """
    score = channel.trust - _HANDICAP[channel.source] - _OSCILLATING_HANDICAP * channel.oscillating
    slow = np.flatnonzero((channel.train.trust > 0) & (np.diff(channel.train.at) > SLOW))
    if not len(slow):
        return score
    starts, stops = channel.train.at[slow], channel.train.at[slow + 1]
    middles = ((starts + stops) // (2 * TICK)).astype(np.intp)
    missed = np.zeros(len(slow), bool)
    for other in channels:
        if other is not channel:
            intervals = np.where((other.trust > 0) & ~other.oscillating, other.interval, np.inf)
            longest = ndimage.maximum_filter1d(intervals, 2 * _DELAY + 1)
            missed |= 1.7 * longest[middles] < stops - starts
    for start, stop in zip(starts[missed], stops[missed], strict=True):
        score[int(start // TICK) : int(stop // TICK) + 1] = 0
    return score


def _chosen_intervals(channels: Sequence[HeartChannel], best: Ints) -> tuple[Floats, Floats, Ints]:
    parts = []
    for number, channel in enumerate(channels):
        starts, lengths = channel.train.at[:-1], np.diff(channel.train.at)
        middles = ((starts + lengths / 2) // TICK).astype(np.intp)
        chosen = (best[middles] == number) & (channel.train.trust > 0)
        parts.append(np.column_stack([starts, lengths, np.full(len(starts), channel.source)])[chosen])
    table = np.vstack(parts)
    table = table[np.argsort(table[:, 0], kind="stable")]
    return table[:, 0], table[:, 1], table[:, 2].astype(np.uint8)


def _fibrillation(leads: Sequence[HeartChannel], pulses: Sequence[HeartChannel], nowhere: Bools) -> Bools:
    """Every lead that shows anything oscillates, and no channel shows beats."""
    seen, counted, denied = nowhere.copy(), nowhere.copy(), _pulsing(pulses, nowhere)
    for lead in leads:
        oscillating = widened(lead.oscillating, TICKS_A_SECOND)
        seen |= oscillating
        denied |= lead.connected & ~oscillating & ~lead.silent
        counted |= (lead.trust > CLEAN) & (lead.interval > _FLUTTER)
    possible = seen & ~denied
    fibrillation = lasting(possible & ~counted)
    for (_, start), (stop, _) in pairwise(runs(fibrillation)):
        if stop - start <= _CHANCE_RUN:
            fibrillation[start:stop] = possible[start:stop]
    return lasting(fibrillation)


def _pause(
    leads: Sequence[HeartChannel], pulses: Sequence[HeartChannel], nowhere: Bools
) -> tuple[Bools, Bools]:
    """Where no channel shows a beat and one can show that there is none; and where that one is the line."""
    any_lead, denied = nowhere.copy(), nowhere.copy()
    jolted = widened(np.any([nowhere, *(lead.jolts for lead in leads)], axis=0), TICKS_A_SECOND)
    for lead in leads:
        any_lead |= lead.connected
        denied |= lead.connected & ~lead.silent
        for start, stop in runs(lead.silent):
            if jolted[start]:
                recovering = slice(start, min(stop, start + _RECOVERY))
                denied[recovering] |= lead.connected[recovering]
    on_the_line = ~any_lead & _both_pulses_lost(pulses, nowhere)
    pause = lasting((any_lead | on_the_line) & ~denied)
    pulsing = _pulsing(pulses, nowhere)
    for start, stop in runs(pause):
        # A pulse during the silence shows the lead to be off, also for a while before and after.
        inside = pulsing[start:stop].copy()
        inside[:_DELAY] = False
        inside[-_DELAY:] = False
        pause[start:stop] = ~widened(inside, _LEAD_OFF)
    return lasting(pause), on_the_line


def _both_pulses_lost(pulses: Sequence[HeartChannel], nowhere: Bools) -> Bools:
    """Where the line and the PPG have just stopped together. Either alone does so too often to tell."""
    by_source = {channel.source: channel for channel in pulses}
    line, ppg = by_source.get(RateSource.LINE), by_source.get(RateSource.PPG)
    lost = nowhere.copy()
    if line is None or ppg is None:
        return lost
    ppg_pulses = ppg.train.at[ppg.train.sound] / TICK
    for start, stop in runs(line.silent):
        before, stop = slice(max(start - 4 * TICKS_A_SECOND, 0), start), min(stop, start + _ONSET)
        ppg_goes_on = np.count_nonzero((ppg_pulses > start + _DELAY) & (ppg_pulses < stop)) > 1
        if line.trust[before].any() and ppg.trust[before].any() and not ppg_goes_on:
            lost[start:stop] = ppg.present[start:stop]
    return lost


def _pulsing(pulses: Sequence[HeartChannel], nowhere: Bools) -> Bools:
    """Where the PPG or the line has believed pulses, without a pause."""
    pulsing = nowhere.copy()
    for channel in pulses:
        pulsing |= channel.interval < arrest.SHORTEST_ARREST * TICK
    return pulsing
