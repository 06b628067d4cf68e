"""The rows of the overview: pressure, heart rate, quality and infusions over the whole record."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QRectF, Qt

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S
from abpview.base.palette import method_dashes
from abpview.gui.plots.canvas import elided, text_width
from abpview.gui.plots.scale import Scale, finite_range
from abpview.gui.review.frame import Frame
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import Tint, tinted
from abpview.review.drugs import Steps, drug_title
from abpview.review.event import Event
from abpview.signals.rhythm import NO_PULSE
from abpview.signals.signal import Floats


def paint_pressure(frame: Frame, area: QRectF) -> None:
    """The arterial line from systolic to diastolic with its mean; the leading estimate's mean and band."""
    state, canvas, palette = frame.state, frame.canvas, frame.colours
    trends, options, readings = state.results.trends, state.display.options, state.results.cuffs
    edges, x = _columns(frame)
    shown = (edges[1:] <= options.line_until_s) & ("abp" not in options.hidden)
    systolic, diastolic, mean = (np.where(shown, trends.means(row, edges), np.nan) for row in trends.true)
    lead = next((method.name for method in state.shown_methods), None)
    estimate = trends.means(trends.estimates[lead][2], edges) if lead else np.full(len(x), np.nan)
    cuffs = np.array([(each.sys, each.dia) for each in readings])
    y = _pressure_scale(frame, area, [systolic, diastolic, mean, estimate, cuffs])
    _name(frame, area, "Pressure", "mmHg")
    with canvas.clipped(area):
        _shade_episodes(frame, area, lead)
        _fill_between(frame, x, y.pixel(diastolic), y.pixel(systolic), tinted(palette.abp, 0.18))
        if lead and "band" not in options.hidden:
            low, high = (y.pixel(trends.means(edge, edges)) for edge in trends.bands[lead])
            _fill_between(frame, x, low, high, tinted(palette.method(lead), 0.3))
        if readings:
            frame.many_cuffs(readings, y)
        canvas.trace(x, y.pixel(mean), palette.abp, width=1.6)
        if lead:
            canvas.trace(x, y.pixel(estimate), palette.method(lead), method_dashes(lead), 1)


def _pressure_scale(frame: Frame, area: QRectF, pressures: list[Floats]) -> Scale:
    """Draws and returns a scale that holds the pressures and the limit of hypotension."""
    limit, palette = float(frame.state.display.options.low_mean), frame.colours
    low, high = finite_range(*pressures, trim=0.002) or (limit, 140)
    bottom = min(low - 6, limit - 0.15 * (high - low) - 4)
    top = max(high, limit + 35) + 6
    y = Scale(bottom, top, area.bottom(), area.top())
    lowest, highest = 10 * (bottom // 10 + 1), 10 * (top // 10 - 1)
    for level, colour in ((limit, palette.warning), (lowest, palette.muted), (highest, palette.muted)):
        at = y.pixel(level)
        crowded = abs(at - y.pixel(limit)) < 10 or at > area.bottom() - 5
        if colour == palette.muted and crowded:
            continue
        frame.canvas.line(area.left(), at, area.right(), at, tinted(colour, 0.45), dashed=True)
        frame.canvas.text(area.left() - 5, at, f"{level:.0f}", colour, 10, align="right")
    return y


def _shade_episodes(frame: Frame, area: QRectF, lead: str | None) -> None:
    """Measured hypotension is solid. What only the estimate shows is hatched in the estimate's colour."""
    for look, times in frame.state.marks.times_between(0, frame.x.high).items():
        if look.shaded:
            begun, ended = (np.sort(edge).searchsorted(frame.pixel_times) for edge in times.T)
            if look.estimated:
                colour = frame.colours.method(lead) if lead else frame.colours.muted
                frame.shade(begun > ended, area, tinted(colour, 0.5), Qt.BrushStyle.FDiagPattern)
            else:
                frame.shade(begun > ended, area, tinted(frame.colours.bad, 0.16))


def _fill_between(frame: Frame, x: Floats, bottom: Floats, top: Floats, colour: Tint) -> None:
    across = frame.x.pixel(frame.x.column_edges(frame.canvas.ratio))
    frame.canvas.columns(across, np.interp(across, x, bottom), np.interp(across, x, top), colour)


def paint_heart_rate(frame: Frame, area: QRectF) -> None:
    trends, (edges, x) = frame.state.results.trends, _columns(frame)
    rates = trends.means(trends.heart_rate, edges)
    _name(frame, area, "Heart rate", "/min")
    pixel_edges = np.linspace(frame.x.low, frame.x.high, len(frame.pixel_times) + 1)
    no_pulse = trends.means(np.isin(trends.rhythm, NO_PULSE), pixel_edges) > 0
    frame.shade(no_pulse, area, tinted(frame.colours.bad, 0.7))
    frame.explain(no_pulse, area.center().y(), frame.colours.bad, lambda _: "No pulse")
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
    recorded = trends.analysed & (trends.line != Line.NOT_RECORDED)
    gaps = trends.means(recorded & np.isnan(trends.quality), edges) > 0
    frame.shade(trends.at(recorded, frame.pixel_times), area, tinted(palette.good, 0.14))
    x, tops = frame.x.pixel(frame.pixel_times), area.bottom() - 1 - poor * (area.height() - 1)
    frame.canvas.segments(x, area.bottom(), x, np.where(poor > 0, tops, np.nan), palette.warning)
    frame.shade(gaps, area, palette.muted, Qt.BrushStyle.Dense4Pattern)
    frame.explain(gaps, area.center().y(), palette.muted, lambda _: "PPG missing")


def paint_infusion(frame: Frame, area: QRectF, drug: str, unit: str, steps: Steps) -> None:
    canvas, colour = frame.canvas, frame.colours.drug
    most = max(rate for _, rate in steps) or 1.0
    for (start_s, rate), (stop_s, _) in zip(steps, [*steps[1:], (frame.x.high, 0)], strict=True):
        if rate:
            bar = area.adjusted(0, (area.height() - 3) * (1 - rate / most) + 1, 0, 0)
            canvas.fill(frame.span(start_s, stop_s, bar), tinted(colour, 0.4))
    canvas.text(3, area.center().y(), elided(drug_title(drug), area.left() - 5, 10), colour, 10)
    label, start = infusion_text(frame.state, drug, unit, steps), frame.x.pixel(steps[0][0])
    if start > frame.x.last - text_width(label, 10) - 8:
        canvas.text(start - 6, area.center().y(), label, frame.colours.text, 10, align="right")
    else:
        canvas.text(start + 6, area.center().y(), label, frame.colours.text, 10)


def paint_boluses(frame: Frame, area: QRectF, boluses: Sequence[Event]) -> None:
    frame.canvas.text(3, area.center().y(), "Boluses", frame.colours.drug, 10)
    x = frame.x.pixel(np.array([bolus.start_s for bolus in boluses]))
    frame.canvas.pointers(x, area.bottom() - 2, 7, frame.colours.drug)
    for bolus, at, next_at in zip(boluses, x.tolist(), [*x[1:].tolist(), frame.x.last], strict=True):
        text = " ".join((bolus.title, *bolus.details[:1]))
        if at + text_width(text, 10) + 14 < next_at:
            frame.canvas.text(at + 8, area.center().y(), text, frame.colours.text, 10)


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
