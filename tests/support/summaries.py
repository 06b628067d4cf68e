"""The constructed record's summary, altered so that what follows from it can be worked out on paper."""

from dataclasses import replace

import numpy as np

from abpview.agreement.line import Line
from abpview.signals.rhythm import Rhythm

METHOD = "ppg-scaling"


def _during(table, start_s, stop_s):
    return (table.time_s >= start_s) & (table.time_s < stop_s)


def with_estimate(summary, *stretches):
    """An imputed pressure of 85 mmHg, but for each (start, stop, value)."""
    beats = summary.beats
    estimate = np.full_like(beats.true, 85)
    for start_s, stop_s, value in stretches:
        estimate[_during(beats, start_s, stop_s)] = value
    return replace(summary, beats=replace(beats, estimates={**beats.estimates, METHOD: estimate}))


def with_chance(summary, *stretches):
    """No chance of hypotension, but for each (start, stop, chance)."""
    cells = summary.cells
    chance = np.zeros(len(cells))
    for start_s, stop_s, value in stretches:
        chance[_during(cells, start_s, stop_s)] = value
    return replace(summary, cells=replace(cells, p_hypotension={**cells.p_hypotension, METHOD: chance}))


def as_method(summary, name):
    """With the estimate under another method's name as well."""

    def renamed(table):
        by_method = {key: value for key, value in table.columns().items() if isinstance(value, dict)}
        return replace(table, **{key: {**value, name: value[METHOD]} for key, value in by_method.items()})

    return replace(summary, beats=renamed(summary.beats), cells=renamed(summary.cells))


def with_line(summary, start_s, stop_s, state):
    """A stretch in which the line gives no beats."""
    beats, cells = summary.beats, summary.cells
    true = np.where(_during(beats, start_s, stop_s)[:, None], np.nan, beats.true)
    line = np.where(_during(cells, start_s, stop_s), state, cells.line)
    beats = replace(beats, true=true, scored=beats.scored & np.isfinite(true[:, 0]))
    return replace(summary, beats=beats, cells=replace(cells, line=line))


def arrested(summary, start_s, stop_s, mean):
    """A stretch without a heartbeat, in which the line lies flat at `mean`."""
    summary = with_line(summary, start_s, stop_s, Line.NO_PULSE)
    cells, inside = summary.cells, _during(summary.cells, start_s, stop_s)
    rhythm, line_mean = np.where(inside, Rhythm.PAUSE, cells.rhythm), np.where(inside, mean, cells.line_mean)
    return replace(summary, cells=replace(cells, rhythm=rhythm, line_mean=line_mean))
