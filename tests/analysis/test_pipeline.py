import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.agreement.line import Line
from abpview.analysis.pipeline import Analysis
from abpview.analysis.results import Summary
from abpview.analysis.settings import Settings
from abpview.base.errors import ImputationError
from abpview.evaluation.cohort import pool
from abpview.evaluation.files import json_text
from abpview.evaluation.scoring import score_summary
from abpview.quality.reasons import Reason
from abpview.signals.beats import find_r_peaks
from abpview.signals.conditioning import conditioned
from tests.support.arterial import with_samples

BASELINES = Settings(("ppg-scaling", "cuff-hold"))


@pytest.fixture(scope="module")
def whole(patient):
    return Analysis(patient, BASELINES).whole()


def assert_same(a, b):
    first, second = a.to_arrays(), b.to_arrays()
    assert first.keys() == second.keys()
    for name in first:
        if first[name].dtype == np.float64:  # Times are rounded as counted from the start of their piece.
            np.testing.assert_allclose(first[name], second[name], rtol=1e-12, err_msg=name)
        else:
            np.testing.assert_array_equal(first[name], second[name], name)


def test_the_order_of_blocks_and_the_number_of_threads_leave_no_mark(patient, whole):
    analysis = Analysis(patient, BASELINES)
    parts = {index: analysis.summary(index) for index in (2, 0, 1)}
    assert_same(Summary.join([parts[index] for index in range(3)]), whole)
    assert_same(Analysis(patient, BASELINES).whole(threads=3), whole)


def test_a_file_gets_the_samples_that_the_viewer_gets_block_by_block(patient):
    analysis = Analysis(patient, Settings(("vnet",)))
    (piece,) = analysis.output()
    blocks = [analysis.estimates(index)["vnet"] for index in (2, 1, 0)][::-1]
    for column, name in zip(piece, ("abp", "low", "high", "stale", "withheld", "p_hypotension"), strict=True):
        np.testing.assert_allclose(column, np.concatenate([getattr(b, name) for b in blocks]), atol=0.005)


def test_every_heartbeat_is_listed_once_across_the_borders_of_blocks(patient, whole):
    r_peaks = find_r_peaks(conditioned(patient.ecg, 0, 70000))
    assert len(r_peaks) - 2 <= len(whole.beats) <= len(r_peaks)
    assert np.diff(whole.beats.time_s).min() > 0.3
    assert np.median(whole.beats.heart_rate) == pytest.approx(6000 / np.median(np.diff(r_peaks)), abs=1)


def test_true_values_are_those_of_the_arterial_samples(patient, whole):
    beats = whole.beats.between(310, 330)
    edges = np.rint(beats.time_s * 125).astype(int)
    cycles = np.split(patient.abp.read(0, edges[-1]), edges[:-1])[1:]
    expected = [(cycle.max(), cycle[:10].min(), cycle.mean()) for cycle in cycles]
    np.testing.assert_allclose(beats.true[:-1], expected, atol=1)


@pytest.mark.parametrize("delay_s", [0.3, 1.4])
def test_a_ppg_that_trails_by_more_than_a_beat_is_paired_with_its_own_beat(patient, delay_s):
    late = replace(patient, ppg=patient.abp)
    late = with_samples(late, "ppg", lambda abp, _: np.roll(abp, round(delay_s * 125)) / 50)
    windows = Analysis(late, BASELINES).summary(0).windows
    np.testing.assert_allclose(windows.shift_s["ppg-scaling"], delay_s, atol=0.011)
    assert np.nanmin(windows.correlation["ppg-scaling"][1:]) > 0.99


def test_the_seconds_that_a_derived_reading_came_from_are_never_scored(patient):
    analysis = Analysis(replace(patient, cuffs=()), BASELINES)
    summary = analysis.whole()
    assert [(cuff.time_s, cuff.source) for cuff in summary.cuffs] == [(t, "derived") for t in (4, 304, 604)]
    assert any("derived" in notice for notice in analysis.notices)
    starts, stops = summary.beats.time_s[:-1], summary.beats.time_s[1:]
    touching = np.any([(starts < cuff.time_s) & (stops > cuff.time_s - 4) for cuff in summary.cuffs], axis=0)
    np.testing.assert_array_equal(summary.beats.scored[:-1], ~touching)


def test_a_reading_that_someone_else_derived_is_not_scored_on_either_side(patient):
    theirs = (replace(patient.cuffs[0], time_s=100, source="derived"),)
    beats = Analysis(replace(patient, cuffs=theirs), BASELINES).summary(0).beats
    assert not beats.between(96, 104).scored.any()
    assert beats.between(104, 120).scored.all()


def test_a_failed_line_is_named_and_gives_neither_a_reading_nor_a_pair(patient):
    failed = with_samples(patient, "abp", lambda abp, s: np.where((s >= 280) & (s < 400), 0, abp))
    summary = Analysis(replace(failed, cuffs=()), BASELINES).whole()
    assert set(summary.cells.between(280, 400).line.tolist()) == {Line.ZEROED}
    assert [cuff.time_s for cuff in summary.cuffs] == [4, 408, 604]
    during = summary.beats.between(280, 400)
    assert not during.scored.any()
    assert np.isnan(during.true).all()
    assert np.isfinite(during.estimates["ppg-scaling"]).all(), "the estimate carries on"
    assert len(during) > 100


