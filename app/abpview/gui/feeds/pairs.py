"""The Bland-Altman figures of some stretches of a record, with few enough points to draw at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from abpview.agreement.bland_altman import Limits, limits_of_agreement
from abpview.analysis.results import WINDOW_S, Beats, Summary, Windows
from abpview.gui.plots.scale import finite_range
from abpview.gui.state.playback import Ranges
from abpview.gui.state.results import blocks_between
from abpview.signals.signal import Floats

GRID = 40
"""Beats that fall in one cell of a grid this many cells wide and high are drawn as one darker point."""
_REACHES_MMHG = (10, 20, 30, 40, 60, 80, 120)
_BATCH_BLOCKS = 100
_RANGE_BEATS = 10_000
"""Of a batch, enough to set the range of an axis."""

_Plot = tuple[str, int]
"""A method, and 0, 1 or 2 for systolic, diastolic or mean."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """One plot. The limits are of every beat; a point is one real beat that stands for `count`.

    The beat that was missed most is always among them.
    """

    limits: Limits
    time_s: Floats
    mean: Floats
    difference: Floats
    count: Floats


@dataclass(frozen=True, eq=False)
class MethodPairs:
    clouds: tuple[Cloud, ...]
    """Systolic, diastolic and mean; empty if the method answered no beat."""
    rmse: float
    correlation: float
    """Of the waveform: the mean over the scored 32 s windows, NaN without any."""


@dataclass(frozen=True, eq=False)
class AgreementClouds:
    """The axes are shared, so that methods can be compared by eye."""

    methods: dict[str, MethodPairs]
    beats: int
    mean_ranges: tuple[tuple[float, float], ...]
    reach: float
    """The difference axis runs from minus this to plus this."""

    def same_as(self, other: "AgreementClouds | None") -> bool:
        """Most requests during playback bring no new beat, and need not be drawn."""
        return other is not None and self._figures() == other._figures()

    def _figures(self) -> str:
        return repr(
            [(name, each.rmse, [c.limits for c in each.clouds]) for name, each in self.methods.items()]
        )


def find_pairs(
    summaries: Mapping[int, Summary], ranges: Ranges, methods: Sequence[str]
) -> AgreementClouds | None:
    """Every method on the same beats: those in `ranges` that all answered. None if there is no such beat.

    A method that answered no beat at all is left out, rather than emptying the others' plots.
    """
    answering = [method for method in methods if _answers(summaries, ranges, method)]
    if not answering:
        return None
    limits: dict[_Plot, Limits] = {}
    thinned: list[list[Floats]] = [[], [], []]
    for _, plots in _batches(summaries, ranges, answering):
        for (method, part), (true, estimate) in plots.items():
            limits[method, part] = _pooled(limits.get((method, part)), limits_of_agreement(true, estimate))
            step = len(true) // _RANGE_BEATS + 1
            thinned[part].append((true[::step] + estimate[::step]) / 2)
    if not limits:
        return None
    widest = max(abs(each.bias) + 2.6 * np.nan_to_num(each.sd) for each in limits.values())
    reach = next((reach for reach in _REACHES_MMHG if reach >= widest), _REACHES_MMHG[-1])
    mean_ranges = tuple(_mean_range(means) for means in thinned)

    grids = {(method, part): _Grid(mean_ranges[part], reach) for method, part in limits}
    for time_s, plots in _batches(summaries, ranges, answering):
        for plot, (true, estimate) in plots.items():
            grids[plot].add(time_s, true, estimate)
    found = dict.fromkeys(methods, MethodPairs((), np.nan, np.nan))
    for method, waveform in _waveforms(summaries, ranges, answering).items():
        clouds = tuple(grids[method, part].cloud(limits[method, part]) for part in range(3))
        found[method] = MethodPairs(clouds, *waveform)
    return AgreementClouds(found, max(each.n for each in limits.values()), mean_ranges, reach)


def _pieces(summaries: Mapping[int, Summary], ranges: Ranges) -> Iterator[tuple[Summary, float, float]]:
    for start_s, stop_s in ranges:
        for index in blocks_between(start_s, stop_s):
            if index in summaries:
                yield summaries[index], start_s, stop_s


def _answers(summaries: Mapping[int, Summary], ranges: Ranges, method: str) -> bool:
    tables = (summary.beats.between(*span) for summary, *span in _pieces(summaries, ranges))
    return any(table.paired([method]).any() for table in tables)


def _batches(
    summaries: Mapping[int, Summary], ranges: Ranges, methods: Sequence[str]
) -> Iterator[tuple[Floats, dict[_Plot, tuple[Floats, Floats]]]]:
    """The beats that all methods answered, some hours at a time: their times, and each plot's two sides."""
    tables = (summary.beats.between(*span) for summary, *span in _pieces(summaries, ranges))
    while batch := list(islice(tables, _BATCH_BLOCKS)):
        beats = Beats.join(batch)
        beats = beats.take(beats.paired(methods))
        if len(beats):
            plots = {
                (method, part): (beats.true[:, part], beats.estimates[method][:, part])
                for method in methods
                for part in range(3)
            }
            yield beats.time_s, plots


