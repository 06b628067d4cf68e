"""The whole record on one chart: pressures, heart rate, quality and infusions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abpview.analysis.results import CELL_S
from abpview.base.palette import LIGHT
from abpview.records.events import VASOPRESSOR_UNITS
from abpview.review.drugs import Steps, drug_title, rate_steps
from abpview.review.event import Kind
from abpview.review.method import method_title
from abpview.review.report.charts import TEXT, add_legend, lanes, method_line, name_lane, time_axis
from abpview.review.report.findings import Findings
from abpview.signals.signal import Floats

MOST_DRUGS = 4
_POINTS = 600
_MOST_CUFF_BARS = 120


def trend_step_s(duration_s: float) -> float:
    """The time that one point of a trend stands for."""
    return CELL_S * max(np.ceil(duration_s / _POINTS / CELL_S), 2)


def trend_chart(findings: Findings) -> Figure:
    record, beats, cells = findings.record, findings.summary.beats, findings.summary.cells
    step_s = trend_step_s(record.duration_s)
    edges = np.arange(0, record.duration_s + step_s, step_s)
    time_s = (edges[:-1] + np.minimum(edges[1:], record.duration_s)) / 2
    drugs = sorted(
        rate_steps(record.infusions, record.duration_s).items(),
        key=lambda item: (item[0][0] not in VASOPRESSOR_UNITS, -len(item[1])),
    )[:MOST_DRUGS]
    figure, plots = lanes([58 - 2 * len(drugs), 13, 10, *[8] * len(drugs)])
    pressure, rate, quality = plots[:3]

    sources: list[tuple[Floats, str, dict[str, Any]]] = [
        (beats.true, "Arterial line", {"color": LIGHT.abp}),
        (beats.estimates[findings.method], "Imputed", method_line(findings.method)),
    ]
    for values, label, look in sources:
        systolic, diastolic, mean = (_binned(beats.time_s, x, edges) for x in values.T)
        if np.isfinite(mean).any():
            pressure.plot(time_s, mean, linewidth=1.2 if label == "Imputed" else 0.9, label=label, **look)
            if label == "Imputed":
                pressure.plot(time_s, systolic, time_s, diastolic, linewidth=0.45, **look)
            else:
                pressure.fill_between(time_s, diastolic, systolic, alpha=0.16, linewidth=0, **look)
    _cuffs(pressure, findings)
    _episodes(pressure, findings)
    name_lane(pressure, "Pressure", "mmHg")
    add_legend(pressure)

    rate.plot(time_s, _binned(beats.time_s, beats.heart_rate, edges), color=LIGHT.ecg, linewidth=0.8)
    name_lane(rate, "Heart rate", "per min")
    withheld = _binned(cells.time_s, (cells.withheld[findings.method] > 0).astype(float), edges)
    label = f"Share withheld by {method_title(findings.method)}"
    quality.stairs(np.nan_to_num(withheld), edges, fill=True, color=LIGHT.border, label=label)
    quality.plot(
        time_s, _binned(cells.time_s, cells.quality, edges), color=LIGHT.ppg, lw=0.8, label="Quality"
    )
    quality.set(ylim=(0, 1.05), yticks=(0, 1))
    name_lane(quality, "PPG quality")
    add_legend(quality)
    for axes, ((drug, unit), steps) in zip(plots[3:], drugs, strict=True):
        _infusion(axes, f"{drug_title(drug)[:40]}, {unit[:20]}", steps, findings)
    time_axis(plots, findings, 0, record.duration_s)
    return figure


def _binned(time_s: Floats, values: Floats, edges: Floats) -> Floats:
    """The mean of the known values between each pair of edges."""
    known = np.isfinite(values)
    counts = np.histogram(time_s[known], edges)[0]
    return np.histogram(time_s[known], edges, weights=values[known].astype(float))[0] / np.where(
        counts, counts, np.nan
    )


def _cuffs(axes: Axes, findings: Findings) -> None:
    if cuffs := [cuff for cuff in findings.summary.cuffs if cuff.time_s >= 0]:
        time_s, systolic, diastolic, mean = np.array([(c.time_s, c.sys, c.dia, c.map) for c in cuffs]).T
        few = len(cuffs) <= _MOST_CUFF_BARS
        if few:
            axes.vlines(time_s, diastolic, systolic, LIGHT.cuff, linewidth=0.5)
        inside = LIGHT.canvas if findings.analysis.derived else LIGHT.cuff
        label = findings.cuff_name.capitalize()
        axes.plot(time_s, mean, "D", ms=2.8 if few else 1.2, mew=0.5, c=LIGHT.cuff, mfc=inside, label=label)


def _episodes(axes: Axes, findings: Findings) -> None:
    """Bars along the foot of the plot: solid where the line shows hypotension, hollow where it is imputed."""
    low = findings.limits.low_mean
    bottom, top = axes.get_ylim() if axes.has_data() else (40, 160)
    axes.set_ylim(min(bottom, low - 15) - 5, max(top, low + 15))
    axes.axhline(low, color=LIGHT.text, linewidth=0.5, linestyle=(0, (2, 3)))
    for measured, label in ((True, "Hypotension"), (False, "Imputed only")):
        events = [e for e in findings.events_of(Kind.HYPOTENSION) if (e.source == "line") == measured]
        if events:
            axes.broken_barh(
                [(event.start_s, event.duration_s) for event in events],
                (0.01, 0.03),
                transform=axes.get_xaxis_transform(),
                facecolor=LIGHT.warning if measured else "none",
                edgecolor=LIGHT.warning,
                linewidth=0.5,
                label=label,
            )


def _infusion(axes: Axes, title: str, steps: Steps, findings: Findings) -> None:
    times, rates = zip(*steps, strict=True)
    edges = [*times, findings.record.duration_s]
    axes.stairs(rates, edges, fill=True, color=LIGHT.drug, alpha=0.2)
    axes.stairs(rates, edges, color=LIGHT.drug, linewidth=0.8)
    axes.set_ylim(0, 1.1 * max(rates) or 1)
    axes.set_yticks([0, max(rates)], ["0", f"{max(rates):.3g}"], fontsize=TEXT)
    since = f"from {findings.when(times[0])}" if times[0] else "running at the start"
    name_lane(axes, f"{title}: {since}")
