"""The rows of the overview: pressure, heart rate, quality and infusions over the whole record."""

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import HYPOTENSION
from abpview.analysis.results import CELL_S
from abpview.base.palette import method_dashes
from abpview.gui.plots.canvas import elided, text_width
from abpview.gui.plots.scale import Scale, finite_range
from abpview.gui.review.frame import Frame
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import tinted
from abpview.review.drugs import Steps
from abpview.signals.signal import Floats


def paint_pressure(frame: Frame, area: QRectF) -> None:
    """The arterial line from systolic to diastolic with its mean, and the leading estimate's mean."""
    state, canvas, palette = frame.state, frame.canvas, frame.colours
    trends, options = state.results.trends, state.display.options
    edges, x = _columns(frame)
    shown = (edges[1:] <= options.line_until_s) & ("abp" not in options.hidden)
    true = [np.where(shown, trends.means(row, edges), np.nan) for row in trends.true]
    means = {m.name: trends.means(trends.estimates[m.name][2], edges) for m in state.shown_methods[:1]}
    readings = state.results.cuffs[:: len(state.results.cuffs) // int(area.width()) + 1]
    cuffs = np.array([(each.time_s, each.sys, each.dia) for each in readings]).reshape(-1, 3)
    low, high = finite_range(*true, *means.values(), cuffs[:, 1:3], trim=0.002) or (HYPOTENSION, 140)
    y = Scale(
        min(low - 6, HYPOTENSION - 0.15 * (high - low) - 4), max(high, 100) + 6, area.bottom(), area.top()
    )
    for level in (HYPOTENSION, 10 * (y.high // 10 - 1)):
        canvas.line(area.left(), y.pixel(level), area.right(), y.pixel(level), palette.border, dashed=True)
        canvas.text(area.left() - 5, y.pixel(level), f"{level:.0f}", palette.muted, 10, align="right")
    _name(frame, area, "Pressure", "mmHg")
    with canvas.clipped(area):
        across = frame.x.pixel(frame.x.column_edges(canvas.ratio))
        top, bottom = (y.pixel(np.interp(across, x, row)) for row in true[:2])
        canvas.columns(across, bottom, top, tinted(palette.abp, 0.22))
        if 0 < len(cuffs) <= area.width() / 7:
            frame.cuffs(readings, y, 4)
        else:
            for column in (1, 2):
                canvas.dots(frame.x.pixel(cuffs[:, 0]), y.pixel(cuffs[:, column]), palette.cuff, 2, 0.7)
        canvas.trace(x, y.pixel(true[2]), palette.abp, width=1.2)
        for name, mean in means.items():
            canvas.trace(x, y.pixel(mean), palette.method(name), method_dashes(name), 1.2)


def paint_heart_rate(frame: Frame, area: QRectF) -> None:
    trends, (edges, x) = frame.state.results.trends, _columns(frame)
    rates = trends.means(trends.heart_rate, edges)
    _name(frame, area, "Heart rate", "/min")
    if found := finite_range(rates, trim=0.005):
        middle, half = sum(found) / 2, max((found[1] - found[0]) / 2, 5) + 1
        y = Scale(middle - half, middle + half, area.bottom() - 1, area.top() + 1)
        with frame.canvas.clipped(area):
            frame.canvas.trace(x, y.pixel(rates), frame.colours.ecg, width=1)
        for value, at in zip(found, (area.bottom() - 5, area.top() + 5), strict=True):
            frame.canvas.text(area.left() - 5, at, f"{value:.0f}", frame.colours.muted, 10, align="right")


def paint_quality(frame: Frame, area: QRectF) -> None:
    """A bar as tall as the share of poor PPG; hatched where some of it is missing."""
    results, palette = frame.state.results, frame.colours
    _name(frame, area, "Poor PPG")
    if results.analysis is None:
        return
    trends, edges = results.trends, np.linspace(frame.x.low, frame.x.high, len(frame.pixel_times) + 1)
    poor = trends.means(trends.poor, edges)
    gaps = trends.means(trends.analysed & np.isnan(trends.quality), edges) > 0
    frame.shade(trends.at(trends.analysed, frame.pixel_times), area, tinted(palette.good, 0.14))
    x, tops = frame.x.pixel(frame.pixel_times), area.bottom() - 1 - poor * (area.height() - 1)
    frame.canvas.segments(x, area.bottom(), x, np.where(poor > 0, tops, np.nan), palette.warning)
    frame.shade(gaps, area, palette.muted, Qt.BrushStyle.Dense4Pattern)
    frame.explain(gaps, area.center().y(), palette.muted, lambda _: "gap")


def paint_infusion(frame: Frame, area: QRectF, drug: str, unit: str, steps: Steps) -> None:
    canvas, colour = frame.canvas, frame.colours.drug
    most = max(rate for _, rate in steps) or 1.0
    for (start_s, rate), (stop_s, _) in zip(steps, [*steps[1:], (frame.x.high, 0)], strict=True):
        if rate:
            bar = area.adjusted(0, (area.height() - 3) * (1 - rate / most) + 1, 0, 0)
            canvas.fill(frame.span(start_s, stop_s, bar), tinted(colour, 0.4))
    canvas.text(3, area.center().y(), elided(drug[:1].upper() + drug[1:], area.left() - 5, 10), colour, 10)
    label, start = infusion_text(frame.state, drug, unit, steps), frame.x.pixel(steps[0][0])
    if start > frame.x.last - text_width(label, 10) - 8:
        canvas.text(start - 6, area.center().y(), label, frame.colours.text, 10, align="right")
    else:
        canvas.text(start + 6, area.center().y(), label, frame.colours.text, 10)


def infusion_text(state: ReviewState, drug: str, unit: str, steps: Steps) -> str:
    since = f" from {state.time_text(steps[0][0])}" if steps[0][0] else ""
    return f"{drug[:60]}{since}, up to {max(rate for _, rate in steps):.3g} {unit[:30]}"


def _name(frame: Frame, area: QRectF, *words: str) -> None:
    for row, word in enumerate(words):
        y = area.center().y() + 11 * (row - (len(words) - 1) / 2)
        frame.canvas.text(3, y, word, frame.colours.muted, 10)


def _columns(frame: Frame) -> tuple[Floats, Floats]:
    """Edges of columns at least a cell and two pixels wide, and their middles in pixels."""
    edges = frame.x.column_edges(min(0.5, frame.x.per_pixel / CELL_S))
    return edges, frame.x.pixel((edges[:-1] + edges[1:]) / 2)