def _pooled(first: Limits | None, second: Limits) -> Limits:
    """The limits of two sets of beats taken together."""
    if first is None or not first.n:
        return second
    parts = [part for part in (first, second) if part.n]
    n = sum(part.n for part in parts)
    bias = sum(part.n * part.bias for part in parts) / n
    within = sum((part.n - 1) * part.sd**2 for part in parts if part.n > 1)
    between = sum(part.n * (part.bias - bias) ** 2 for part in parts)
    sd = math.sqrt((within + between) / (n - 1)) if n > 1 else math.nan
    return Limits(n, bias, sd, sum(part.n * part.mae for part in parts) / n)


def _mean_range(means: list[Floats]) -> tuple[float, float]:
    low, high = finite_range(*means, trim=0.001) or (0, 0)
    return 10 * ((low - 3) // 10), 10 * ((high + 3) // 10 + 1)


class _Grid:
    """The beats of one plot: how many fall in each cell, and one that stands for them."""

    def __init__(self, means: tuple[float, float], reach: float) -> None:
        self._means, self._reach = means, reach
        self._counts = np.zeros(GRID**2)
        self._beats = np.zeros((3, GRID**2))
        """Rows of time, mean and difference."""
        self._worst: tuple[int, Floats] = 0, np.zeros(3)

    def add(self, time_s: Floats, true: Floats, estimate: Floats) -> None:
        mean, difference = (true + estimate) / 2, estimate - true
        low, high = self._means
        column = np.clip((mean - low) * (GRID / (high - low)), 0, GRID - 1)
        row = np.clip((difference + self._reach) * (GRID / (2 * self._reach)), 0, GRID - 1)
        cells = np.nan_to_num(np.floor(row) * GRID + np.floor(column)).astype(np.intp)
        beats = np.array([time_s, mean, difference])
        self._counts += np.bincount(cells, minlength=GRID**2)
        self._beats[:, cells] = beats
        worst = np.nan_to_num(np.abs(difference)).argmax()
        if abs(difference[worst]) >= abs(self._worst[1][2]):
            self._worst = int(cells[worst]), beats[:, worst].copy()

    def cloud(self, limits: Limits) -> Cloud:
        cell, beat = self._worst
        self._beats[:, cell] = beat
        time_s, mean, difference = self._beats[:, self._counts > 0]
        return Cloud(limits, time_s, mean, difference, self._counts[self._counts > 0])


def _waveforms(
    summaries: Mapping[int, Summary], ranges: Ranges, methods: Sequence[str]
) -> dict[str, tuple[float, float]]:
    """By method, the mean RMSE and correlation of the scored windows that touch `ranges`, each taken once."""
    touched = [
        summary.windows.between(np.nextafter(start_s - WINDOW_S, math.inf), stop_s)
        for summary, start_s, stop_s in _pieces(summaries, ranges)
    ]
    windows = Windows.join(touched)
    _, distinct = np.unique(windows.time_s, return_index=True)
    windows = windows.take(distinct[windows.scored[distinct]])
    figures = dict.fromkeys(methods, (math.nan, math.nan))
    for method in figures.keys() & windows.rmse.keys():
        judged = np.isfinite(windows.rmse[method])
        figures[method] = _mean(windows.rmse[method][judged]), _mean(windows.correlation[method][judged])
    return figures


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean(dtype=float)) if len(known) else math.nan
