"""Sample strips. They are chosen by rule, so the worst moment is shown beside a typical one."""

import numpy as np
from matplotlib.figure import Figure

from abpview.analysis.results import WINDOW_S
from abpview.base.palette import LIGHT
from abpview.imputation.imputer import BLOCK
from abpview.review.event import Kind
from abpview.review.method import method_title
from abpview.review.report.charts import add_legend, lanes, method_line, name_lane, time_axis
from abpview.review.report.findings import Findings
from abpview.signals.conditioning import FS

STRIP_S = 8
STRIP_MM = 66


def choose_strips(findings: Findings) -> dict[str, float]:
    """Why each strip is shown, and where it starts."""
    beats, method, chosen = findings.summary.beats, findings.method, {}
    paired = beats.take(beats.paired([method]))
    errors = np.abs(paired.estimates[method] - paired.true).mean(axis=1)
    strips, which, counts = np.unique(paired.time_s // STRIP_S, return_inverse=True, return_counts=True)
    whole = counts >= 0.7 * np.median(counts) if len(counts) else counts > 0
    ranked = strips[whole][np.argsort((np.bincount(which, errors) / counts)[whole])] * STRIP_S
    if len(ranked):
        chosen = {
            "Typical agreement (the median error)": ranked[len(ranked) // 2],
            "Worst agreement": ranked[-1],
        }
    else:
        for pressures in (beats.estimates[method], beats.true, beats.heart_rate[:, None]):
            if len(times := beats.time_s[np.isfinite(pressures[:, 0])]):
                chosen = {"Midway through the usable signal": times[len(times) // 2]}
                break
    for source, title in (("line", "Lowest mean pressure"), ("imputed", "Lowest imputed mean pressure")):
        low = [e.episode for e in findings.events_of(Kind.HYPOTENSION) if e.source == source and e.episode]
        if low:
            chosen[title] = min(low, key=lambda episode: episode.extreme).extreme_s
            break
    return {title: float(time_s // STRIP_S * STRIP_S) for title, time_s in chosen.items()}


def strip_chart(findings: Findings, start_s: float) -> tuple[Figure, float]:
    """The chart, and how much earlier the estimate is drawn to meet the arterial trace."""
    record, method = findings.record, findings.method
    index, first = divmod(round(start_s * FS), BLOCK)
    block, part = findings.analysis.block(index), slice(first, first + STRIP_S * FS)
    estimate = block.estimates[method]
    time_s = start_s + np.arange(len(block.ecg[part])) / FS
    figure, plots = lanes([9, 9, 28], gap_mm=4)
    for axes, signal, samples, name, colour in (
        (plots[0], record.ecg, block.ecg, "ECG", LIGHT.ecg),
        (plots[1], record.ppg, block.ppg, "PPG", LIGHT.ppg),
    ):
        axes.plot(time_s, samples[part], color=colour, linewidth=0.7)
        axes.set_yticks([])
        name_lane(axes, f"{name}: {signal.name[:30] if signal else 'not in this record'}")
    pressure = plots[2]
    if np.isfinite(block.abp[part]).any():
        pressure.plot(time_s, block.abp[part], color=LIGHT.abp, linewidth=0.7, label="Arterial line")
    if np.isfinite(estimate.abp[part]).any():
        label = f"Imputed, {method_title(method)}"
        if estimate.steps is None:
            pressure.plot(time_s, estimate.abp[part], linewidth=1.3, label=label, **method_line(method))
        else:
            lines = pressure.plot(time_s, estimate.steps[:2, part].T, linewidth=1.3, **method_line(method))
            lines[0].set_label(label)
        if estimate.low is not None and estimate.high is not None:
            band = estimate.low[part], estimate.high[part]
            pressure.fill_between(
                time_s, *band, color=LIGHT.method(method), alpha=0.13, lw=0, label="90% band"
            )
    if not pressure.lines:
        pressure.set_yticks([])
    if (withheld := estimate.withheld[part] > 0).any():
        across = pressure.get_xaxis_transform()
        pressure.fill_between(
            time_s, 0, 1, withheld, transform=across, color=LIGHT.grid, zorder=0, label="Withheld"
        )
    name_lane(pressure, "Pressure", "mmHg")
    add_legend(pressure)
    time_axis(plots, findings, start_s, start_s + STRIP_S)
    return figure, float(block.summary.windows.shift_s[method][first // (WINDOW_S * FS)])
