"""The methods of the published papers, run as shipped on a simulated patient."""

from dataclasses import replace

import numpy as np
import pytest

from abpview.base.errors import ImputationError, ModelError
from abpview.imputation.imputer import Imputer
from abpview.imputation.inputs import Inputs
from abpview.imputation.registry import METHODS
from abpview.models.library import installed_models, load_model
from abpview.models.model import Model
from abpview.quality.reasons import Reason
from abpview.records.events import CuffReading
from abpview.records.simulation import Fall, simulate
from abpview.signals.conditioning import FS, conditioned
from abpview.signals.delay import ppg_delay
from abpview.signals.signal import Signal

PAPERS = ("vnet-paper", "lstm", "ptt-regression", "ptt-rbm", "conv-lstm")
SHIPPED = [model for model in installed_models() if model.shipped and model.card.kind in PAPERS]


@pytest.fixture(scope="module")
def record():
    return simulate(seed=3, duration_s=100, fall=Fall(30, 70, 20))


def impute(record, method, model=None):
    inputs = Inputs(record.ecg, record.ppg, record.cuffs)
    return Imputer(inputs, [method], {method: model} if model else {}).block(0).estimates[method]


def altered(record, role, change):
    old = getattr(record, role)
    return replace(record, **{role: Signal.of(old.name, old.unit, old.fs, change(old.read(0, old.length)))})


def test_every_paper_ships_a_model_and_all_weights_stay_under_30_mb():
    assert {model.name for model in SHIPPED} >= set(PAPERS)
    assert sum(model.path.stat().st_size for model in installed_models() if model.shipped) < 30e6


@pytest.mark.parametrize("model", SHIPPED, ids=lambda model: model.name)
def test_a_shipped_model_runs_and_its_card_says_how_it_was_made(record, model):
    assert np.isfinite(impute(record, model.card.kind, model.name).abp[8 * FS : 98 * FS]).all()
    assert model.card.training["command"].startswith(f"abpview train {model.card.kind} icu/train")
    assert model.card.training["data"]["hours"] > 100
    assert model.card.departures
    assert model.card.figures["held_cuff_mae"].keys() == model.card.figures["mae"].keys()


@pytest.mark.parametrize("method", ["vnet-paper", "lstm"])
def test_a_wave_has_the_true_shape_and_no_seam(record, method):
    wave, true = impute(record, method).abp, conditioned(record.abp, 0, 100 * FS)
    delay = ppg_delay(conditioned(record.ppg, 0, 100 * FS), true)
    assert np.corrcoef(wave[800 + delay : 3000 + delay], true[800:3000])[0, 1] > 0.85
    bends = np.abs(np.diff(wave[800:9800], 2))
    assert bends[798::1600].max() <= np.quantile(bends, 0.999)


@pytest.mark.parametrize("method", PAPERS)
def test_the_monitors_gain_and_offset_change_nothing(record, method):
    louder = altered(altered(record, "ppg", lambda x: 37 * x + 500), "ecg", lambda x: 2 * x)
    np.testing.assert_allclose(impute(louder, method).abp, impute(record, method).abp, atol=0.2)


@pytest.mark.parametrize("method", PAPERS)
def test_a_gap_is_withheld_and_the_rest_is_answered(record, method):
    gapped = altered(record, "ppg", lambda x: np.where(np.arange(len(x)) // 1250 == 5, np.nan, x))
    estimate = impute(gapped, method)
    assert (estimate.withheld[50 * FS : 60 * FS] == Reason.PPG_MISSING).all()
    assert np.isnan(estimate.abp[50 * FS : 60 * FS]).all()
    assert np.isfinite(estimate.abp[np.r_[10 * FS : 44 * FS, 68 * FS : 98 * FS]]).all()


@pytest.mark.parametrize("method", PAPERS)
def test_a_later_reading_changes_nothing_before_it(record, method):
    later = replace(record, cuffs=(*record.cuffs, CuffReading(60, 170, 100, 125)))
    np.testing.assert_allclose(impute(later, method).abp[:6000], impute(record, method).abp[:6000], atol=1e-3)


def test_the_lstm_sets_its_wave_at_the_cuffs_mean_and_needs_no_ecg(record):
    wave = impute(replace(record, ecg=None), "lstm").abp
    assert np.nanmean(wave) == pytest.approx(record.cuffs[0].map, abs=3)


@pytest.mark.parametrize("method", ["ptt-regression", "ptt-rbm"])
def test_transit_time_starts_at_the_cuff_and_follows_a_fall(record, method):
    steps, cuff = impute(record, method).steps, record.cuffs[0]
    systolic = steps[0]
    np.testing.assert_allclose(steps[:, 8 * FS], (cuff.sys, cuff.dia, cuff.map), atol=3)
    assert systolic[90 * FS] < systolic[8 * FS] - 0.5
    assert len(np.unique(systolic[41 * FS + 50 : 45 * FS])) == 1


def test_transit_time_is_withheld_if_there_was_no_ecg_to_calibrate_on(record):
    late = altered(record, "ecg", lambda x: np.where(np.arange(len(x)) < 40 * 125, np.nan, x))
    assert (impute(late, "ptt-regression").withheld[50 * FS : 98 * FS] == Reason.NOT_CALIBRATED).all()


def test_the_conv_lstm_needs_no_cuff_and_ignores_one(record):
    without = impute(replace(record, cuffs=()), "conv-lstm")
    np.testing.assert_array_equal(without.abp, impute(record, "conv-lstm").abp)
    systolic, diastolic, mean = without.steps[:, 4 * FS : 98 * FS]
    assert ((diastolic < mean) & (mean < systolic)).all()


def test_only_the_model_with_rr_intervals_listens_to_them():
    rng = np.random.default_rng(0)
    waves = {name: np.tile(rng.normal(size=(1, 200, 1)), (2, 1, 1)) for name in ("ecg", "ppg")}
    feed = waves | {"rr": np.array([[0.5, 0.5], [1.0, 1.0]])}
    assert np.ptp(load_model("conv-lstm").run(feed)[0], axis=0).max() > 0.1
    assert np.ptp(load_model("conv-lstm-without-rr").run(feed)[0], axis=0).max() < 1e-3


def test_drugs_without_a_model_say_how_to_train_one(record):
    with pytest.raises(ImputationError, match="abpview train vnet-drugs"):
        impute(record, "vnet-drugs")


@pytest.mark.parametrize("method", ["vnet-paper", "ptt-rbm"])
@pytest.mark.parametrize("sd", ["wide", [1.0, 2.0], None, [0.0] * 7, [0.0] * 9])
def test_a_card_whose_scaling_is_damaged_is_refused(method, sd):
    model = load_model(method)
    card = replace(model.card, parameters=model.card.parameters | {"sd": sd})
    with pytest.raises(ModelError, match="damaged"):
        METHODS[method].with_model(Model(card, model.graph))
