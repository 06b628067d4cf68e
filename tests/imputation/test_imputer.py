from dataclasses import replace

import numpy as np
import pytest

from abpview.imputation import imputer
from abpview.imputation.imputer import Imputer
from abpview.imputation.inputs import Inputs
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal

METHODS = ["vnet", "ppg-scaling", "cuff-hold"]


@pytest.fixture(scope="module")
def inputs():
    record = simulate(seed=3, duration_s=800, cuff_interval_s=250)
    return Inputs(record.ecg, record.ppg, record.cuffs)


def imputed(inputs, method="vnet", field="abp", backwards=False):
    runner = Imputer(inputs, [method])
    blocks = [runner.block(index) for index in range(runner.block_count)[:: -1 if backwards else 1]]
    parts = []
    for block in sorted(blocks, key=lambda block: block.start):
        estimate = block.estimates[runner.methods[0]]
        parts.append(
            getattr(estimate, field)[..., block.start - estimate.start : block.stop - estimate.start]
        )
    return np.concatenate(parts, axis=-1)


def changed(signal, change):
    return Signal.of(signal.name, signal.unit, signal.fs, change(signal.read(0, signal.length)))


def blanked(signal, start_s, stop_s, value):
    time = np.arange(signal.length) / signal.fs
    return changed(signal, lambda x: np.where((time >= start_s) & (time < stop_s), value, x))


@pytest.mark.parametrize("method", METHODS)
def test_neither_block_size_nor_order_leaves_a_mark(inputs, method, monkeypatch):
    usual = imputed(inputs, method)
    assert np.isfinite(usual).mean() > 0.95
    np.testing.assert_array_equal(imputed(inputs, method, backwards=True), usual)
    monkeypatch.setattr(imputer, "BLOCK", 9600)
    np.testing.assert_allclose(imputed(inputs, method), usual, atol=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_a_reading_changes_nothing_before_it_and_everything_after(inputs, method):
    first, second, *rest = inputs.cuffs
    higher = replace(second, sys=second.sys + 30, dia=second.dia + 30, map=second.map + 30)
    before, after = imputed(inputs, method), imputed(replace(inputs, cuffs=(first, higher, *rest)), method)
    at = round(second.time_s * 100)
    np.testing.assert_array_equal(after[:at], before[:at])
    assert np.nanmin((after - before)[at + 100 : at + 20_000]) > 15


def test_a_new_reading_is_faded_in(inputs):
    cuffs = (CuffReading(6, 120, 60, 80), CuffReading(100, 170, 110, 130))
    wave = imputed(replace(inputs, cuffs=cuffs))
    assert np.abs(np.diff(wave[9990:10_060])).max() < np.abs(np.diff(wave[9000:9900])).max() + 2


def test_there_is_no_pressure_before_the_first_reading(inputs):
    late = replace(inputs, cuffs=inputs.cuffs[1:])
    at = round(late.cuffs[0].time_s * 100)
    assert np.isnan(imputed(late)[:at]).all()
    assert set(imputed(late, field="withheld")[:at]) == {Reason.NO_CUFF}


@pytest.mark.parametrize(
    ("channel", "value", "reason"),
    [("ppg", np.nan, Reason.PPG_MISSING), ("ppg", 0.5, Reason.PPG_FLAT), ("ecg", np.nan, Reason.ECG_MISSING)],
)
def test_a_dead_signal_is_withheld_with_its_reason(inputs, channel, value, reason):
    broken = replace(inputs, **{channel: blanked(getattr(inputs, channel), 120, 160, value)})
    wave, why = imputed(broken), imputed(broken, field="withheld")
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


def test_without_an_ecg_another_method_is_used_and_named(inputs):
    runner = Imputer(replace(inputs, ecg=None), ["vnet"])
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
