"""A few seconds of the signals as they were recorded, unfiltered, with the estimate over the line."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abpview.analysis.results import CELL_S, WINDOW_S
from abpview.base.palette import LIGHT
from abpview.imputation.estimate import Estimate
from abpview.imputation.imputer import BLOCK
from abpview.records.channels.leads import other_leads
from abpview.review.means import MEAN
from abpview.review.report.charts import (
    BASELINE_WIDTH,
    ESTIMATE_WIDTH,
    LINE_WIDTH,
    add_legend,
    bars,
    cell_spans,
    draw_limit,
    draw_readings,
    lanes,
    method_line,
    name_lane,
    shade_line_states,
    time_axis,
)
from abpview.review.report.findings import Findings
from abpview.signals.conditioning import FS
from abpview.signals.signal import Floats, Signal

_CONTEXT_S = 60
"""A lane is at least as tall as the signal is this long around, so that a flat trace looks flat."""
_LEAST_ECG_MV = 1.0
_LEAST_STEPS = 20
"""Of the converter, so that the flicker of its last bit does not fill a lane."""
_EMPTY_MM = 0.5


def strip_chart(findings: Findings, start_s: float, stop_s: float, second_lead: bool = False) -> Figure:
    """A lane with nothing to show shrinks to its title, which says so.

    With `second_lead`, another ECG lead is drawn if there is one: a pause in one lead alone proves little.
    """
    record, summary = findings.record, findings.summary
    estimated = np.isfinite(summary.beats.between(start_s - CELL_S, stop_s).estimates[findings.method]).any()
    read = any(start_s <= cuff.time_s <= stop_s for cuff in summary.cuffs)
    has_ecg, has_ppg, has_line = (_recorded(s, start_s, stop_s) for s in (record.ecg, record.ppg, record.abp))
    has_pressure = has_line or estimated or read
    leads = (
        [lead for lead in other_leads(record) if _recorded(lead, start_s, stop_s)][:1] if second_lead else []
    )
    heights_mm = [
        17 if has_ecg else _EMPTY_MM,
        *[14] * len(leads),
        9 if has_ppg else _EMPTY_MM,
        27 if has_pressure else _EMPTY_MM,
    ]
    figure, plots = lanes(heights_mm, [4, *[4] * len(leads), 4, 8 if has_pressure else 4])
    ecg, *others, ppg, pressure = plots
    for axes, lead in zip(others, leads, strict=True):
        _signal_lane(axes, "ECG", lead, LIGHT.ecg, start_s, stop_s)
    for axes, role, signal, colour, there in (
        (ecg, "ECG", record.ecg, LIGHT.ecg, has_ecg),
        (ppg, "PPG", record.ppg, LIGHT.ppg, has_ppg),
    ):
        if signal and there:
            _signal_lane(axes, role, signal, colour, start_s, stop_s)
        else:
            _empty_lane(axes, f"{role}: {'not recorded here' if signal else 'not in this record'}")
    ppg.set(yticks=(), ylabel="")  # Its units are arbitrary.

    if record.abp and has_line:
        time_s, samples = _samples(record.abp, start_s, stop_s)
        pressure.plot(time_s, samples, color=LIGHT.abp, linewidth=LINE_WIDTH, label="Arterial line")
    if estimated:
        _estimate(pressure, findings, start_s, stop_s)
    if has_pressure:
        _finish_pressure_lane(pressure, findings, start_s, stop_s)
    else:
        _empty_lane(pressure, "Pressure: neither measured nor imputed here")
    time_axis(plots, findings, start_s, stop_s)
    return figure


def estimate_shift_s(findings: Findings, time_s: float) -> float:
    """How much earlier the estimate is drawn at a moment, to meet the arterial trace."""
    windows = findings.summary.windows
    return float(windows.shift_s[findings.method][min(int(time_s // WINDOW_S), len(windows) - 1)])


def _samples(signal: Signal, start_s: float, stop_s: float) -> tuple[Floats, Floats]:
    """Their times, and the samples at the signal's own rate."""
    first, last = math.floor(start_s * signal.fs), math.ceil(stop_s * signal.fs) + 1
    return np.arange(first, last) / signal.fs, signal.read(first, last)


