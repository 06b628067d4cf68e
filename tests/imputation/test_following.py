"""What `vnet` and `vnet-hindsight` do with readings. Simulated patients show behaviour, not accuracy."""

from dataclasses import replace

import numpy as np
import pytest

from abpview.imputation import imputer
from abpview.imputation.imputer import Imputer
from abpview.imputation.inputs import Inputs
from abpview.models.library import load_model
from abpview.models.model import Model
from abpview.records.simulation import simulate
from tests.support.imputing import blanked, imputed, seconds


@pytest.fixture(scope="module")
def real():
    """A steady patient, with a real cuff's reading at 6 s and every 150 s after."""
    record = simulate(seed=3, duration_s=940, cuff_interval_s=150)
    return Inputs(record.ecg, record.ppg, tuple(replace(cuff, source="measured") for cuff in record.cuffs))


@pytest.fixture(scope="module")
def derived(real):
    return replace(real, cuffs=tuple(replace(cuff, source="derived") for cuff in real.cuffs))


def raised(inputs, numbers, mmhg):
    cuffs = list(inputs.cuffs)
    for number in numbers:
        cuff = cuffs[number]
        cuffs[number] = replace(cuff, sys=cuff.sys + mmhg, dia=cuff.dia + mmhg, map=cuff.map + mmhg)
    return replace(inputs, cuffs=tuple(cuffs))


def width(inputs, part):
    return np.nanmean((imputed(inputs, field="high") - imputed(inputs, field="low"))[part])


def test_readings_older_than_the_last_two_still_count(derived):
    after_the_fifth = seconds(640, 750)
    change = (imputed(raised(derived, [0, 1, 2], 20)) - imputed(derived))[after_the_fifth]
    assert 0.5 < np.nanmean(change) < 10


def test_a_real_cuff_gives_a_wider_band_than_a_derived_reading(real, derived):
    assert width(real, seconds(10, 60)) > 1.25 * width(derived, seconds(10, 60))


def test_a_wild_reading_is_doubted_and_not_followed_all_the_way(real):
    wild, part = raised(real, [4], 50), seconds(610, 630)
    assert Imputer(real, ["vnet"]).block(1).estimates["vnet"].doubted == ()
    assert Imputer(wild, ["vnet"]).block(1).estimates["vnet"].doubted == (real.cuffs[4].time_s,)
    assert 5 < np.nanmean((imputed(wild) - imputed(real))[part]) < 30
    assert width(wild, part) > 1.5 * width(real, part)


def test_a_change_that_the_next_reading_confirms_is_followed(real):
    change = imputed(raised(real, [4, 5, 6], -35)) - imputed(real)
    assert np.nanmean(change[seconds(760, 800)]) == pytest.approx(-35, abs=4)


def test_a_recovery_that_the_next_reading_confirms_is_followed_too(real):
    change = imputed(raised(real, [2, 3, 4], -35)) - imputed(real)
    assert np.nanmean(change[seconds(910, 935)]) == pytest.approx(0, abs=4)


def test_the_estimate_goes_on_across_a_lead_that_comes_off(derived):
    usual, without = imputed(derived), imputed(replace(derived, ecg=blanked(derived.ecg, 380, 500, np.nan)))
    np.testing.assert_array_equal(np.isfinite(without), np.isfinite(usual))
    by_ten_seconds = (without - usual)[seconds(350, 550)].reshape(-1, 1000).mean(axis=1)
    assert 0 < np.abs(by_ten_seconds).max() < 4


def test_hindsight_has_no_step_at_a_reading_where_the_default_has_one(derived):
    higher = raised(derived, [3], 25)

    def step(method):
        change = imputed(higher, method) - imputed(derived, method)
        return change[seconds(457, 461)].mean() - change[seconds(451, 455)].mean()

    assert step("vnet") > 18
    assert abs(step("vnet-hindsight")) < 3


def test_the_chance_of_hypotension_rises_as_the_pressure_nears_and_passes_the_limit(derived):
    def chance(mean):
        shifted = raised(derived, range(len(derived.cuffs)), mean - derived.cuffs[2].map)
        return imputed(shifted, field="p_hypotension")[seconds(308, 330)].mean()

    high, near, low = map(chance, (95, 65, 48))
    assert high < 0.02 < 0.2 < near < 0.8 < 0.95 < low <= 1


def test_there_is_a_chance_exactly_where_there_is_an_estimate(derived):
    broken = replace(derived, ppg=blanked(derived.ppg, 200, 240, np.nan))
    np.testing.assert_array_equal(np.isnan(imputed(broken, field="p_hypotension")), np.isnan(imputed(broken)))


def test_on_an_unfamiliar_pulse_it_keeps_to_the_reading_with_a_wider_band(derived):
    shipped = load_model("vnet")
    # To a model that learned from other shapes altogether, this pulse is unfamiliar.
    centre = np.add(
        shipped.card.parameters["shape_centre"], 9 * np.array(shipped.card.parameters["shape_spread"])
    )
    card = replace(shipped.card, parameters=shipped.card.parameters | {"shape_centre": centre.tolist()})
    known, strange = (
        Imputer(derived, ["vnet"], {"vnet": model}).block(0).estimates["vnet"]
        for model in (shipped, Model(card, shipped.graph))
    )
    part = seconds(200, 300)
    by_ten_seconds = strange.abp[part].reshape(-1, 1000).mean(axis=1)
    assert by_ten_seconds == pytest.approx(derived.cuffs[1].map, abs=1.5)
    assert np.mean((strange.high - strange.low)[part]) > 1.2 * np.mean((known.high - known.low)[part])


def test_a_jump_into_a_long_record_reads_only_around_the_last_readings(monkeypatch):
    record, read = simulate(seed=3, duration_s=4 * 3600), []
    examine = imputer.read_and_examine

    def watched(inputs, start, stop, *rest):
        read.append((start / 100, stop / 100))
        return examine(inputs, start, stop, *rest)

    monkeypatch.setattr(imputer, "read_and_examine", watched)
    block = Imputer(Inputs(record.ecg, record.ppg, record.cuffs), ["vnet"]).block(40)
    assert np.isfinite(block.estimates["vnet"].abp).mean() > 0.9
    assert min(start_s for start_s, _ in read) > 40 * 320 - 70 * 60
    assert sum(stop_s - start_s for start_s, stop_s in read) < 45 * 60
