"""Bland-Altman plots of the method and of its baselines, on the same beats and the same scales."""

import numpy as np
from matplotlib.figure import Figure

from abpview.agreement.bland_altman import limits_of_agreement
from abpview.analysis.results import Beats
from abpview.base.palette import LIGHT
from abpview.evaluation.text import PRESSURE_TITLES
from abpview.review.method import method_title
from abpview.review.report.charts import TEXT, blank_figure, styled
from abpview.review.report.findings import Findings

MOST_DOTS = 6000
_ROW_MM = 47


def bland_altman_chart(findings: Findings, beats: Beats) -> Figure:
    """`beats` are those that the method was scored on."""
    methods = [findings.method, *findings.baselines]
    drawn = slice(None, None, len(beats) // MOST_DOTS + 1)
    height_mm = _ROW_MM * len(methods) + 4
    figure = blank_figure(height_mm)
    grid = figure.subplots(len(methods), 3, sharex="col", sharey=True, squeeze=False)
    figure.subplots_adjust(
        left=0.075, right=0.99, top=1 - 8 / height_mm, bottom=8.5 / height_mm, wspace=0.07, hspace=0.3
    )
    for row, method in zip(grid, methods, strict=True):
        name = method_title(method) if method == findings.method else findings.name_of(method).lower()
        for column, (axes, pressure) in enumerate(zip(map(styled, row), PRESSURE_TITLES, strict=True)):
            true, estimate = beats.true[:, column], beats.estimates[method][:, column]
            limits = limits_of_agreement(true, estimate)
            x, y = ((true + estimate) / 2)[drawn], (estimate - true)[drawn]
            opacity = float(np.clip(300 / len(x), 0.15, 0.7))
            axes.plot(x, y, "o", color=LIGHT.method(method), ms=1.6, mew=0, alpha=opacity)
            for level, style in ((limits.bias, "-"), (limits.low, "--"), (limits.high, "--")):
                axes.axhline(level, color=LIGHT.text, linewidth=0.6, linestyle=style)
            figures = f"bias {limits.bias:+.1f}, limits {limits.low:+.1f} to {limits.high:+.1f}"
            axes.set_title(f"{pressure}, {name}\n{figures}", loc="left", fontsize=TEXT, pad=3)
        row[0].set_ylabel("Estimate − line, mmHg", fontsize=TEXT, labelpad=2)
    for axes in grid[-1]:
        axes.set_xlabel("Mean of estimate and line, mmHg", fontsize=TEXT, labelpad=2)
    return figure