def _recorded(signal: Signal | None, start_s: float, stop_s: float) -> bool:
    return signal is not None and bool(np.isfinite(_samples(signal, start_s, stop_s)[1]).any())


def _empty_lane(axes: Axes, title: str) -> None:
    axes.set_yticks([])
    name_lane(axes, title, colour=LIGHT.muted)


def _finish_pressure_lane(axes: Axes, findings: Findings, start_s: float, stop_s: float) -> None:
    draw_readings(axes, findings, start_s, stop_s)
    draw_limit(axes, findings.limits.low_mean)
    cells = findings.summary.cells.between(start_s - CELL_S + 1e-6, stop_s)
    withheld = cell_spans(cells, cells.withheld[findings.method] > 0)
    bars(axes, withheld, (0, 1), color=LIGHT.window, linewidth=0, zorder=0, label="Estimate withheld")
    shade_line_states(axes, cells)
    name_lane(axes, "Pressure", "mmHg")
    add_legend(axes, rows=2)


def _signal_lane(axes: Axes, role: str, signal: Signal, colour: str, start_s: float, stop_s: float) -> None:
    time_s, samples = _samples(signal, start_s, stop_s)
    shown = samples[np.isfinite(samples)]
    axes.plot(time_s, samples, color=colour, linewidth=0.6)
    _, around = _samples(signal, start_s - _CONTEXT_S, stop_s + _CONTEXT_S)
    usual = np.ptp(np.percentile(around[np.isfinite(around)], [5, 95]))
    steps = np.diff(np.unique(shown))
    least = _LEAST_ECG_MV if signal.unit.lower() == "mv" else _LEAST_STEPS * min(steps, default=0)
    height = 1.1 * max(np.ptp(shown), usual, least) or 1
    middle = (shown.min() + shown.max()) / 2
    axes.set_ylim(middle - height / 2, middle + height / 2)
    axes.locator_params(axis="y", nbins=4, steps=(1, 2, 5, 10))
    name_lane(axes, f"{role}: {signal.name[:30]}", signal.unit[:12] or "no unit")


def _estimate(axes: Axes, findings: Findings, start_s: float, stop_s: float) -> None:
    """The estimate with its band, and the systolic and diastolic pressures of its baselines."""
    analysis, method = findings.analysis, findings.method
    beats = findings.summary.beats.between(start_s - CELL_S, stop_s + CELL_S)
    first, last = round(start_s * FS), min(round(stop_s * FS), analysis.length)
    blocks = range(first // BLOCK, (last - 1) // BLOCK + 1)
    waves = np.hstack([_waves(analysis.block(index).estimates[method]) for index in blocks])
    offset = blocks.start * BLOCK
    upper, lower, band_low, band_high = waves[:, first - offset : last - offset]
    time_s = np.arange(first, last) / FS
    look = {"linewidth": ESTIMATE_WIDTH, **method_line(method)}
    axes.plot(time_s, upper, label=findings.name_of(method), **look)
    axes.plot(time_s, lower, **look)
    if np.isfinite(band_low).any():
        colour = LIGHT.method(method)
        axes.fill_between(time_s, band_low, band_high, color=colour, alpha=0.13, lw=0, label="90% band")
    for name in findings.baselines:
        look = {"linewidth": BASELINE_WIDTH, "drawstyle": "steps-post", **method_line(name)}
        systolic, _ = axes.plot(beats.time_s, beats.estimates[name][:, :MEAN], **look)
        systolic.set_label(findings.name_of(name))


def _waves(estimate: Estimate) -> Floats:
    """Rows: the wave and nothing, or a per-beat method's systolic and diastolic; then the band."""
    nothing = np.full_like(estimate.abp, np.nan)
    drawn = (estimate.abp, nothing) if estimate.steps is None else estimate.steps[:MEAN]
    band = [nothing if edge is None else edge for edge in (estimate.low, estimate.high)]
    return np.vstack([*drawn, *band])
