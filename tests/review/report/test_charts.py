from dataclasses import replace

import numpy as np
import pytest

from abpview.agreement.line import Line
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.records.events import Bolus
from abpview.review.event import Event, Kind
from abpview.review.report.agreement import bland_altman_chart
from abpview.review.report.charts import printed_height_mm
from abpview.review.report.findings import gather
from abpview.review.report.strip_chart import strip_chart
from abpview.review.report.strips import event_strip
from abpview.review.report.trend_section import close_ups
from abpview.review.report.trends import TrendBins, trend_chart
from abpview.signals.signal import Signal
from tests.support.constructed import DURATION_S, FS
from tests.support.summaries import METHOD, as_method, with_estimate, with_line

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


def test_the_flicker_of_a_dead_ppg_is_not_magnified(analysis, summary):
    flicker = Signal.of("PLETH", "NU", FS, 2 + np.arange(analysis.record.ppg.length) % 2 / 1000)
    analysis_of_flicker = Analysis(replace(analysis.record, ppg=flicker), analysis.settings)
    findings = replace(gather(analysis, summary), analysis=analysis_of_flicker)
    assert np.ptp(strip_chart(findings, 100, 108).axes[1].get_ylim()) > 10 / 1000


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
    assert [text.get_text().strip() for text in figure.axes[-1].texts] == ["NaCl 0.9% 500 mL"]


def test_a_bolus_of_a_drug_is_never_labelled_by_its_amount_alone(analysis, summary):
    given = [(100, "NaCl 0.9%", 500, "mL", True), (200, "ephedrine", 5, "mg", False)]
    boluses = tuple(Bolus(*each) for each in [*given, (300, "ephedrine", 10, "mg", False)])
    findings = gather(Analysis(replace(analysis.record, boluses=boluses), analysis.settings), summary)
    labels = [text.get_text().strip() for text in trend_chart(findings, WHOLE).axes[-1].texts]
    assert labels == ["500 mL", "Ephedrine 10 mg"]


def test_the_strip_of_an_event_of_the_heart_has_a_second_lead(analysis, summary):
    record = analysis.record
    record = replace(record, signals=(*record.signals, replace(record.ecg, name="V")))
    findings = gather(Analysis(record, analysis.settings), summary)
    strip = event_strip(Event(Kind.NO_PULSE, 100, 106, "No pulse"))
    figure = strip_chart(findings, strip.start_s, strip.stop_s, strip.second_lead)
    assert [axes.get_title("left") for axes in figure.axes[:2]] == ["ECG: II", "ECG: V"]


def test_the_trends_shrink_to_fit_a_page_but_never_to_nothing(analysis, summary):
    findings = gather(analysis, summary)
    usual, fitted, cramped = (printed_height_mm(trend_chart(findings, WHOLE, mm)) for mm in (250, 95, 60))
    assert (fitted, cramped) == pytest.approx((95, usual))
    assert usual > 100


def test_a_record_that_is_mostly_gap_has_a_closer_view_of_the_rest(analysis, summary):
    assert close_ups(gather(analysis, summary)) == []
    summary = with_line(with_line(summary, 0, 180, Line.NOT_RECORDED), 400, DURATION_S, Line.NOT_RECORDED)
    assert [bins for _, bins in close_ups(gather(analysis, summary))] == [TrendBins(180, 400)]


def test_a_long_record_has_a_closer_view_of_its_worst_event(analysis, summary):
    day = Analysis(replace(analysis.record, duration_s=86400), analysis.settings)
    ((caption, bins),) = close_ups(replace(gather(analysis, summary), analysis=day))
    assert caption == "Around the worst event: Hypotension"
    assert (bins.start_s, bins.stop_s) == pytest.approx((0, 660 + 1800), abs=1)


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
