"""The Bland-Altman figures of some stretches of a record, with few enough points to draw at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from abpview.agreement.bland_altman import Limits, limits_of_agreement
from abpview.analysis.results import WINDOW_S, Summary
from abpview.gui.plots.scale import finite_range
from abpview.gui.state.playback import Ranges
from abpview.gui.state.results import blocks_between
from abpview.signals.signal import Floats

GRID = 40
"""Beats that fall in one cell of a grid this many cells wide and high are drawn as one darker point."""
_REACHES_MMHG = (10, 20, 30, 40, 60, 80, 120)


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
    pieces = [
        (summaries[index], start_s, stop_s)
        for start_s, stop_s in ranges
        for index in blocks_between(start_s, stop_s)
        if index in summaries
    ]
    tables = [summary.beats.between(start_s, stop_s) for summary, start_s, stop_s in pieces]
    answering = [method for method in methods if any(table.paired([method]).any() for table in tables)]
    rows = [np.flatnonzero(table.paired(answering)) for table in tables]
    if not answering or not any(len(each) for each in rows):
        return None

    def joined(columns: list[Floats]) -> Floats:
        return np.concatenate([column.take(each, axis=0) for column, each in zip(columns, rows, strict=True)])

    time_s, true = joined([table.time_s for table in tables]), joined([table.true for table in tables])
    estimates = {method: joined([table.estimates[method] for table in tables]) for method in answering}
    limits = {
        method: [limits_of_agreement(true[:, part], estimate[:, part]) for part in range(3)]
        for method, estimate in estimates.items()
    }
    widest = max(abs(each.bias) + 2.6 * np.nan_to_num(each.sd) for row in limits.values() for each in row)
    reach = next((reach for reach in _REACHES_MMHG if reach >= widest), _REACHES_MMHG[-1])
    mean_ranges = tuple(_mean_range(true[:, part], estimates, part) for part in range(3))
    found = dict.fromkeys(methods, MethodPairs((), np.nan, np.nan))
    for method, estimate in estimates.items():
        clouds = tuple(
            _cloud(limits[method][part], time_s, true[:, part], estimate[:, part], mean_ranges[part], reach)
            for part in range(3)
        )
        found[method] = MethodPairs(clouds, *_waveform(pieces, method))
    return AgreementClouds(found, len(time_s), mean_ranges, reach)


def _mean_range(true: Floats, estimates: dict[str, Floats], part: int) -> tuple[float, float]:
    step = len(true) // 20000 + 1
    means = [(true[::step] + estimate[::step, part]) / 2 for estimate in estimates.values()]
    low, high = finite_range(*means, trim=0.001) or (0, 0)
    return 10 * ((low - 3) // 10), 10 * ((high + 3) // 10 + 1)


def _cloud(
    limits: Limits, time_s: Floats, true: Floats, estimate: Floats, means: tuple[float, float], reach: float
) -> Cloud:
    mean, difference = (true + estimate) / 2, estimate - true
    column = np.clip((mean - means[0]) * (GRID / (means[1] - means[0])), 0, GRID - 1)
    row = np.clip((difference + reach) * (GRID / (2 * reach)), 0, GRID - 1)
    cells = np.nan_to_num(np.floor(row) * GRID + np.floor(column)).astype(np.intp)
    counts = np.bincount(cells, minlength=GRID**2)
    beats = np.zeros(GRID**2, np.intp)
    beats[cells] = np.arange(len(cells))
    worst = np.nan_to_num(np.abs(difference)).argmax()
    beats[cells[worst]] = worst
    beats = beats[counts > 0]
    return Cloud(limits, time_s[beats], mean[beats], difference[beats], counts[counts > 0].astype(float))


def _waveform(pieces: list[tuple[Summary, float, float]], method: str) -> tuple[float, float]:
    figures: dict[float, tuple[float, float]] = {}
    for summary, start_s, stop_s in pieces:
        windows = summary.windows
        if method in windows.rmse:
            rows = windows.scored & (windows.time_s > start_s - WINDOW_S) & (windows.time_s < stop_s)
            rows &= np.isfinite(windows.rmse[method])
            values = zip(windows.rmse[method][rows], windows.correlation[method][rows], strict=True)
            figures.update(zip(windows.time_s[rows].tolist(), values, strict=True))
    rmse, correlation = np.array(list(figures.values())).reshape(-1, 2).T
    correlation = correlation[np.isfinite(correlation)]
    return float(rmse.mean()) if len(rmse) else np.nan, float(correlation.mean()) if len(
        correlation
    ) else np.nan
