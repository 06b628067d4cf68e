"""What the report's charts share: their size, their look and their time axis."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abpview.agreement.line import FAILURES, Line
from abpview.analysis.results import CELL_S, Cells
from abpview.base.palette import LIGHT, method_dashes
from abpview.base.timetext import DAY_S
from abpview.review.cuff_events import doubted_times
from abpview.review.report.document import WIDTH_MM
from abpview.review.report.findings import Findings
from abpview.signals.conditioning import runs
from abpview.signals.signal import Bools

TEXT = 7
"""The size of every label, in points."""
TIMES_MM = 6
"""The room for the times under a chart."""
LINE_WIDTH, ESTIMATE_WIDTH, BASELINE_WIDTH = 1.2, 0.7, 0.5
"""In points. What was measured is always drawn the heaviest."""
_ONE_ROW = 4
"""A legend of up to this many entries fits beside a title."""
_MOST_CUFF_BARS = 80
"""Readings closer together than this many across a chart would bury the trend, and are only dots."""
_INCH_MM = 25.4
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 21600, 43200, DAY_S)
_LEFT, _RIGHT = 0.075, 0.99


def lanes(heights_mm: Sequence[float], above_mm: Sequence[float]) -> tuple[Figure, list[Axes]]:
    """Plots above one another, each with room over it for its title and legend, and times under the last."""
    total_mm = sum(heights_mm) + sum(above_mm) + TIMES_MM
    figure, top_mm, made = blank_figure(total_mm), 0.0, []
    for lane_mm, gap_mm in zip(heights_mm, above_mm, strict=True):
        top_mm += gap_mm + lane_mm
        box = (_LEFT, 1 - top_mm / total_mm, _RIGHT - _LEFT, lane_mm / total_mm)
        made.append(styled(figure.add_axes(box)))
    return figure, made


def printed_height_mm(figure: Figure) -> float:
    return _INCH_MM * figure.get_figheight()


def blank_figure(height_mm: float) -> Figure:
    return Figure(figsize=(WIDTH_MM / _INCH_MM, height_mm / _INCH_MM))


def styled(axes: Axes) -> Axes:
    axes.tick_params(labelsize=TEXT, length=2, pad=2, color=LIGHT.muted, labelcolor=LIGHT.text)
    axes.grid(color=LIGHT.grid, linewidth=0.5)
    axes.set_axisbelow(True)
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=LIGHT.border)
    return axes


def name_lane(axes: Axes, title: str, unit: str = "", colour: str = LIGHT.text) -> None:
    axes.set_title(title, loc="left", fontsize=TEXT, color=colour, pad=2, parse_math=False)
    axes.set_ylabel(unit, fontsize=TEXT, labelpad=2, parse_math=False)


def add_legend(axes: Axes, rows: int = 1) -> None:
    """Over the plot, at its right."""
    if count := len(axes.get_legend_handles_labels()[0]):
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            borderaxespad=0.1,
            ncols=max(math.ceil(count / rows), _ONE_ROW),
            fontsize=TEXT,
            frameon=False,
            borderpad=0,
            columnspacing=1.1,
            labelspacing=0.2,
        )


def bars(axes: Axes, spans: Sequence[tuple[float, float]], share: tuple[float, float], **look: Any) -> None:
    """A bar from each start to its stop. `share` is its foot and its height, as shares of the plot's."""
    if spans:
        extents = [(start_s, stop_s - start_s) for start_s, stop_s in spans]
        axes.broken_barh(extents, share, transform=axes.get_xaxis_transform(), **look)


def shade_line_states(axes: Axes, cells: Cells) -> None:
    """Where the line is not believed, and where nothing was recorded, which is no failure."""
    failed = cell_spans(cells, np.isin(cells.line, FAILURES))
    bars(axes, failed, (0.97, 0.03), color=LIGHT.muted, linewidth=0, label="Line not believed")
    absent = cell_spans(cells, cells.line == Line.NOT_RECORDED)
    hatched: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": LIGHT.border,
        "hatch": "////",
        "linewidth": 0,
    }
    bars(axes, absent, (0, 1), zorder=0, label="Not recorded", **hatched)


def cell_spans(cells: Cells, chosen: Bools) -> list[tuple[float, float]]:
    """The start and stop of each run of chosen cells."""
    return [(cells.time_s[first], cells.time_s[last - 1] + CELL_S) for first, last in runs(chosen)]


def draw_readings(axes: Axes, findings: Findings, start_s: float, stop_s: float) -> None:
    cuffs = [cuff for cuff in findings.summary.cuffs if start_s <= cuff.time_s <= stop_s]
    if not cuffs:
        return
    time_s, systolic, diastolic, mean = np.array([(c.time_s, c.sys, c.dia, c.map) for c in cuffs]).T
    few = len(cuffs) < 3 or np.median(np.diff(time_s)) >= (stop_s - start_s) / _MOST_CUFF_BARS
    if few:
        axes.vlines(time_s, diastolic, systolic, LIGHT.cuff, linewidth=0.4)
    inside = LIGHT.canvas if findings.analysis.derived else LIGHT.cuff
    label = "Derived reading" if findings.analysis.derived else "Cuff reading"
    axes.plot(time_s, mean, "D", ms=2.6 if few else 1.2, mew=0.5, c=LIGHT.cuff, mfc=inside, label=label)
    doubted = np.isin(time_s, list(doubted_times(findings.summary, findings.method)))
    if doubted.any():
        axes.plot(time_s[doubted], mean[doubted], "o", ms=6, c=LIGHT.warning, mfc="none", label="Doubted")


def draw_limit(axes: Axes, limit: float) -> None:
    """The hypotension limit, with a scale that shows it and does not magnify a flat trace."""
    bottom, top = axes.get_ylim() if axes.lines else (40, 160)
    axes.set_ylim(min(bottom, limit - 15) - 5, max(top, limit + 15) + 5)
    axes.axhline(limit, color=LIGHT.text, linewidth=0.4, zorder=1)


def method_line(method: str) -> dict[str, Any]:
    dashes = method_dashes(method)
    return {"color": LIGHT.method(method), "linestyle": (0, dashes) if dashes else "-"}


def time_axis(plots: Sequence[Axes], findings: Findings, start_s: float, stop_s: float) -> None:
    """Round times, as the rest of the report writes them, under the last of `plots`."""
    step = next((s for s in _STEPS_S if (stop_s - start_s) / s <= 10), DAY_S * (stop_s // DAY_S // 8 + 1))
    clock = findings.clock
    offset = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6 if clock else 0
    ticks = np.arange(np.ceil((start_s + offset) / step) * step - offset, stop_s - step / 3, step)
    labels = [findings.when(max(tick, 0)) for tick in ticks]
    if clock and step >= 60:
        labels = [label.removesuffix(":00") for label in labels]
    for axes in plots:
        axes.set_xlim(start_s, stop_s)
        axes.set_xticks(ticks, labels if axes is plots[-1] else [])
