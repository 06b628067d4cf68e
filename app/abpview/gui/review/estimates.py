"""What there is to draw of an estimate at each zoom: its wave, its beats, or its trend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abpview.analysis.results import CELL_S
from abpview.base.palette import method_dashes
from abpview.gui.feeds.analyser import WAVES_SPAN_S
from abpview.gui.plots.scale import Scale
from abpview.gui.state.results import Results
from abpview.gui.state.review import ReviewState
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

SYSTOLIC, DIASTOLIC, MEAN = range(3)
_BEATS_SPAN_S = 150
_LONGEST_BEAT_S = 3
_TREND_PIXELS = 3
_DASH_ANCHOR_S = 4
"""A dashed trace begins at a multiple of this, off screen, so that its dashes move with it."""


@dataclass(frozen=True, eq=False)
class Drawn:
    method: str
    time_s: Floats
    lines: list[Floats]
    band: list[Floats]
    """The edges of the 90% band, or nothing."""


def drawn_estimate(x: Scale, state: ReviewState, method: "MethodInfo") -> Drawn:
    """Zoomed out, the band is the mean's, and only the leading method keeps its systolic and diastolic."""
    name = method.name
    banded = method.band and "band" not in state.display.options.hidden
    if x.high - x.low > WAVES_SPAN_S:
        parts = [SYSTOLIC, DIASTOLIC, MEAN] if method is state.shown_methods[0] else [MEAN]
        time_s, lines = trend(x, state.results, name, parts)
        return Drawn(name, time_s, lines, _mean_band(x, state.results, name, time_s) if banded else [])
    anchor_s = _DASH_ANCHOR_S * (x.low // _DASH_ANCHOR_S) if method_dashes(name) else x.low
    start, stop = math.floor(anchor_s * FS), math.ceil(x.high * FS) + 1
    if method.per_beat:
        lines = list(waves(state.results, name, "steps", start, stop, (3,))[:MEAN])
    else:
        lines = [waves(state.results, name, "abp", start, stop)]
    band = [waves(state.results, name, edge, start, stop) for edge in ("low", "high")] if banded else []
    return Drawn(name, np.arange(start, stop) / FS, lines, band)


def trend(
    x: Scale, results: Results, method: str | None, parts: Sequence[int]
) -> tuple[Floats, list[Floats]]:
    """Pressures of a method, or with None of the arterial line: beat by beat, or further out as means."""
    if x.high - x.low > _BEATS_SPAN_S:
        edges = _trend_edges(x)
        rows = results.trends.estimates[method] if method else results.trends.true
        return (edges[:-1] + edges[1:]) / 2, [results.trends.means(rows[part], edges) for part in parts]
    tables = [summary.beats for summary in results.touching(x.low, x.high)]
    time_s = np.concatenate([np.empty(0), *(beats.time_s for beats in tables)])
    values = np.concatenate([np.empty((0, 3)), *(t.estimates[method] if method else t.true for t in tables)])
    first, last = time_s.searchsorted([x.low - _LONGEST_BEAT_S, x.high + _LONGEST_BEAT_S])
    time_s, values = time_s[first:last], values[first:last]
    breaks = np.flatnonzero(np.diff(time_s) > _LONGEST_BEAT_S) + 1
    values = np.insert(values, breaks, np.nan, axis=0)
    return np.insert(time_s, breaks, time_s[breaks]), [values[:, part] for part in parts]


def _trend_edges(x: Scale) -> Floats:
    return x.column_edges(min(1 / _TREND_PIXELS, x.per_pixel / CELL_S))


def _mean_band(x: Scale, results: Results, method: str, time_s: Floats) -> list[Floats]:
    if not len(time_s):
        return []
    edges, trends = _trend_edges(x), results.trends
    middles = (edges[:-1] + edges[1:]) / 2
    return [np.interp(time_s, middles, trends.means(edge, edges)) for edge in trends.bands[method]]


def waves(
    results: Results, method: str, field: str, start: int, stop: int, rows: tuple[int, ...] = ()
) -> Floats:
    """Samples of one field of an estimate, joined across the blocks at hand."""
    samples = np.full((*rows, stop - start), np.nan, np.float32)
    for block in results.blocks.values():
        first, last = max(start, block.start), min(stop, block.stop)
        if first < last and (wave := getattr(block.estimates[method], field)) is not None:
            samples[..., first - start : last - start] = wave[..., first - block.start : last - block.start]
    return samples