def test_a_ppg_that_drops_out_withholds_the_estimate_and_not_the_truth(patient):
    off = with_samples(patient, "ppg", lambda ppg, s: np.where((s > 100) & (s < 120), np.nan, ppg))
    summary = Analysis(off, BASELINES).summary(0)
    during = summary.beats.between(100, 118)
    assert np.isnan(during.estimates["ppg-scaling"]).all()
    assert during.scored.sum() == len(during) > 10
    assert set(summary.cells.between(100, 120).withheld["ppg-scaling"].tolist()) == {Reason.PPG_MISSING}


def test_without_an_arterial_line_beats_come_from_the_ppg_and_none_is_scored(patient, whole):
    summary = Analysis(replace(patient, abp=None), BASELINES).summary(1)
    assert len(summary.beats) == pytest.approx(len(whole.beats.between(320, 640)), abs=2)
    assert not summary.beats.scored.any()
    assert not summary.windows.shift_s["ppg-scaling"].any()
    assert np.isfinite(summary.beats.estimates["ppg-scaling"]).all()


def test_without_an_ecg_a_method_that_needs_one_gives_way_and_says_so(patient):
    analysis = Analysis(replace(patient, ecg=None), Settings(("vnet-paper", "vnet")))
    assert analysis.methods == ("ppg-scaling", "vnet")
    assert "no ECG" in analysis.notices[0]
    assert np.isfinite(analysis.summary(1).beats.estimates["ppg-scaling"]).all()


def test_with_neither_reading_nor_line_there_is_no_pressure_at_all(patient):
    analysis = Analysis(replace(patient, abp=None, cuffs=()), BASELINES)
    assert all(np.isnan(estimate.abp).all() for estimate in analysis.block(0).estimates.values())
    with pytest.raises(ImputationError, match="cuff reading is needed"):
        analysis.require_estimates()


@pytest.mark.parametrize("seconds", [0.01, 0.5, 3.99, 4.01, 320.01])
def test_a_record_of_any_length_is_analysed(patient, seconds):
    length = max(round(seconds * 125), 1)
    cut = {role: replace(getattr(patient, role), length=length) for role in ("ecg", "ppg", "abp")}
    summary = Analysis(replace(patient, duration_s=length / 125, cuffs=(), **cut), BASELINES).whole()
    assert len(summary.cells) == np.ceil(seconds / 4)


SPOILERS = [np.nan, np.inf, 0.0, 1e4]
SPOILT = st.tuples(
    st.sampled_from(["ecg", "ppg", "abp"]), st.floats(0, 40), st.floats(0, 60), st.sampled_from(SPOILERS)
)


@settings(max_examples=25)
@given(st.lists(SPOILT, max_size=3), st.lists(st.sampled_from([-5000, -30, 0, 3.3, 20, 9999]), max_size=3))
def test_spoilt_signals_and_odd_readings_give_figures_or_a_reason(patient, spoilt, cuff_times):
    cut = {role: replace(getattr(patient, role), length=5000) for role in ("ecg", "ppg", "abp")}
    cuffs = tuple(replace(patient.cuffs[0], time_s=time_s) for time_s in cuff_times)
    record = replace(patient, duration_s=40, cuffs=cuffs, **cut)
    for role, start_s, span_s, value in spoilt:
        inside = np.abs(np.arange(5000) / 125 - start_s) < span_s / 2
        record = with_samples(
            record, role, lambda x, _, inside=inside, value=value: np.where(inside, value, x)
        )
    analysis = Analysis(record, BASELINES)
    block = analysis.block(0)
    for estimate in block.estimates.values():
        np.testing.assert_array_equal(np.isfinite(estimate.abp), estimate.withheld == 0)
    assert json.loads(json_text(pool([score_summary(analysis, block.summary)])))["subjects"] == 1


def test_the_key_follows_whatever_could_change_a_result(patient):
    underived, shifted = replace(patient, cuffs=()), (replace(patient.cuffs[0], sys=150),)
    cases = [
        (patient, BASELINES),
        (replace(patient, identity="another"), BASELINES),
        (replace(patient, revision="rewritten"), BASELINES),
        (replace(patient, cuffs=shifted), BASELINES),
        (replace(patient, ecg=None), BASELINES),
        (patient, replace(BASELINES, quality_threshold=0.123)),
        (patient, Settings(("cuff-hold",))),
        (underived, BASELINES),
        (underived, replace(BASELINES, derived_interval_s=60)),
    ]
    assert len({Analysis(*case).key for case in cases}) == len(cases)
    assert Analysis(patient, BASELINES).key == Analysis(patient, BASELINES).key


def test_ten_days_of_summaries_would_fit_in_150_mb(whole):
    bytes_a_second = sum(array.nbytes for array in whole.to_arrays().values()) / 700
    assert bytes_a_second * 240 * 3600 < 150e6
