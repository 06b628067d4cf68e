from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.records.events import Bolus
from abpview.review.report.agreement import bland_altman_chart
from abpview.review.report.findings import gather
from abpview.review.report.strip_chart import strip_chart
from abpview.review.report.trends import TrendBins, trend_chart
from abpview.signals.signal import Signal
from tests.support.constructed import DURATION_S, FS
from tests.support.summaries import METHOD, as_method, with_estimate

WHOLE = TrendBins(0, DURATION_S)


def drawn(axes):
    return dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))


def test_the_ecg_is_drawn_as_recorded_in_millivolts_and_a_flat_one_is_not_magnified(analysis, summary):
    findings, ecg = gather(analysis, summary), analysis.record.ecg
    lane = strip_chart(findings, 100, 108).axes[0]
    assert np.array_equal(lane.lines[0].get_ydata(), ecg.read(100 * FS, 108 * FS + 1))
    assert lane.get_ylabel() == "mV"
    noise = Signal.of("II", "mV", FS, np.random.default_rng(0).normal(0, 0.01, ecg.length))
    flat = replace(findings, analysis=Analysis(replace(analysis.record, ecg=noise), analysis.settings))
    assert np.ptp(strip_chart(flat, 100, 108).axes[0].get_ylim()) >= 1


def test_the_line_is_heavier_than_the_estimate(analysis, summary):
    findings = gather(analysis, summary)
    for lane in (strip_chart(findings, 100, 108).axes[2], trend_chart(findings, WHOLE).axes[0]):
        lines = drawn(lane)
        assert lines["Arterial line"].get_linewidth() > lines["Estimate: PPG scaling"].get_linewidth()


def test_a_strip_across_two_blocks_has_the_estimate_at_its_own_times(analysis, summary):
    estimate = drawn(strip_chart(gather(analysis, summary), 316, 348).axes[2])["Estimate: PPG scaling"]
    time_s, wave = estimate.get_data()
    assert (wave[time_s < 339].mean(), wave[time_s > 341].mean()) == pytest.approx((55, 85), abs=1.5)


def test_the_trends_mark_imputed_hypotension_doubted_readings_and_boluses(analysis, summary):
    record = replace(analysis.record, boluses=(Bolus(250, "NaCl 0.9%", 500, "mL", True),))
    summary = replace(with_estimate(summary, (20, 120, 50)), doubted={METHOD: np.array([240.0])})
    figure = trend_chart(gather(Analysis(record, analysis.settings), summary), WHOLE)
    marks = drawn(figure.axes[0])
    assert marks["Measured hypotension"].get_facecolor()[0][3] == 1
    assert not np.any(marks["Imputed hypotension"].get_facecolor())
    assert marks["Doubted"].get_xydata().tolist() == [[240, 55]]
    assert [text.get_text().strip() for text in figure.axes[-1].texts] == ["500 mL"]


def test_in_hindsight_every_plot_has_both_baselines(analysis):
    analysis = Analysis(analysis.record, Settings((METHOD, "cuff-line")))
    summary = as_method(analysis.whole(), "vnet-hindsight")
    findings = replace(gather(analysis, summary), method="vnet-hindsight")
    names = {"Estimate: V-Net in hindsight", "Held cuff", "Cuff line"}
    assert names <= set(drawn(trend_chart(findings, WHOLE).axes[0]))
    titles = [axes.get_title("left") for axes in bland_altman_chart(findings, findings.scored_beats).axes]
    assert [title.splitlines()[0] for title in titles[::3]] == [
        "Systolic, V-Net in hindsight",
        "Systolic, held cuff",
        "Systolic, cuff line",
    ]
