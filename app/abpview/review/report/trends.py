"""A long stretch on one chart: pressures, heart rate, quality, infusions and boluses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S
from abpview.base.palette import LIGHT
from abpview.records.events import Bolus
from abpview.review.drugs import Steps, dose_text, drug_title, is_vasopressor, rate_steps
from abpview.review.event import Event, Kind
from abpview.review.gravity import is_estimated
from abpview.review.means import MEAN, mean_pressures
from abpview.review.report.charts import (
    BASELINE_WIDTH,
    ESTIMATE_WIDTH,
    LINE_WIDTH,
    TEXT,
    TIMES_MM,
    add_legend,
    bars,
    draw_limit,
    draw_readings,
    lanes,
    method_line,
    name_lane,
    shade_line_states,
    time_axis,
)
from abpview.review.report.findings import Findings
from abpview.signals.signal import Floats

MOST_DRUGS = 3
_POINTS = 600
_FOOT = (0.01, 0.03)
_PRESSURE_MM = (32, 50)
_LETTERS_ACROSS = 125
"""How many letters of a bolus's label fit across the chart."""


@dataclass(frozen=True)
class TrendBins:
    """The equal parts of a stretch, each of which is one point of a trend."""

    start_s: float
    stop_s: float

    @property
    def step_s(self) -> float:
        return CELL_S * max(np.ceil((self.stop_s - self.start_s) / _POINTS / CELL_S), 1)

    @property
    def edges_s(self) -> Floats:
        return np.arange(self.start_s, self.stop_s + self.step_s, self.step_s)

    @property
    def middles_s(self) -> Floats:
        return (self.edges_s[:-1] + np.minimum(self.edges_s[1:], self.stop_s)) / 2

    def touched(self, events: Sequence[Event]) -> list[Event]:
        return [event for event in events if event.start_s <= self.stop_s and event.stop_s >= self.start_s]

    def means(self, time_s: Floats, values: Floats) -> Floats:
        """The mean of the known values in each part."""
        known = np.isfinite(values)
        counts, _ = np.histogram(time_s[known], self.edges_s)
        sums, _ = np.histogram(time_s[known], self.edges_s, weights=values[known].astype(float))
        return sums / np.where(counts, counts, np.nan)


def drugs_given(findings: Findings, bins: TrendBins) -> dict[tuple[str, str], Steps]:
    """By drug and unit, the infusions that run in a stretch: vasopressors first, then the most changed."""
    given = [i for i in findings.record.infusions if i.start_s < bins.stop_s and i.end_s > bins.start_s]
    names = {(infusion.drug, infusion.unit) for infusion in given if infusion.rate > 0}
    infusions = rate_steps(findings.record.infusions, findings.record.duration_s)
    keys = sorted(names & infusions.keys(), key=lambda k: (not is_vasopressor(k[0]), -len(infusions[k]), k))
    return {key: infusions[key] for key in keys}


def trend_chart(findings: Findings, bins: TrendBins, room_mm: float = math.inf) -> Figure:
    """The pressure's lane gives up some of its height, if the chart then fits in `room_mm`."""
    infusions = drugs_given(findings, bins)
    drugs = list(infusions)[:MOST_DRUGS]
    boluses = [bolus for bolus in findings.record.boluses if bins.start_s <= bolus.time_s <= bins.stop_s]
    others_mm = [12, 7, *[6] * len(drugs), *([5] if boluses else [])]
    above_mm = [11, *[4.5] * len(others_mm)]
    left_mm = room_mm - sum(others_mm) - sum(above_mm) - TIMES_MM
    least_mm, usual_mm = _PRESSURE_MM
    figure, plots = lanes([left_mm if least_mm <= left_mm < usual_mm else usual_mm, *others_mm], above_mm)
    _pressures(plots[0], findings, bins)
    _heart_rate(plots[1], findings, bins)
    _quality(plots[2], findings, bins)
    for axes, (drug, unit) in zip(plots[3:], drugs, strict=False):
        _infusion(axes, f"{drug_title(drug)[:40]}, {unit[:20]}", infusions[drug, unit], findings)
    if boluses:
        _boluses(plots[-1], boluses, bins)
    time_axis(plots, findings, bins.start_s, bins.stop_s)
    return figure


def _pressures(axes: Axes, findings: Findings, bins: TrendBins) -> None:
    summary, method, at_s = findings.summary, findings.method, bins.middles_s
    beats, cells = summary.beats, summary.cells
    means = mean_pressures(summary, method)
    line = bins.means(means.time_s, means.line)
    if np.isfinite(line).any():
        systolic, diastolic = (bins.means(beats.time_s, column) for column in beats.true.T[:MEAN])
        axes.fill_between(at_s, diastolic, systolic, color=LIGHT.abp, alpha=0.13, linewidth=0)
        axes.plot(at_s, line, color=LIGHT.abp, linewidth=LINE_WIDTH, label="Arterial line")
    estimate = bins.means(means.time_s, means.estimate)
    if np.isfinite(estimate).any():
        label = findings.name_of(method)
        axes.plot(at_s, estimate, linewidth=ESTIMATE_WIDTH, label=label, **method_line(method))
        low, high = (bins.means(cells.time_s, edge[method]) for edge in (cells.mean_low, cells.mean_high))
        if np.isfinite(low).any():
            axes.fill_between(at_s, low, high, color=LIGHT.method(method), alpha=0.15, lw=0, label="Its band")
        for name in findings.baselines:
            mean = bins.means(beats.time_s, beats.estimates[name][:, MEAN])
            axes.plot(at_s, mean, linewidth=BASELINE_WIDTH, label=findings.name_of(name), **method_line(name))
    draw_readings(axes, findings, bins.start_s, bins.stop_s)
    draw_limit(axes, findings.limits.low_mean)
    _episodes(axes, findings, bins)
    shade_line_states(axes, cells.between(bins.start_s - CELL_S, bins.stop_s))
    name_lane(axes, "Pressure", "mmHg")
    add_legend(axes, rows=3)


