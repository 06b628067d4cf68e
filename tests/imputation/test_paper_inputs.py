"""What the published methods measure in ECG, PPG and drug tables, against values worked out otherwise."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from abpview.imputation import transit
from abpview.imputation.examined import examine
from abpview.imputation.methods import conv_lstm, lstm, vnet_drugs, vnet_paper
from abpview.imputation.windows import cut_windows, joined, window_starts
from abpview.quality.scoring import load_scorer
from abpview.records.events import CuffReading, Infusion
from abpview.signals.conditioning import FS

CUFF = CuffReading(10, 120, 70, 88)
_PERIOD_S, _RISE_S = 0.8, 0.16


def beating(delay_s):
    """64 s at 75 a minute. The PPG leaves its trough `delay_s(time of the R peak)` after each R peak."""
    time = np.arange(64 * FS) / FS
    ecg, ppg = np.zeros((2, len(time)), np.float32)
    for r_s in np.arange(-1.2, 64, _PERIOD_S):
        ecg += np.exp(-(((time - r_s) / 0.02) ** 2)) + 0.2 * np.exp(-(((time - r_s - 0.28) / 0.08) ** 2))
        since = time - r_s - delay_s(r_s)
        ppg += np.interp(since, (0, _RISE_S, 0.4, 0.7), (0, 1, 0.4, 0))
    return examine(0, ecg, ppg, load_scorer(), 0.0)


@pytest.mark.parametrize("delay_s", [0.25, 0.345, 0.6, 0.9])
def test_transit_time_runs_from_the_r_peak_to_the_foot(delay_s):
    assert transit.calibrate(beating(lambda _: delay_s), CUFF).transit_s == pytest.approx(delay_s, abs=0.008)


def test_a_frame_holds_the_change_in_transit_time_in_its_three_forms():
    stretch = beating(lambda r_s: 0.3 if r_s < 30 else 0.34)
    rows = transit.frame_inputs(stretch, transit.calibrate(stretch, CUFF))
    late = rows[np.searchsorted(stretch.pulses.foot, 50 * FS)]
    expected = [0.04, 1 / 0.34 - 1 / 0.3, np.log(0.34 / 0.3), 0.34, 0.3, 120, 70]
    np.testing.assert_allclose(late, expected, rtol=0.06)


@given(st.lists(st.tuples(st.integers(0, 5), st.floats(0, 1) | st.just(np.nan)), min_size=1, max_size=30))
def test_frame_medians_are_those_of_the_known_values(beats):
    frames, values = map(np.array, zip(*sorted(beats, key=lambda beat: beat[0]), strict=True))
    known = [values[(frames == frame) & np.isfinite(values)] for frame in frames]
    expected = [np.median(part) if len(part) else np.nan for part in known]
    np.testing.assert_allclose(transit.frame_medians(values, frames), expected)


def test_the_papers_constants_are_arrival_time_heart_rate_and_the_cuff():
    age_s, *cuff, log_arrival, spread, rate = vnet_paper.constants_of(beating(lambda _: 0.3), 16 * FS, CUFF)
    assert (age_s, cuff) == (6, [120, 70, 88])
    assert np.exp(log_arrival) == pytest.approx(0.3 + _RISE_S, abs=0.011)
    assert spread < 0.005
    assert rate == pytest.approx(75, abs=1.9)


def test_the_cuffs_age_runs_through_the_window_and_a_missing_constant_takes_its_median():
    constants = np.array([[280, 120, 70, 88, np.nan, 0.01, 75]])
    window = vnet_paper.unscaled_input(np.zeros((1, 3200, 2)), constants, [0, 0, 0, 0, -0.7, 0, 0])[0]
    np.testing.assert_allclose(window[[0, 1000, 3199], 2], [280, 290, 300])
    np.testing.assert_allclose(window[:, 6], -0.7)


def test_two_cycles_become_200_points_with_an_r_peak_at_each_end_and_the_middle():
    cycles = conv_lstm.cycles_of(beating(lambda _: 0.3), np.arange(10, 20))
    ecg, ppg = (cycles.inputs[name][..., 0] for name in ("ecg", "ppg"))
    assert ecg.shape == (10, 200)
    np.testing.assert_allclose(cycles.inputs["rr"], _PERIOD_S, atol=0.005)
    assert (ecg[:, [0, 100, 199]] > 3).all()
    np.testing.assert_allclose(ppg[:, :100].argmax(axis=1), (0.3 + _RISE_S) / _PERIOD_S * 100, atol=2)


def test_detrending_is_scipys_and_a_gap_does_not_move_the_line():
    waves = np.random.default_rng(0).normal(size=(3, 500)) + np.linspace(80, 95, 500)
    np.testing.assert_allclose(lstm.detrended(waves), signal.detrend(waves), atol=1e-4)
    waves[:, 400:] = np.nan
    found = lstm.detrended(waves)
    np.testing.assert_allclose(found[:, :400], signal.detrend(waves[:, :400]), atol=1e-4)
    assert np.isnan(found[:, 400:]).all()


@given(st.integers(0, 50), st.integers(0, 5999), st.integers(1, 6000))
def test_windows_that_agree_join_into_the_signal_itself(cells, start, length):
    wave = np.random.default_rng(0).normal(size=12_000).astype(np.float32)
    span = SimpleNamespace(stretch=SimpleNamespace(start=400 * cells), start=start, stop=start + length)
    starts = window_starts(span)
    assert not ((starts + 400 * cells) % 1600).any()
    np.testing.assert_allclose(
        joined(cut_windows(wave, starts), starts, span), wave[start:][:length], atol=1e-5
    )


def drug_columns(infusions, times_s):
    rows = vnet_drugs.drug_channels(np.array(times_s, float), CUFF, infusions)
    return dict(zip(vnet_drugs.CHANNELS, rows.T, strict=True))


def test_each_drug_has_its_own_channels_which_follow_a_first_order_lag():
    steps = [(20, 100, 0.1), (100, 200, 0.3)]
    infusions = [Infusion(*span, "norepinephrine", rate, "mcg/kg/min") for *span, rate in steps]
    columns = drug_columns([*infusions, Infusion(0, 300, "propofol", 50, "mcg/kg/min")], np.arange(300))
    time = np.arange(0, 300, 0.01)
    rate = sum(rate / 0.1 * ((time >= start) & (time < end)) for start, end, rate in steps)
    np.testing.assert_allclose(columns.pop("norepinephrine:rate"), np.log1p(rate[::100]), atol=1e-6)
    for lag in (30, 120):
        level = signal.lfilter([0.01 / lag], [1, 0.01 / lag - 1], rate)[::100]
        np.testing.assert_allclose(
            columns.pop(f"norepinephrine:change_{lag}s"), 5 * np.log1p(level), atol=0.01
        )
    assert not np.any(list(columns.values()))


def test_what_is_charted_for_later_does_not_reach_back():
    one = [Infusion(5, 100, "dopamine", 5, "mcg/kg/min")]
    other = [
        Infusion(5, 900, "dopamine", 5, "mcg/kg/min"),
        Infusion(100, 400, "vasopressin", 0.04, "units/min"),
    ]
    np.testing.assert_equal(drug_columns(one, [20, 99]), drug_columns(other, [20, 99]))


def test_a_rate_that_runs_at_the_start_of_a_record_is_no_change():
    columns = drug_columns([Infusion(0, 900, "dopamine", 10, "mcg/kg/min")], [20, 200])
    np.testing.assert_allclose(columns.pop("dopamine:rate"), np.log(2))
    assert not np.any(list(columns.values()))
