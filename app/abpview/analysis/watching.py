"""The heart and the arterial line over a stretch of record, each judged with the other's help."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from abpview.agreement.line import Line, line_states
from abpview.agreement.line_check import line_train, with_arrests, with_small_beats, without_artifacts
from abpview.agreement.overrules import Overrule, overruled
from abpview.imputation.examined import ExaminedSignals
from abpview.signals.arrest import TICKS_A_SECOND, widened
from abpview.signals.beats import Pulses, find_pulses, find_r_peaks
from abpview.signals.conditioning import CELL, conditioned, runs
from abpview.signals.heart import Heart, HeartChannel, judge_heart
from abpview.signals.rhythm import NO_PULSE, RateSource
from abpview.signals.signal import Bools, Floats, Ints, Signal
from abpview.signals.trains import TICK, pulse_train

_MOST_OTHER_LEADS = 2
_LEAD_MARGIN = 20 * TICKS_A_SECOND
_LEAST_PPG_QUALITY = 0.1
"""Far under the threshold for an estimate: counting pulses takes less than measuring them."""


@dataclass(frozen=True, eq=False)
class Watch:
    heart: Heart
    arterial: Pulses
    line: Ints
    """A `Line` for each cell."""


def watch(
    stretch: ExaminedSignals, abp: Floats, leads: Sequence[Signal], overrules: Sequence[Overrule]
) -> Watch:
    """`abp` is the conditioned line over the stretch, as far as the record goes; NaN if there is none."""
    first_cell = stretch.start // CELL
    seen = line_states(abp)
    abp = np.pad(abp, (0, len(stretch.ppg) - len(abp)), constant_values=np.nan)
    has_line = bool((seen != Line.MISSING).any())
    arterial = find_pulses(abp if has_line else abp[:0])
    channels = [*_leads(stretch, leads), _ppg(stretch)]
    others = [channel.train for channel in channels]
    states = seen
    if has_line:
        said = overruled(seen, first_cell, overrules)
        train = line_train(abp, arterial, said)
        believed = np.where(np.repeat(said == Line.REJECTED, CELL), np.nan, abp)
        channels.append(HeartChannel.of_pulses(RateSource.LINE, believed, train))
        states = without_artifacts(states, train, others)
        states = with_small_beats(states, abp, arterial, others)
    heart = judge_heart(channels)
    arrested = np.asarray(_by_cell(np.isin(heart.rhythm, NO_PULSE)).any(axis=1))
    states = with_arrests(states, abp, arrested)
    present = np.any([channel.present for channel in channels], axis=0)
    recorded = _by_cell(present).mean(axis=1) > 0.25
    states[(states == Line.MISSING) & ~recorded] = Line.NOT_RECORDED
    return Watch(heart, arterial, overruled(states, first_cell, overrules))


def _ppg(stretch: ExaminedSignals) -> HeartChannel:
    possible = stretch.quality[stretch.pulses.peak // CELL] >= _LEAST_PPG_QUALITY
    train = pulse_train(stretch.ppg, stretch.pulses.upstroke, possible)
    return HeartChannel.of_pulses(RateSource.PPG, stretch.ppg, train)


def _leads(stretch: ExaminedSignals, others: Sequence[Signal]) -> list[HeartChannel]:
    """The record's ECG, and other leads wherever it is in doubt. Only those parts of them are read."""
    if stretch.ecg is None:
        return []
    first = HeartChannel.of_lead(RateSource.ECG, stretch.ecg, stretch.r_peaks)
    doubt = first.in_doubt
    # The ends of a stretch are always in doubt, for want of neighbours.
    inner = doubt.copy()
    inner[: 2 * TICKS_A_SECOND] = inner[-6 * TICKS_A_SECOND :] = False
    spans = runs(widened(inner, _LEAD_MARGIN))
    channels = [first]
    for lead in others:
        if not spans or len(channels) > _MOST_OTHER_LEADS:
            break
        wave = np.full_like(stretch.ecg, np.nan)
        for start, stop in spans:
            start, stop = start * TICK, stop * TICK
            wave[start:stop] = conditioned(lead, stretch.start + start, stretch.start + stop)
        if np.isfinite(wave).any():
            channel = HeartChannel.of_lead(RateSource.OTHER_LEAD, wave, find_r_peaks(wave))
            channels.append(
                replace(channel, trust=np.where(widened(doubt, _LEAD_MARGIN // 4), channel.trust, 0))
            )
    return channels


def _by_cell(ticks: Bools) -> Bools:
    return ticks.reshape(-1, CELL // TICK)
