"""Our totals against those of a scorer with its own reader, filters, beats, delay and PPG scaling."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import abpview
from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.evaluation.cohort import pool
from abpview.evaluation.protocol import with_baselines
from abpview.evaluation.scoring import score_summary
from abpview.records.events import CuffReading

WINDOW_S = 32


@pytest.fixture(scope="module")
def scorer(shared_data):
    path = shared_data.parent / "referee.py"
    if not path.exists():
        pytest.skip("the independent scorer is not beside the recordings")
    return runpy.run_path(str(path))


def its_view(scorer, header):
    """The arterial line, the PPG and the derived readings, as it makes them."""
    channels = scorer["read"](header)
    abp, ppg = (
        signal.filtfilt(scorer["LOWPASS"], 1, scorer["to_100hz"](*channels[k])) for k in ("abp", "ppg")
    )
    return abp, ppg, list(scorer["cuff_readings"](abp))


def imputed_blind(record, method):
    """The four signals that `impute` writes, from a record without its arterial line."""
    imputed = abpview.impute(replace(record, abp=None), method)
    return np.column_stack([imputed.abp, imputed.low, imputed.high, imputed.p_hypotension]).astype(float)


def score_within(analysis, starts):
    """Our score of the beats in its windows, which begin at the samples `starts`."""
    summary, starts_s = analysis.whole(), np.array(starts) / 100

    def inside(time_s):
        return ((time_s[:, None] >= starts_s) & (time_s[:, None] < starts_s + WINDOW_S)).any(axis=1)

    beats, windows = summary.beats, summary.windows
    elsewhere = ~inside(windows.time_s + WINDOW_S / 2)
    windows = replace(windows, cuff_age_s=np.where(elsewhere, np.nan, windows.cuff_age_s))
    return score_summary(analysis, replace(summary, beats=beats.take(inside(beats.time_s)), windows=windows))


def assert_same_errors(ours, theirs):
    for pressure, key in zip(ours.pressures, ("sbp", "dbp", "map"), strict=True):
        bias, sd, mae = (theirs[f"{key}_{figure}"] for figure in ("bias", "sd", "mae"))
        assert (pressure.mae, pressure.sd) == pytest.approx((mae, sd), rel=0.04)
        assert pressure.bias == pytest.approx(-bias, abs=0.3), "its sign is truth minus estimate"


def test_with_its_own_readings_and_ppg_scaling_it_agrees_on_the_same_windows(scorer, shared_data):
    rows, scores = [], []
    for header in sorted((shared_data / "icu" / "validation").glob("*.hea"))[::4]:
        abp, ppg, readings = its_view(scorer, header)
        analysis = Analysis(abpview.open_record(header), Settings(("ppg-scaling",), quality_threshold=0))
        our_times = [round(cuff.time_s * 100) for cuff in analysis.cuffs_between(0, 600)]
        if readings and our_times == [at for at, _ in readings] and not analysis.whole().cells.line.any():
            rows += scorer["score_record"](abp, ppg, readings, None)
            starts = [start for start, *_ in scorer["windows"](abp, ppg, readings)]
            scores.append(score_within(analysis, starts))
    theirs, ours = scorer["summarise"](rows)["all"], pool(scores).methods["ppg-scaling"].all
    assert len(scores) > 12
    assert ours.estimate.rmse == pytest.approx(theirs["ppg-scaling"]["rmse"], rel=0.04)
    assert ours.estimate.correlation == pytest.approx(theirs["ppg-scaling"]["r"], abs=0.01)
    assert_same_errors(ours.estimate, theirs["ppg-scaling"])
    assert_same_errors(ours.held_cuff, theirs["cuff-hold"])


@pytest.mark.parametrize("method", ["vnet", "vnet-hindsight"])
def test_on_an_operation_imputed_blind_it_agrees_on_errors_band_and_falls(scorer, shared_data, method):
    header, hindsight = shared_data / "surgery" / "train" / "case0001.hea", method == "vnet-hindsight"
    abp, ppg, readings = its_view(scorer, header)
    cuffs = tuple(CuffReading(at / 100, *pressures.tolist(), "derived") for at, pressures in readings)
    record = replace(abpview.open_record(header), cuffs=cuffs)
    estimate = imputed_blind(record, method)
    rows = list(scorer["score_record"](abp, ppg, readings, estimate, hindsight=hindsight))
    theirs = scorer["summarise"](rows)["all"]

    taken, every, answered = dict(readings), scorer["CUFF_EVERY"], []
    for start, delay, _ in scorer["windows"](abp, ppg, readings):
        whole = scorer["aligned"](estimate, start, delay, abp[start : start + scorer["WINDOW"]]) is not None
        last = max(at for at in taken if at <= start)
        if whole and (last + every in taken or not hindsight):
            answered.append(start)
    analysis = Analysis(record, with_baselines(Settings((method,))))
    ours = pool([score_within(analysis, answered)]).methods[method].all

    assert_same_errors(ours.estimate, theirs["command"])
    assert_same_errors(ours.held_cuff, theirs["cuff-hold"])
    assert ours.estimate.in_band == pytest.approx(theirs["command"]["in_band"], abs=0.02)
    if hindsight:
        assert_same_errors(ours.cuff_line, theirs["cuff-line"])
    else:
        # Its 32 s windows start at each reading and ours at the record's start, so the counts differ.
        falls = ours.estimate.falls
        assert falls.seen == pytest.approx(theirs["command"]["falls"], rel=0.25)
        assert falls.expected == pytest.approx(theirs["command"]["falls_expected"], rel=0.25)
        assert falls.auc == pytest.approx(theirs["command"]["fall_auc"], abs=0.05)
