"""What the report's charts share: their size, their look and their time axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abpview.base.palette import LIGHT, method_dashes
from abpview.base.timetext import DAY_S
from abpview.review.report.document import WIDTH_MM
from abpview.review.report.findings import Findings

TEXT = 7
"""The size of every label, in points."""
_INCH_MM = 25.4
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 21600, 43200, DAY_S)
_LEFT, _RIGHT = 0.075, 0.99


def lanes(heights_mm: Sequence[float], gap_mm: float = 5.0) -> tuple[Figure, list[Axes]]:
    """Plots above one another, each with room for a title over it, and for times under the last."""
    total_mm = sum(heights_mm) + gap_mm * len(heights_mm) + 6
    figure, top_mm, made = blank_figure(total_mm), 0.0, []
    for height_mm in heights_mm:
        top_mm += gap_mm + height_mm
        box = (_LEFT, 1 - top_mm / total_mm, _RIGHT - _LEFT, height_mm / total_mm)
        made.append(styled(figure.add_axes(box)))
    return figure, made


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


def add_legend(axes: Axes) -> None:
    """In one line over the plot, at its right."""
    if axes.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        axes.legend(ncols=9, fontsize=TEXT, frameon=False, borderpad=0, columnspacing=1.1, **place)


def method_line(method: str) -> dict[str, Any]:
    dashes = method_dashes(method)
    return {"color": LIGHT.method(method), "linestyle": (0, dashes) if dashes else "-"}


def time_axis(plots: Sequence[Axes], findings: Findings, start_s: float, stop_s: float) -> None:
    """Round times, as the rest of the report writes them, under the last of `plots`."""
    step = next((s for s in _STEPS_S if (stop_s - start_s) / s <= 10), DAY_S * (stop_s // DAY_S // 8 + 1))
    clock = findings.clock
    offset = clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6 if clock else 0
    ticks = np.arange(np.ceil((start_s + offset) / step) * step - offset, stop_s - step / 3, step)
    labels = [findings.when(tick) for tick in ticks]
    if clock and step >= 60:
        labels = [label.removesuffix(":00") for label in labels]
    for axes in plots:
        axes.set_xlim(start_s, stop_s)
        axes.set_xticks(ticks, labels if axes is plots[-1] else [])