def _episodes(axes: Axes, findings: Findings, bins: TrendBins) -> None:
    """Along the foot of the plot: solid red where it was measured, hollow blue where it is only imputed."""
    events = bins.touched(findings.events_of(Kind.HYPOTENSION))
    measured = [(event.start_s, event.stop_s) for event in events if not is_estimated(event)]
    imputed = [(event.start_s, event.stop_s) for event in events if is_estimated(event)]
    bars(axes, measured, _FOOT, color=LIGHT.bad, linewidth=1, label="Measured hypotension")
    hollow: dict[str, Any] = {"facecolor": "none", "edgecolor": LIGHT.accent, "linewidth": 0.5}
    bars(axes, imputed, (0.05, 0.03), label="Imputed hypotension", **hollow)


def _heart_rate(axes: Axes, findings: Findings, bins: TrendBins) -> None:
    cells = findings.summary.cells
    rate = bins.means(cells.time_s, cells.heart_rate)
    axes.plot(bins.middles_s, rate, color=LIGHT.ecg, linewidth=0.8)
    known = rate[np.isfinite(rate)]
    axes.set_ylim(known.min(initial=60) - 10, known.max(initial=100) + 10)
    for kinds, colour, share, label in (
        ((Kind.BRADYCARDIA, Kind.TACHYCARDIA), LIGHT.warning, (0.02, 0.12), "Beyond the rate limits"),
        ((Kind.NO_PULSE,), LIGHT.bad, (0, 1), "No pulse"),
    ):
        spans = [(event.start_s, event.stop_s) for event in bins.touched(findings.events_of(*kinds))]
        bars(axes, spans, share, color=colour, linewidth=0.5, label=label)
    name_lane(axes, "Heart rate", "per min")
    add_legend(axes)


def _quality(axes: Axes, findings: Findings, bins: TrendBins) -> None:
    cells = findings.summary.cells
    recorded = cells.line != Line.NOT_RECORDED
    withheld = bins.means(cells.time_s, 1.0 * ((cells.withheld[findings.method] > 0) & recorded))
    label = "Share of the estimate withheld"
    axes.stairs(np.nan_to_num(withheld), bins.edges_s, fill=True, color=LIGHT.border, label=label)
    axes.plot(
        bins.middles_s, bins.means(cells.time_s, cells.quality), color=LIGHT.ppg, lw=0.8, label="Quality"
    )
    axes.set(ylim=(0, 1.05), yticks=(0, 1))
    name_lane(axes, "PPG quality" if findings.record.ppg else "PPG: not in this record")
    add_legend(axes)


def _infusion(axes: Axes, title: str, steps: Steps, findings: Findings) -> None:
    times, rates = zip(*steps, strict=True)
    edges = [*times, findings.record.duration_s]
    axes.stairs(rates, edges, fill=True, color=LIGHT.drug, alpha=0.2)
    axes.stairs(rates, edges, color=LIGHT.drug, linewidth=0.8)
    axes.set_ylim(0, 1.1 * max(rates) or 1)
    axes.set_yticks([0, max(rates)], ["0", f"{max(rates):.3g}"], fontsize=TEXT)
    since = f"first given at {findings.when(times[0])}" if times[0] else "running at the start"
    name_lane(axes, f"{title}: {since}")


def _boluses(axes: Axes, boluses: Sequence[Bolus], bins: TrendBins) -> None:
    """Each with its name and amount, where the next one leaves room. The table of drugs names them all."""
    for fluid, marker, label in ((True, "o", "Fluid"), (False, "^", "Drug")):
        if times_s := [bolus.time_s for bolus in boluses if bolus.fluid == fluid]:
            axes.plot(times_s, [0.5] * len(times_s), marker, ms=3.5, color=LIGHT.drug, label=label)
    letter_s = (bins.stop_s - bins.start_s) / _LETTERS_ACROSS
    next_times_s = [*(bolus.time_s for bolus in boluses[1:]), bins.stop_s]
    for bolus, next_s in zip(boluses, next_times_s, strict=True):
        # A drug's amount means nothing without its name.
        labels = [f"  {drug_title(bolus.drug)[:24]} {dose_text(bolus)[:12]}"]
        labels += [f"  {dose_text(bolus)[:12]}"] if bolus.fluid else []
        if text := next((each for each in labels if len(each) * letter_s <= next_s - bolus.time_s), ""):
            axes.text(bolus.time_s, 0.5, text, fontsize=TEXT - 1, va="center", parse_math=False)
    axes.set(ylim=(0, 1), yticks=())
    name_lane(axes, "Boluses")
    add_legend(axes)
