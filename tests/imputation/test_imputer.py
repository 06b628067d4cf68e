from dataclasses import replace

import numpy as np
import pytest

from abpview.imputation import imputer
from abpview.imputation.imputer import Imputer
from abpview.imputation.inputs import Inputs
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.records.simulation import simulate
from tests.support.imputing import RUNNABLE, blanked, changed, imputed
from tests.support.recordings import samples

LOOKS_AHEAD_S = 60
"""What the manual promises."""


@pytest.fixture(scope="module")
def inputs():
    record = simulate(seed=3, duration_s=800, cuff_interval_s=250)
    return Inputs(record.ecg, record.ppg, tuple(replace(cuff, source="derived") for cuff in record.cuffs))


@pytest.mark.parametrize("method", RUNNABLE)
def test_neither_block_size_nor_order_leaves_a_mark(inputs, method, monkeypatch):
    usual = imputed(inputs, method)
    assert np.isfinite(usual).mean() > 0.9
    np.testing.assert_array_equal(imputed(inputs, method, backwards=True), usual)
    monkeypatch.setattr(imputer, "BLOCK", 9600)
    np.testing.assert_allclose(imputed(inputs, method), usual, atol=0.01)


@pytest.mark.parametrize("method", RUNNABLE)
def test_no_method_looks_more_than_a_minute_ahead_in_the_signals(inputs, method):
    # The other patient takes over just too late to be seen by anything before the reading at 506 s.
    other, cut_s = simulate(seed=8, duration_s=800), 505 + LOOKS_AHEAD_S
    later = np.arange(inputs.ppg.length) >= cut_s * inputs.ppg.fs
    swapped = {
        role: blanked(getattr(inputs, role), cut_s, 800, np.where(later, samples(getattr(other, role)), 0))
        for role in ("ecg", "ppg")
    }
    cuffs = inputs.cuffs[:3]
    before, after = (imputed(replace(inputs, cuffs=cuffs, **signals), method) for signals in ({}, swapped))
    np.testing.assert_allclose(after[:50_500], before[:50_500], atol=0.01)
    assert not np.allclose(after[60_000:], before[60_000:], atol=1, equal_nan=True)


@pytest.mark.parametrize("method", ["vnet", "ppg-scaling", "cuff-hold"])
def test_a_reading_changes_nothing_before_it_and_everything_after(inputs, method):
    first, second, *rest = inputs.cuffs
    higher = replace(second, sys=second.sys + 30, dia=second.dia + 30, map=second.map + 30)
    before, after = imputed(inputs, method), imputed(replace(inputs, cuffs=(first, higher, *rest)), method)
    at = round(second.time_s * 100)
    np.testing.assert_array_equal(after[:at], before[:at])
    assert np.nanmin((after - before)[at + 100 : at + 20_000]) > 15


def test_a_new_reading_is_faded_in(inputs):
    cuffs = (CuffReading(6, 120, 60, 80, "derived"), CuffReading(100, 170, 110, 130, "derived"))
    wave = imputed(replace(inputs, cuffs=cuffs))
    assert np.abs(np.diff(wave[9990:10_060])).max() < np.abs(np.diff(wave[9000:9900])).max() + 2


def test_there_is_no_pressure_before_the_first_reading(inputs):
    late = replace(inputs, cuffs=inputs.cuffs[1:])
    at = round(late.cuffs[0].time_s * 100)
    assert np.isnan(imputed(late)[:at]).all()
    assert set(imputed(late, field="withheld")[:at]) == {Reason.NO_CUFF}


@pytest.mark.parametrize(
    ("method", "channel", "value", "reason"),
    [
        ("vnet", "ppg", np.nan, Reason.PPG_MISSING),
        ("vnet", "ppg", 0.5, Reason.PPG_FLAT),
        ("ptt-regression", "ecg", np.nan, Reason.ECG_MISSING),
    ],
)
def test_a_dead_signal_is_withheld_with_its_reason(inputs, method, channel, value, reason):
    broken = replace(inputs, **{channel: blanked(getattr(inputs, channel), 120, 160, value)})
    wave, why = imputed(broken, method), imputed(broken, method, "withheld")
    assert set(why[12_400:15_600]) == {reason}
    np.testing.assert_array_equal(np.isnan(wave), why > 0)
    assert np.isfinite(wave[18_000:30_000]).all()


def test_a_reading_taken_without_signal_calibrates_nothing(inputs):
    why = imputed(replace(inputs, ppg=blanked(inputs.ppg, 220, 292, np.nan)), field="withheld")
    assert set(why[30_000:50_000]) == {Reason.NOT_CALIBRATED}
    assert not why[51_000:75_000].any()


@pytest.mark.parametrize(
    ("channel", "change"),
    [("ppg", lambda x: 300 * x + 1000), ("ecg", lambda x: -1000 * x)],
    ids=["gain", "lead"],
)
def test_gain_and_lead_polarity_do_not_move_the_estimate(inputs, channel, change):
    other = replace(inputs, **{channel: changed(getattr(inputs, channel), change)})
    np.testing.assert_allclose(imputed(other), imputed(inputs), atol=0.1)


def test_a_method_that_needs_an_ecg_gives_way_to_another_and_says_so(inputs):
    runner = Imputer(replace(inputs, ecg=None), ["vnet-paper"])
    assert runner.methods == ("ppg-scaling",)
    assert "no ECG" in runner.notices[0]


def test_the_held_cuff_is_the_last_reading(inputs):
    steps = imputed(inputs, "cuff-hold", "steps")
    for cuff in inputs.cuffs[:3]:
        np.testing.assert_allclose(steps[:, round(cuff.time_s * 100) + 5000], [cuff.sys, cuff.dia, cuff.map])


def test_an_ageing_reading_widens_the_band_turns_stale_and_expires():
    record = simulate(seed=3, duration_s=4000, cuff_interval_s=5000)
    inputs = Inputs(record.ecg, record.ppg, record.cuffs)
    wave, low, high, stale = (imputed(inputs, field=field) for field in ("abp", "low", "high", "stale"))
    widths = [np.nanmean((high - low)[100 * at :][:3000]) for at in (6, 400, 1500, 3500)]
    assert widths == sorted(widths)
    assert np.nanmax(low - wave) < 0 < np.nanmin(high - wave)
    limit = round(100 * (6 + Imputer(inputs, ["vnet"]).valid_for_s("vnet")))
    assert not stale[:limit].any()
    assert stale[limit + 1 : 390_000].all()
    assert set(imputed(inputs, field="withheld")[390_700:399_000]) == {Reason.CUFF_EXPIRED}
